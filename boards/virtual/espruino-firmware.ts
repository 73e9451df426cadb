/** What an Espruino's firmware adds to the simulator's board: Storage that holds code, and a watchdog that lasts. */
import type { VirtualEspruino } from "../../sim/virtual/espruino/board";
import { addLibrary } from "../../sim/virtual/espruino/library";
import { addPeripherals } from "../../sim/virtual/espruino/peripherals";
import { playPin } from "../../sim/virtual/espruino/play-pins";
import { bytesOf } from "../../sim/virtual/espruino/standins/kit";
import { createStorage, type Flash } from "../../sim/virtual/espruino/storage";
import { timeSteps } from "../../sim/virtual/probe/durations";
import type { Script } from "../../sim/virtual/script";
import { Surroundings } from "../../sim/virtual/surroundings";
import { Traffic } from "../../sim/virtual/traffic";
import { Source } from "../../sim/workload/source";
import { functionsIn } from "../flash/from-ram";
import { hardwareOf, mustRunFromRam } from "../hardware";
import type { BoardProfile } from "../profiles";

/** What reset() and load() leave as it is. */
export interface Chip {
  profile: BoardProfile;
  script: Script;
  files: Map<string, string>;
  flash: Flash;
  /** One that the application must kick by hand. In milliseconds. */
  watchdog?: { timeout: number; left: number };
}

export interface Controls {
  reset(): void;
  load(file?: string): void;
  reboot(): void;
  /** The code that runs has turned to garbage. */
  crash(error: string): void;
}

function unavailable(name: string): never {
  throw new Error(`the virtual board has no ${name}`);
}

function addWatchdog(board: VirtualEspruino, chip: Chip): void {
  const { global } = board;
  const setInterval = global.setInterval as (...args: unknown[]) => unknown;
  const kickWatchdog = () => void (chip.watchdog && (chip.watchdog.left = chip.watchdog.timeout));
  const keepKicking = (ms: number) => board.after(ms, () => (kickWatchdog(), keepKicking(ms)));
  Object.assign(global.E as object, {
    kickWatchdog,
    enableWatchdog(seconds: number, isAutomatic = true) {
      chip.watchdog = isAutomatic ? undefined : { timeout: seconds * 1000, left: seconds * 1000 };
    },
  });
  // A native callback costs none of the scheduler's overhead.
  global.setInterval = (callback: unknown, ms: number, ...args: unknown[]) =>
    callback === kickWatchdog ? (keepKicking(ms), true) : setInterval(callback, ms, ...args);
}

/** Whether it is one function, taken to be dropped after its call, whose own functions ask to be copied to RAM. */
function leavesNothingBehind(code: string): boolean {
  const asksForRam = ({ node, outer }: ReturnType<typeof functionsIn>[number]): boolean =>
    outer.length === 0 ? node.start === 1 : outer.length > 1 || code.startsWith('{"ram";', node.body.start);
  return code.startsWith("(function") && functionsIn(code).every(asksForRam);
}

const EVAL_OF_FILE = /\beval\((require\("Storage"\)\.read\([^()]*\))\)/g;

/** On an ESP32, notes which code runs from Storage, and crashes if Storage is then compacted. */
function mapStorage(board: VirtualEspruino, chip: Chip, { crash }: Controls) {
  /** Strings that still point into Storage, with their files' names. */
  const mapped = new Map<unknown, string>();
  const running = new Set<string>();
  const storage = createStorage(board, chip.files, chip.flash);
  const onEvaluate = (code: unknown) =>
    void (mapped.has(code) && !leavesNothingBehind(code as string) && running.add(mapped.get(code)!));
  const builtInEval = board.evaluate("eval");
  board.global.eval = (code: string) => (onEvaluate(code), board.load(code, "eval"));
  if (!mustRunFromRam(hardwareOf(chip.profile).id)) return { storage, onEvaluate };

  const { read } = storage;
  storage.read = (name, ...range) => {
    const text = read(name, ...range);
    if (text) mapped.set(text, name);
    return text;
  };
  chip.flash.onCompact = () => {
    if (running.size > 0) crash(`SyntaxError: the code of ${[...running].join(", ")} has moved`);
  };
  const { global } = board;
  const { atob } = global as { atob(text: string): string };
  const copied = (text: string) => (mapped.delete(text), text);
  // Only the built-in `eval` sees a module's variables, as Espruino's does.
  Object.assign(global, {
    $eval: builtInEval,
    $noted: (code: string) => (onEvaluate(code), board.meter!.instrument(code, true)),
  });
  const define = board.define.bind(board);
  board.define = (name, source) =>
    define(
      name,
      typeof source === "string"
        ? source.replaceAll(EVAL_OF_FILE, "((eval)=>eval($noted($1)))($eval)")
        : source,
    );
  global.atob = (text: string) => copied(atob(text));
  Object.assign(global.E as object, {
    toString: (...parts: unknown[]) => (parts.length > 1 ? copied(bytesOf(parts)) : bytesOf(parts)),
  });
  return { storage, onEvaluate };
}

/** Runs the script's setup, and makes each step that it names take that long. */
function prepareFor({ setup, steps }: Script, board: VirtualEspruino): void {
  if (setup) board.evaluate(setup.code, setup.file);
  if (Object.keys(steps).length > 0) timeSteps(board.require("dstar"), steps, (ms) => board.spend(ms));
}

export function addFirmware(board: VirtualEspruino, chip: Chip, controls: Controls): void {
  const { global, builtIn } = board;
  const { button } = hardwareOf(chip.profile);
  const { script } = chip;
  addLibrary(board, script.seed);
  addPeripherals(
    board,
    unavailable,
    {},
    { world: new Surroundings(board, script, new Traffic()), inert: script.inert },
  );
  for (const event of script.pins) playPin(board, event, new Source("--script"));
  addWatchdog(board, chip);
  const { storage, onEvaluate } = mapStorage(board, chip, controls);
  builtIn.set("Storage", storage);

  const define = board.define.bind(board);
  board.define = (name, source) => (onEvaluate(source), define(name, source));
  let isPrepared = false;
  function require(name: string): unknown {
    if (!builtIn.has(name) && !board.modules.has(name)) {
      board.define(name, storage.read(name) ?? board.fail(`Module "${name}" not found`));
    }
    // The boot code loads the scheduler just before the application.
    if (name === "dstar" && !isPrepared) {
      isPrepared = true;
      prepareFor(script, board);
    }
    return board.require(name);
  }

  if (button !== "BTN1") for (const name of ["BTN", "BTN1"]) delete global[name];
  Object.assign(global.E as object, { reboot: controls.reboot });
  Object.assign(global.process as object, {
    version: "stand-in",
    env: { BOARD: "Node.js", MODULES: [...builtIn.keys()].join() },
    memory: () => ({ free: chip.profile.memory, usage: 0, total: chip.profile.memory, blocksize: 13 }),
  });
  Object.assign(global, { require, reset: controls.reset, load: controls.load });
}
