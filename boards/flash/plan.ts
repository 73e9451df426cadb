/** Everything about an upload that can be settled, and refused, before the board is touched. */
import { basename } from "node:path";
import { InputError } from "../../sim/errors";
import { ALWAYS_PROVIDED } from "../../sim/optional-modules";
import { fileNameOf, languageOf, readScheduler, type Language } from "../modules";
import { findProfile, type BoardProfile } from "../profiles";
import type { BoardFile } from "../serial/files";
import { APPLICATION, bytesOf, readApplication, toBoardFile } from "./application";
import type { Application, Source } from "./application";
import { buildImage, IMAGE_FILE, type LfsImage } from "./lfs";
import { precompile, type Compiled } from "./precompile";

export interface SchedulerChoice {
  /** Optional modules to include whether or not the application seems to need them: "dover", or "all". */
  modules?: string[];
  /** A folder with another build of the scheduler. */
  scheduler?: string;
}

export interface FlashOptions extends SchedulerChoice {
  /** More files to upload as they are. */
  add?: string[];
  /** A luac.cross to precompile with. */
  luac?: string;
  /** The scheduler runs from the board's LFS. With `luac`, it is put there. */
  lfs?: boolean;
  /** With `lfs` and `luac`: makes the LFS partition if need be. */
  partition?: boolean;
  /** Where a copy of the board's files then goes. Default: the current folder. */
  backups?: string;
  /** Goes on despite old firmware, too little RAM, a file that may be a stand-in, or the user's modules in LFS. */
  force?: boolean;
  /** The board is virtual. */
  virtual?: boolean;
}

export interface Plan {
  language: Language;
  application: Application;
  /** None if it is in LFS. */
  scheduler: BoardFile[];
  /** The application, which the boot code runs, then its modules. */
  own: (BoardFile & { source: Source })[];
  added: BoardFile[];
  /** What earlier uploads may have left that would go stale, or be found first. */
  obsolete: string[];
  inLfs: string[];
  image?: LfsImage;
  /** Only if the LFS partition may be made: where a copy of the board's files goes. */
  backups?: string;
  /** A chunk from the user's luac.cross that returns 7. */
  sampleBytecode?: Buffer;
  /** All that luac.cross wrote. */
  compiled: Compiled[];
  force: boolean;
  /** A virtual ESP8266 takes source that a real one has no heap for, so that it can be tried without luac.cross. */
  ignoresSchedulerSize: boolean;
}

const SAMPLE = { name: "a.lua", bytes: Buffer.from("return 7") };

/** Calibrated or not, but with no less heap than the built-in one. */
const isUsualEsp8266 = ({ platform, memory }: BoardProfile): boolean =>
  platform === "nodemcu-esp8266" && memory >= findProfile(platform).memory;

export const filesOf = ({ scheduler, own, added }: Plan): BoardFile[] => [...scheduler, ...own, ...added];

/** The source of each of the scheduler's modules that is in use, by name. */
export function chooseScheduler(
  application: Application,
  profile: BoardProfile,
  options: SchedulerChoice,
): Map<string, Buffer> {
  const language = languageOf(profile);
  const built = readScheduler(language, options.scheduler);
  // Another build may do without them.
  const always = ALWAYS_PROVIDED[language].filter((name) => built.has(name));
  const forced = (options.modules ?? []).flatMap((name) =>
    name === "all" ? [...built.keys()] : name.replace(/^(dstar_)?/, "dstar_"),
  );
  const needed = ["dstar", ...always, ...application.modules, ...forced];
  const unknown = needed.find((name) => !built.has(name));
  if (unknown) {
    throw new InputError(
      `there is no module ${unknown}; ${profile.name} has ${[...built.keys()].join(", ")}`,
    );
  }
  return new Map(needed.map((name) => [name, built.get(name)!]));
}

export async function planFlash(file: string, profile: BoardProfile, options: FlashOptions): Promise<Plan> {
  const language = languageOf(profile);
  const { luac, lfs, force = false } = options;
  if (language === "js" && (luac || lfs)) throw new InputError("--luac and --lfs are for NodeMCU boards");
  if (options.partition && !(lfs && luac && profile.platform === "nodemcu-esp8266"))
    throw new InputError("--partition is for an ESP8266 with NodeMCU, and needs --lfs and --luac");

  const added = (options.add ?? []).map((path) => toBoardFile(basename(path), bytesOf(path), language));
  const uploaded = added.map(({ name }) => name);
  const application = await readApplication(file, language, uploaded);
  const chosen = chooseScheduler(application, profile, options);
  const modules = [...chosen].map(([name, bytes]) => ({ name: fileNameOf(name, language), bytes }));

  const image = lfs && luac ? buildImage(luac, modules) : undefined;
  const compiled: Compiled[] = image ? [image] : [];
  function prepare(source: BoardFile, strip: boolean): BoardFile {
    if (luac) compiled.push(precompile(luac, source, strip));
    const { name, bytes } = luac ? compiled.at(-1)! : source;
    return { name, bytes };
  }
  const scheduler = lfs ? [] : modules.map((module) => prepare(module, true));
  const own = application.sources.map((source) => ({ ...prepare(source, false), source }));
  const sampleBytecode = luac ? prepare(SAMPLE, true).bytes : undefined;

  const names = [...scheduler, ...own, ...added].map(({ name }) => name);
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) throw new InputError(`two files would both be ${twice} on the board`);

  const ours = [...readScheduler(language, options.scheduler).keys(), APPLICATION];
  // NodeMCU's require takes NAME.lc before NAME.lua.
  const bytecode = own.map(({ name }) => name.replace(/\.lua$/, ".lc"));
  const ofLua = [...ours.flatMap((name) => [`${name}.lua`, `${name}.lc`]), ...bytecode, IMAGE_FILE];
  return {
    language,
    application,
    scheduler,
    own,
    added,
    obsolete: [...new Set(language === "js" ? ours : ofLua)].filter((name) => !names.includes(name)),
    inLfs: lfs ? [...chosen.keys()] : [],
    image,
    backups: options.partition ? (options.backups ?? ".") : undefined,
    sampleBytecode,
    compiled,
    force,
    ignoresSchedulerSize: Boolean(options.virtual) && isUsualEsp8266(profile),
  };
}
