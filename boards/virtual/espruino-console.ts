/** Stands in for an Espruino board where there is no interpreter: a console and Storage on the simulator's board. */
import { EventEmitter } from "node:events";
import vm from "node:vm";
import { VirtualEspruino } from "../../sim/virtual/espruino/board";
import { addPeripherals } from "../../sim/virtual/espruino/peripherals";
import type { BoardProfile } from "../profiles";
import { crc32 } from "../serial/checksums";
import { TICK, type Device, type Output } from "./device";
import { createStorage } from "./espruino-storage";

const ERASE_LINE = "\x1b[2H";
const CTRL_C = "\x03";
const NO_ECHO = "\x10";

/** Code that runs for this long, in real milliseconds, is taken to be in an endless loop. */
const ENDLESS = 5000;
const guarded = new vm.Script("work()");

function unavailable(name: string): never {
  throw new Error(`the virtual board has no ${name}`);
}

export function startEspruinoConsole(profile: BoardProfile, folder: string, output: Output): Device {
  const storage = createStorage(folder);
  const print = (line: string) => output(`${line}\r\n`);
  const report = (error: unknown) => print(`Uncaught ${String(error)}`);
  const guard = vm.createContext({});
  let board: VirtualEspruino;
  let line = "";
  /** reset() and load() take effect once the running code has returned. */
  let pending: { runBootCode: boolean } | undefined;

  function attempt(work: () => unknown): void {
    try {
      guard.work = work;
      guarded.runInContext(guard, { timeout: ENDLESS });
    } catch (error) {
      report(error);
    }
    if (pending) boot(pending.runBootCode);
  }

  function addCached(name: string, code: string): void {
    const module = { exports: board.evaluate("({})") };
    (board.evaluate(`(function(exports,module){${code}\n})`, name) as (...parts: unknown[]) => void)(
      module.exports,
      module,
    );
    board.builtIn.set(name, module.exports);
  }

  function boot(runBootCode: boolean): void {
    pending = undefined;
    const { overhead, timerLatency } = profile;
    board = new VirtualEspruino({
      callbackCost: overhead,
      late: timerLatency,
      spin: 0.02,
      modules: [],
      print,
      onError: report,
    });
    addPeripherals(board, unavailable, {});
    board.builtIn.set("Storage", storage);
    Object.assign(board.global, {
      atob,
      btoa,
      E: Object.assign(new EventEmitter(), board.global.E, {
        CRC32: (text: string) => crc32(Buffer.from(text, "latin1")),
      }),
      Modules: { addCached },
      process: { version: "stand-in", env: { BOARD: "Node.js" }, memory: () => ({ total: profile.memory }) },
      reset: () => void (pending = { runBootCode: false }),
      load: () => void (pending = { runBootCode: true }),
      require(name: string) {
        const code = board.builtIn.has(name) ? undefined : storage.read(name);
        if (code !== undefined) addCached(name, code);
        return board.require(name);
      },
    });
    const bootCode = storage.read(".bootrst") ?? (runBootCode ? storage.read(".bootcde") : undefined);
    if (bootCode === undefined) print("\r\n         |_| espruino.com");
    else attempt(() => board.evaluate(bootCode, "boot code"));
    output(">");
  }

  function enter(): void {
    const [code, echo] = [line.replaceAll(NO_ECHO, ""), !line.startsWith(NO_ECHO)];
    line = "";
    if (echo) print(code);
    attempt(() => {
      const result = board.evaluate(code, "REPL");
      if (echo) output(`=${JSON.stringify(result)}\r\n>`);
    });
  }

  boot(true);
  const clock = setInterval(() => attempt(() => board.run(TICK)), TICK);
  return {
    write(text) {
      for (const character of text) {
        if (character === "\n" || character === "\r") enter();
        else line += character;
        if (character === CTRL_C || line.endsWith(ERASE_LINE)) line = "";
      }
    },
    reset() {
      line = "";
      boot(true);
    },
    close: async () => clearInterval(clock),
  };
}
