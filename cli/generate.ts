import { Argument, type Command } from "commander";
import { InputError } from "../sim/errors";
import type { Microseconds } from "../sim/model";
import {
  bursts,
  DEFAULT_BURSTS,
  DEFAULT_STREAM,
  ENVIRONMENTS,
  stream,
  toCsv,
  type Bursts,
  type Stream,
} from "../sim/study/generate";
import { duration, integerBetween, numberBetween, positiveNumber } from "./input";
import { checkOutputs, writeFileSafely, writeStdout } from "./output";

const KINDS = { stream: DEFAULT_STREAM, ...ENVIRONMENTS, bursts: DEFAULT_BURSTS };

interface GenerateOptions extends Partial<Stream & Bursts> {
  seed?: number;
  out?: string;
}

const durationFromZero = (text: string): Microseconds =>
  /^0+\.?0* ?(m?s)?$/.test(text) ? 0 : duration(text);

/** Leaves room above for the seeds of further runs. */
export const seedNumber = integerBetween(0, 2 ** 31 - 1);

/** The options that shape a stream, which sweep shares. */
export function addStreamOptions(command: Command): Command {
  return command
    .option("--jobs <count>", "how many jobs (default: 1000)", integerBetween(1))
    .option("--cost <ms>", "the mean cost (default: 10)", duration)
    .option("--slack <ms>", "the most slack (default: 20)", durationFromZero)
    .option("--k <ratio>", "draw value per cost from 1 to this (default: 1)", numberBetween(1))
    .option("--seed <number>", "picks the random numbers (default: 1)", seedNumber);
}

function generate(kind: keyof typeof KINDS, { seed = 1, out, ...given }: GenerateOptions): void {
  const stray = Object.keys(given).find((name) => !(name in KINDS[kind]));
  if (stray) {
    const known = Object.keys(KINDS[kind]).map((name) => `--${name}`);
    throw new InputError(`--${stray} does not apply to ${kind}, which takes ${known.join(", ")}`);
  }
  checkOutputs([out]);
  const jobs =
    kind === "bursts"
      ? bursts({ ...KINDS[kind], ...given }, seed)
      : stream({ ...KINDS[kind], ...given }, seed);
  if (out === undefined) writeStdout(toCsv(jobs));
  else writeFileSafely(out, toCsv(jobs));
}

export function addGenerate(program: Command): void {
  const kinds = "a random stream, one of Table 1's presets for it, or the bursts of Tables 2 and 3";
  const command = program
    .command("generate")
    .description("print a seeded job list of a kind that the paper studies")
    .addArgument(new Argument("[kind]", kinds).choices(Object.keys(KINDS)).default("stream"))
    .option("--load <factor>", "the work offered per unit of time (default: 2)", positiveNumber);
  addStreamOptions(command)
    .option("--bursts <count>", "how many bursts (default: 50)", integerBetween(1))
    .option("--out <file>", "write to a file instead")
    .addHelpText(
      "after",
      "\nThe defaults above are a stream's. In bursts, --cost (default: 5) and --slack (default: 3)\nare the short jobs'.",
    )
    .action(generate);
}
