/** Stands in for an Espruino board where there is no interpreter: a console on the simulator's board. */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import vm from "node:vm";
import { speedOf } from "../../sim/board-model";
import { VirtualEspruino } from "../../sim/virtual/espruino/board";
import { ANY_CHIP, CHIPS } from "../../sim/virtual/espruino/standins/chips";
import { readScript } from "../../sim/virtual/script";
import { isEspressif } from "../hardware";
import type { BoardProfile } from "../profiles";
import { CTRL_C, TICK, type Device, type Output } from "./device";
import { addFirmware, type Chip } from "./espruino-firmware";

const ERASE_LINE = "\x1b[2H";
const ERASE_PROMPT = "\r\x1b[J";
const NO_ECHO = "\x10";
/** A Puck.js has this much, and no board has less. */
const LEAST_STORAGE = 40 * 1024;

/** Code that runs for this long, in real milliseconds, is taken to be in an endless loop. */
const ENDLESS = 5000;
const guarded = new vm.Script("work()");

export function startEspruinoConsole(
  profile: BoardProfile,
  folder: string,
  output: Output,
  script = readScript(),
): Device {
  // A copy of Storage, which outlasts a power cut.
  const copy = join(folder, "storage.json");
  const save = () => writeFileSync(copy, JSON.stringify([...chip.files]));
  const chip: Chip = {
    profile,
    script,
    files: new Map(existsSync(copy) ? JSON.parse(readFileSync(copy, "utf8")) : []),
    flash: { chip: CHIPS.get(profile.name) ?? { ...ANY_CHIP, storage: LEAST_STORAGE }, trash: 0 },
  };
  for (const [name, text] of Object.entries(script.files))
    chip.files.set(name, Buffer.from(text).toString("latin1"));
  const guard = vm.createContext({});
  let board: VirtualEspruino;
  let line = "";
  let echo = true;
  let prompted = false;
  let looping = false;
  /** reset() and load() take effect once the running code has returned. */
  let pending: (() => void) | undefined;

  function print(text: string): void {
    output(`${prompted && echo ? ERASE_PROMPT : ""}${text}\r\n`);
    prompted = false;
  }
  const report = (error: unknown) => print(`Uncaught ${String(error)}`);

  function attempt(work: () => unknown): void {
    try {
      guard.work = work;
      guarded.runInContext(guard, { timeout: ENDLESS });
    } catch (error) {
      looping = (error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
      if (looping) return;
      report(error);
    }
    echo = true;
    const next = pending;
    pending = undefined;
    next?.();
    if (!prompted) output(">");
    prompted = true;
  }

  /** Forgets everything but the chip, and runs the file of this name if there is one. */
  function boot(file?: string): void {
    const { timerLatency, edgeLatency } = profile;
    board = new VirtualEspruino({
      speed: speedOf(profile),
      late: timerLatency,
      edgeLatency,
      seed: script.seed,
      spin: 0.02,
      print,
      onError: report,
    });
    addFirmware(board, chip, {
      reset: () => void (pending = boot),
      load: (name = ".bootcde") => void (pending = () => boot(name)),
      reboot: () => void (pending = powerOn),
      crash: (error) => void (pending = () => (report(error), board.restart(error))),
    });
    const name = [".bootrst", file].find((one) => one && chip.files.has(one));
    attempt(() => (name ? board.load(chip.files.get(name)!, name) : print("\r\n         |_| espruino.com")));
  }

  function powerOn(): void {
    [line, looping, prompted, chip.watchdog] = ["", false, false, undefined];
    boot(".bootcde");
  }

  function enter(): void {
    const code = line.replaceAll(NO_ECHO, "");
    echo = !line.startsWith(NO_ECHO);
    line = "";
    if (echo) print(`>${code}`);
    attempt(() => {
      const result = board.evaluate(code, "REPL");
      if (echo) print(`=${JSON.stringify(result)}`);
    });
    save();
  }

  function tick(): void {
    if (chip.watchdog && (chip.watchdog.left -= TICK) < 0) powerOn();
    else if (!looping) attempt(() => board.run(TICK));
  }

  powerOn();
  const clock = setInterval(tick, TICK);
  return {
    write(text) {
      for (const character of text) {
        if (character === CTRL_C && !isEspressif(profile)) looping = false;
        if (looping) continue;
        if (character === "\n" || character === "\r") enter();
        else line += character;
        if (character === CTRL_C || line.endsWith(ERASE_LINE)) line = "";
      }
    },
    reset: powerOn,
    async close() {
      clearInterval(clock);
      save();
    },
  };
}
