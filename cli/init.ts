import * as fs from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { hardwareOf } from "../boards/hardware";
import { findProfile, PROFILES, type BoardProfile } from "../boards/profiles";
import { InputError } from "../sim/errors";
import { packageFile } from "../sim/paths";
import { Subcommand } from "./options";
import { printable, printNote, writeStdout } from "./output";

const PACKAGE = "dstar-scheduler";

/** Each has a folder of the same name in cli/starter, written for `board`, and one with what TypeScript changes. */
const STARTERS = {
  espruino: { application: "app.js", test: "node --test", board: "espruino-esp32" },
  nodemcu: { application: "app.lua", test: "busted app_spec.lua", board: "nodemcu-esp8266" },
};
type Platform = keyof typeof STARTERS;

/** A project that already has one of these keeps its own. The starter needs all its other files. */
const OPTIONAL = ["package.json", "tsconfig.json", "README.md", ".gitignore"];

type Manifest = Partial<Record<"dependencies" | "devDependencies", Record<string, unknown>>>;

/** What the project in `folder` asks npm for, if it depends on this package. */
function declaredIn(folder: string): string | undefined {
  try {
    const manifest = JSON.parse(fs.readFileSync(join(folder, "package.json"), "utf8")) as Manifest;
    const source = manifest.devDependencies?.[PACKAGE] ?? manifest.dependencies?.[PACKAGE];
    return typeof source === "string" ? source : undefined;
  } catch {
    return undefined;
  }
}

/** The package is on no registry, so a project depends on where this copy came from, or else on this copy. */
function sourceOfPackage(): string {
  const root = packageFile();
  const owner = dirname(dirname(root));
  const declared = (basename(dirname(root)) === "node_modules" && declaredIn(owner)) || "";
  if (/^(git|bitbucket:|https?:)/.test(declared)) return declared;
  const archive = declared.startsWith("file:") && resolve(owner, declared.slice("file:".length));
  return `file:${(archive && fs.existsSync(archive) ? archive : root).replaceAll(sep, "/")}`;
}

const platformOf = (profile: BoardProfile): Platform =>
  profile.platform === "espruino" ? "espruino" : "nodemcu";

/** One of a starter's files, with this board's name and button, and LFS only where it is needed. */
function adapt(text: string, profile: BoardProfile): string {
  const { button } = hardwareOf(profile);
  if (profile.platform === "nodemcu-esp32") text = text.replace(/ --lfs .*|^An ESP8266[^]*?\n\n/gm, "");
  const named = text.replaceAll(STARTERS[platformOf(profile)].board, profile.name);
  if (typeof button === "number") return named.replace(/(pin"?: )\d+/, `$1${button}`);
  if (button === "BTN1") return named;
  const wiring = `pinMode(${button}, "input_pullup"); // The board has no button: wire one from this pin to ground.`;
  return named.replace(/^(scheduler\.watch.*)"rising"/m, `${wiring}\n$1"falling"`).replaceAll("BTN1", button);
}

function readStarter(name: string): [string, string][] {
  const folder = packageFile("cli", "starter", name);
  return fs.readdirSync(folder).map((file) => [file, fs.readFileSync(join(folder, file), "utf8")]);
}

function inTypeScript(platform: Platform): string[][] {
  const { application } = STARTERS[platform];
  const shared = readStarter(platform)
    .filter(([file]) => file !== application && !file.endsWith(".lua"))
    .map(([file, text]) => [file, text.replaceAll(application, "app.ts").replace(" and busted", "")]);
  return [...shared, ...readStarter(`${platform}-ts`)];
}

const commandsOf = (platform: Platform, typescript = false) =>
  typescript ? { application: "app.ts", test: "node --test" } : STARTERS[platform];

function starterFiles(folder: string, profile: BoardProfile, source: string, typescript = false) {
  const platform = platformOf(profile);
  const { application, test } = commandsOf(platform, typescript);
  const words = basename(resolve(folder)).match(/[a-z\d]+/gi) ?? ["app"];
  const manifest = {
    name: words.join("-").toLowerCase(),
    private: true,
    scripts: { test, sim: `dstar sim ${application} --board ${profile.name} --script burst.json` },
    devDependencies: { [PACKAGE]: source },
  };
  const files = new Map<string, string>();
  for (const [file, text] of (typescript ? inTypeScript : readStarter)(platform))
    files.set(file, file.endsWith(".d.ts") ? text : adapt(text, profile));
  files.set("package.json", `${JSON.stringify(manifest, null, 2)}\n`);
  // npm would not pack a .gitignore.
  return files.set(".gitignore", "node_modules/\n");
}

/** Writes every file or none, except those of OPTIONAL that exist. Returns the names that it wrote. */
function writeNew(folder: string, files: Map<string, string>): string[] {
  const written: string[] = [];
  try {
    fs.mkdirSync(folder, { recursive: true });
    const isTaken = (name: string) => fs.lstatSync(join(folder, name), { throwIfNoEntry: false });
    const clashes = [...files.keys()].filter((name) => isTaken(name) && !OPTIONAL.includes(name));
    if (clashes.length > 0) {
      throw new InputError(`${printable(folder)} already has ${clashes.join(", ")}: choose another folder`);
    }
    for (const [name, text] of files) {
      if (isTaken(name)) continue;
      fs.writeFileSync(join(folder, name), text, { flag: "wx" });
      written.push(name);
    }
    return written;
  } catch (error) {
    for (const name of written) fs.rmSync(join(folder, name));
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    const isFile = code === "ENOTDIR" || (code === "EEXIST" && syscall === "mkdir");
    throw new InputError(printable(`cannot write in ${folder}: ${isFile ? "it is not a folder" : message}`));
  }
}

const forShell = (word: string) =>
  /^[\w@%+=:,./][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function init(folder: string, options: { board?: string; platform?: Platform; typescript?: boolean }): void {
  if (folder === "") throw new InputError("the name of the folder is empty");
  const profile = findProfile(options.board ?? STARTERS[options.platform ?? "espruino"].board);
  const platform = platformOf(profile);
  if (options.platform && options.platform !== platform) {
    throw new InputError(`${profile.name} is no board for --platform ${options.platform}`);
  }
  const source = sourceOfPackage();
  const files = starterFiles(folder, profile, source, options.typescript);
  const written = writeNew(folder, files);
  for (const name of files.keys()) if (!written.includes(name)) printNote(`kept your own ${name}`);

  const { test } = commandsOf(platform, options.typescript);
  const next = resolve(folder) === process.cwd() ? [] : [`cd ${forShell(folder)}`];
  if (written.includes("package.json")) next.push("npm install", "npm test");
  else if (declaredIn(folder)) next.push(test);
  else next.push(`npm install --save-dev ${forShell(source)}`, test);
  const lines = [`Wrote ${written.join(", ")}. Next:`, "", ...next.map((command) => `  ${command}`)];
  writeStdout(`${lines.map(printable).join("\n")}\n`);
}

const BOARDS = PROFILES.map(({ name }) => name);

export default new Subcommand("init", "write a starter project with a test; no file is overwritten")
  .argument("[dir]", "its folder, which is made if need be", ".")
  .choice("--board <name>", "the board, whose pins it uses (default: espruino-esp32)", BOARDS)
  .choice("--platform <name>", "in place of --board: its interpreter", Object.keys(STARTERS))
  .option("--typescript", "write it in TypeScript, with the board's declarations for an editor")
  .action(init);
