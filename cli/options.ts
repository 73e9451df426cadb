/** Parsers for options' values, and the options that commands share. */
import { Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_PATIENCE } from "../boards/serial/session";
import { InputError } from "../sim/errors";
import { POLICIES, type Microseconds } from "../sim/model";
import { LIMITS } from "../sim/workload/limits";
import { DEFAULT_UNITS, findUnit } from "../sim/workload/units";
import { formatNumber } from "../sim/workload/wording";

const DECIMAL = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/i;

const numberOption = (expected: string, accepts: (number: number) => boolean) => (text: string) => {
  const number = DECIMAL.exec(text)?.[0] === text ? Number(text) : NaN;
  if (Number.isFinite(number) && accepts(number)) return number;
  throw new InvalidArgumentError(`Expected ${expected}.`);
};

function range(least: number, most: number): string {
  const [from, to] = [least, most].map(formatNumber);
  return most === Infinity ? `of at least ${from}` : `from ${from} to ${to}`;
}

export const positiveNumber = numberOption("a number above 0", (number) => number > 0);

export const numberBetween = (least: number, most = Infinity) =>
  numberOption(`a number ${range(least, most)}`, (number) => number >= least && number <= most);

export function integerBetween(least: number, most = Infinity): (text: string) => number {
  const accepts = (number: number) => Number.isSafeInteger(number) && number >= least && number <= most;
  return numberOption(`a whole number ${range(least, most)}`, accepts);
}

export const percentage = (most: number) => (text: string) => numberBetween(0, most)(text.replace(/%$/, ""));

/** Leaves room above for the seeds of further runs. */
export const seedNumber = integerBetween(0, 2 ** 31 - 1);

/** For an option that may be repeated. */
export const collect = (name: string, earlier: string[] = []) => [...earlier, name];

/** Milliseconds, unless a unit follows: 500, 2.5s, 1h. */
export function duration(text: string): Microseconds {
  const digits = DECIMAL.exec(text)?.[0] ?? "";
  const suffix = text.slice(digits.length).trim();
  const unit = suffix ? findUnit(suffix) : DEFAULT_UNITS.time;
  const time = unit?.dimension === "time" ? Math.round(Number(digits) * unit.factor) : NaN;
  if (time >= 1 && time <= LIMITS.number * 1000) return time;
  const expected = `a time ${range(0.001, LIMITS.number)} ms, such as 500, 30s or 1h`;
  throw new InvalidArgumentError(`Expected ${expected}.`);
}

const durationFromZero = (text: string) => (/^0+\.?0* ?(m?s)?$/.test(text) ? 0 : duration(text));

/** An option that would have no effect is refused, so that nobody trusts a run that ignored it. */
export function refuse(options: object, why: string): void {
  const stray = Object.entries(options).find(([, value]) => value !== undefined);
  if (stray) throw new InputError(`--${stray[0].replace(/[A-Z]/g, "-$&").toLowerCase()} ${why}`);
}

export type Requirements = { minValue?: number; mustComplete?: string[] };

export class Subcommand extends Command {
  constructor(name: string, description: string) {
    super(name);
    this.description(description).exitOverride();
  }

  choice(flags: string, help: string, choices: readonly string[], fallback?: string): this {
    return this.addOption(new Option(flags, help).choices(choices).default(fallback));
  }

  json(help = "print the result as JSON"): this {
    return this.option("--json", help);
  }

  readOptions(): this {
    const until = "release jobs before this time: 500, 30s, 1h (default: 10s, or all of a job list)";
    return this.option("--until <ms>", until, duration)
      .option("--encoding <name>", "the file's code page, if it is not UTF-8 or UTF-16")
      .option("--processor <name>", "of several in the file, the one to run (default: the busiest)");
  }

  workloadOptions(): this {
    return this.readOptions().option("--scale <factor>", "multiply every cost", positiveNumber);
  }

  /** The file, and how to run it under any policy. */
  inputOptions(): this {
    const k = "for dover: the highest value per cost over the lowest (default: the file's)";
    return this.argument("<file>", "a job list or task table, or an application (.js, .lua, .ts)")
      .option("--k <ratio>", k, numberBetween(1, 1e12))
      .option("--board <name>", "run through the real runtime on this virtual board, or a profile's file")
      .option("--script <file>", "for an application: what happens around it, and how long its steps take")
      .option("--metered", "for an application: time its steps by the meter alone, whatever they declare")
      .workloadOptions();
  }

  runOptions(): this {
    return this.choice("--policy <name>", "the scheduling policy (default: dstar)", [...POLICIES, "timers"])
      .choice("--engine <name>", "what runs the policy's code (default: node)", ["node", "lua", "espruino"])
      .inputOptions();
  }

  requirements(): this {
    const mustComplete = "require this job, or every job of this task, to complete (repeatable)";
    this.option("--min-value <percent>", "require this share of the value offered", percentage(100));
    return this.option("--must-complete <name>", mustComplete, collect);
  }

  /** The shape of a random stream. */
  streamOptions(): this {
    return this.option("--jobs <count>", "how many jobs (default: 1000)", integerBetween(1))
      .option("--cost <ms>", "the mean cost (default: 10)", duration)
      .option("--slack <ms>", "the most slack (default: 20)", durationFromZero)
      .option("--k <ratio>", "draw value per cost from 1 to this (default: 1)", numberBetween(1))
      .option("--seed <number>", "picks the random numbers (default: 1)", seedNumber);
  }

  board(): this {
    return this.requiredOption("--board <name>", "a name from `dstar boards`, or a profile's file");
  }

  portOptions(): this {
    const patience = DEFAULT_PATIENCE / 1000;
    return this.board()
      .option("--port <path>", "the board's serial port (default: the only likely one)")
      .addOption(new Option("--virtual", "use an emulated board instead of a port").conflicts("port"))
      .option("--baud <rate>", "the port's speed (default: the profile's)", integerBetween(300, 4_000_000))
      .option("--timeout <seconds>", "how long the board may be silent", numberBetween(1, 3600), patience);
  }

  scheduler(): this {
    return this.option("--scheduler <folder>", "use the build of the scheduler in this folder");
  }

  targetOptions(): this {
    return this.portOptions().scheduler().option("--lfs", "NodeMCU: take the scheduler from the board's LFS");
  }

  /** What goes onto a board. */
  application(): this {
    const modules = "optional modules to include regardless, such as dover,trace; or all";
    this.argument("<app>", "JavaScript or TypeScript for Espruino; Lua or TypeScript for NodeMCU");
    return this.option("--modules <names>", modules, (names) => names.split(","));
  }
}
