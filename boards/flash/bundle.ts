/** An application with its modules and the scheduler as one file, for any uploader. */
import { isUtf8 } from "node:buffer";
import { basename } from "node:path";
import { simple } from "acorn-walk";
import { InputError } from "../../sim/errors";
import { formatNumber, printable } from "../../sim/workload/wording";
import { bluetoothAdvice, hardwareOf, isWatch, mustRunFromRam } from "../hardware";
import { languageOf } from "../modules";
import type { BoardProfile } from "../profiles";
import { describeNeed, readApplication } from "./application";
import { copyToRam, espruinoDefaults, nodemcuDefaults } from "./boot";
import { mayBeBuiltIn, mayBeStandIn } from "./firmware-modules";
import { blocksOf } from "./memory";
import { chooseScheduler, type SchedulerChoice } from "./plan";
import { parseJs } from "../../sim/usage/javascript";

export interface BundleOptions extends SchedulerChoice {
  /** Takes a module that is not found to be on the board, and a likely stand-in to be real. */
  force?: boolean;
}

type Modules = Map<string, string>;

/** An ESP32's. The last four bytes of each hold no text. */
const BLOCK_SIZE = 14;

/** A module is evaluated when it is first required, as it would be from Storage. */
const LOADER =
  "(function(r,m){global.require=function(n){" +
  "if(m.hasOwnProperty(n)){var c=m[n];delete m[n];Modules.addCached(n,c)}return r(n)}})(require,dstar_modules);";

/** The Web IDE downloads whatever follows `require(` in quotes. A second pair of brackets keeps it from ours. */
function hideFromIde(code: string, modules: Modules): string {
  const names: { start: number; end: number }[] = [];
  simple(parseJs(code), {
    CallExpression({ callee, arguments: [name] }) {
      if (callee.type !== "Identifier" || callee.name !== "require") return;
      const text = name?.type === "Literal" ? String(name.value) : "";
      if (name?.type === "BinaryExpression" || modules.has(text) || text.startsWith("dstar_"))
        names.push(name);
    },
  });
  const brackets = names.flatMap(({ start, end }) => [[start, "("] as const, [end, ")"] as const]);
  return brackets
    .sort(([a], [b]) => b - a)
    .reduce((text, [at, bracket]) => text.slice(0, at) + bracket + text.slice(at), code);
}

/** A string of the code's bytes, as Storage would give them. */
function toLiteral(code: string): string {
  const escape = (byte: string) =>
    byte === "\n" ? "\\n" : `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`;
  const bytes = Buffer.from(code).toString("latin1");
  return `"${bytes.replace(/["\\]/g, "\\$&").replace(/[^ -~]/g, escape)}"`;
}

function forEspruino(application: string, modules: Modules, profile: BoardProfile): string[] {
  const fromRam = mustRunFromRam(hardwareOf(profile).id);
  const wrap = (code: string) =>
    fromRam ? copyToRam(toLiteral(code)) : `function(){\n${hideFromIde(code, modules)}\n}`;
  const main = [LOADER, espruinoDefaults(profile), application].join("\n");
  return [
    "var dstar_modules={};",
    // A statement for each, since the console holds a whole statement in RAM.
    ...[...modules].map(([name, code]) => `dstar_modules[${JSON.stringify(name)}]=${wrap(code)};`),
    fromRam ? `eval(${wrap(main)});` : hideFromIde(main, modules),
  ];
}

function forNodemcu(application: string, modules: Modules, profile: BoardProfile): string[] {
  return [
    ...[...modules].map(
      ([name, code]) => `package.preload[${JSON.stringify(name)}] = function(...)\n${code}\nend`,
    ),
    `do\n${nodemcuDefaults(profile)}\nend`,
    application,
  ];
}

/** `inputs` are the files that went into the code. */
export async function bundle(file: string, profile: BoardProfile, options: BundleOptions = {}) {
  const language = languageOf(profile);
  const application = await readApplication(file, language);
  const notes = [...application.slips];
  for (const need of application.needs) {
    if (need.by === "require" && mayBeBuiltIn(need.name, language)) continue;
    if (need.by === "require" && !need.guarded && !options.force) {
      throw new InputError(
        `${describeNeed(need)}: no such module is beside the application, in modules/ or in the firmware. ` +
          `Save it in modules/, or give --force if the board has it`,
      );
    }
    notes.push(`${describeNeed(need)} is not in the bundle, and is left to the board`);
  }

  const modules: Modules = new Map();
  const scheduler = chooseScheduler(application, profile, options);
  for (const [name, bytes] of scheduler) modules.set(name, bytes.toString().trim());
  const [entry] = application.sources.map(({ module, path, bytes }, index) => {
    if (!isUtf8(bytes))
      throw new InputError(`${printable(path)} is not UTF-8, as a bundle is. Save it as that`);
    const code = bytes.toString().replace(/^#.*/, "").trimEnd();
    if (mayBeStandIn(module, language) && !options.force) {
      notes.push(
        `left out ${printable(path)}, since ${module} is a module of the firmware. --force includes it`,
      );
    } else if (index > 0) modules.set(module, code);
    return code;
  });
  if (isWatch(hardwareOf(profile).id)) {
    notes.push(
      "upload it to RAM, or to Storage as NAME.app.js. Uploading to Flash would replace the watch's boot code",
    );
  }
  if (mustRunFromRam(hardwareOf(profile).id)) {
    // A bundle holds the text of each module, as well as the functions that are made from it.
    const text = Math.ceil(Buffer.concat([...scheduler.values()]).length / (BLOCK_SIZE - 4));
    const blocks = text + blocksOf(application, { blockSize: BLOCK_SIZE, holdsCode: true }).least;
    if (blocks > profile.memory) {
      notes.push(
        `it may take ${formatNumber(blocks)} blocks of RAM, and the board has ${formatNumber(profile.memory)}. dstar flash needs less.${bluetoothAdvice(hardwareOf(profile).id)}`,
      );
    }
  }
  if (profile.platform === "nodemcu-esp8266") {
    notes.push("an ESP8266 lacks the heap for this. Put it in an LFS image with luac.cross -f");
  }

  const title = `${printable(basename(file))} and its modules, for ${printable(profile.name)}. Made by dstar bundle.`;
  const parts =
    language === "js"
      ? [`// ${title}`, ...forEspruino(entry, modules, profile)]
      : [`-- ${title}`, ...forNodemcu(entry, modules, profile)];
  return { code: `${parts.join("\n")}\n`, inputs: application.sources.map(({ path }) => path), notes };
}
