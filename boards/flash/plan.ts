/** Everything about an upload that can be settled, and refused, before the board is touched. */
import { basename } from "node:path";
import { InputError } from "../../sim/errors";
import { fileNameOf, languageOf, readScheduler, type Language } from "../modules";
import type { BoardProfile } from "../profiles";
import type { BoardFile } from "../serial/files";
import { APPLICATION, readApplication, readBytes, toBoardFile } from "./application";
import { precompile } from "./precompile";

export interface FlashOptions {
  /** Optional modules to upload whether or not the application seems to need them: "dover", or "all". */
  modules?: string[];
  /** More files to upload as they are. */
  add?: string[];
  /** A luac.cross to precompile with. */
  luac?: string;
  /** The scheduler's modules are in the board's LFS. */
  lfs?: boolean;
  /** A folder with another build of the scheduler. */
  scheduler?: string;
}

export interface Plan {
  language: Language;
  files: BoardFile[];
  /** The file that the boot code runs. */
  application: string;
  /** Those of `files` that are Lua, and so can be tried out by loading them. */
  chunks: string[];
  /** What earlier uploads may have left that would go stale, or be found first. */
  obsolete: string[];
  inLfs: string[];
  /** An empty chunk from the user's luac.cross. */
  sampleBytecode?: Buffer;
}

export async function planFlash(file: string, profile: BoardProfile, options: FlashOptions): Promise<Plan> {
  const language = languageOf(profile);
  const { luac, lfs } = options;
  if (language === "js" && (luac || lfs)) throw new InputError("--luac and --lfs are for NodeMCU boards");

  const application = await readApplication(file, language);
  const built = readScheduler(language, options.scheduler);
  const forced = (options.modules ?? []).flatMap((name) =>
    name === "all" ? [...built.keys()] : name.replace(/^(dstar_)?/, "dstar_"),
  );
  const needed = [...new Set(["dstar", ...application.modules, ...forced])];
  const unknown = needed.find((name) => !built.has(name));
  if (unknown)
    throw new InputError(
      `there is no module ${unknown}; ${profile.name} has ${[...built.keys()].join(", ")}`,
    );

  let scheduler = lfs
    ? []
    : needed.map((name) => ({ name: fileNameOf(name, language), bytes: built.get(name)! }));
  let own = application.files;
  if (luac) {
    scheduler = scheduler.map((module) => precompile(luac, module, true));
    own = own.map((module) => precompile(luac, module, false));
  }
  const added = (options.add ?? []).map((path) => toBoardFile(basename(path), readBytes(path), language));
  const files = [...scheduler, ...own, ...added];
  const names = files.map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) throw new InputError(`two files would both be ${twice} on the board`);

  const ours = [...built.keys(), APPLICATION];
  // NodeMCU's require takes NAME.lc before NAME.lua.
  const possible =
    language === "js"
      ? ours
      : [
          ...ours.flatMap((name) => [`${name}.lua`, `${name}.lc`]),
          ...own.map(({ name }) => name.replace(/\.lua$/, ".lc")),
        ];
  return {
    language,
    files,
    application: own[0].name,
    chunks: language === "lua" ? [...scheduler, ...own].map(({ name }) => name) : [],
    obsolete: [...new Set(possible)].filter((name) => !names.includes(name)),
    inLfs: lfs ? needed : [],
    sampleBytecode: luac
      ? precompile(luac, { name: "a.lua", bytes: Buffer.from("return 7") }, true).bytes
      : undefined,
  };
}
