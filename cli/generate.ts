import { Argument } from "commander";
import { InputError } from "../sim/errors";
import { bursts, DEFAULT_BURSTS, DEFAULT_STREAM, ENVIRONMENTS, stream, toCsv } from "../sim/study/generate";
import type { Bursts, Stream } from "../sim/study/generate";
import { integerBetween, positiveNumber, Subcommand } from "./options";
import { checkOutputs, writeFileSafely, writeStdout } from "./output";

const KINDS = { stream: DEFAULT_STREAM, ...ENVIRONMENTS, bursts: DEFAULT_BURSTS };

type GenerateOptions = Partial<Stream & Bursts> & { seed?: number; out?: string };

function generate(kind: keyof typeof KINDS, { seed = 1, out, ...given }: GenerateOptions): void {
  const stray = Object.keys(given).find((name) => !(name in KINDS[kind]));
  if (stray) {
    const known = Object.keys(KINDS[kind]).map((name) => `--${name}`);
    throw new InputError(`--${stray} does not apply to ${kind}, which takes ${known.join(", ")}`);
  }
  checkOutputs([out]);
  const shape = { ...KINDS[kind], ...given } as Stream & Bursts;
  const jobs = (kind === "bursts" ? bursts : stream)(shape, seed);
  if (out === undefined) writeStdout(toCsv(jobs));
  else writeFileSafely(out, toCsv(jobs));
}

const KIND = "a random stream, one of Table 1's presets for it, or the bursts of Tables 2 and 3";
const DEFAULTS = "These defaults are a stream's. In bursts, --cost (5) and --slack (3) are the short jobs'.";

export default new Subcommand("generate", "print a seeded job list of a kind that the paper studies")
  .addArgument(new Argument("[kind]", KIND).choices(Object.keys(KINDS)).default("stream"))
  .option("--load <factor>", "the work offered per unit of time (default: 2)", positiveNumber)
  .streamOptions()
  .option("--bursts <count>", "how many bursts (default: 50)", integerBetween(1))
  .option("--out <file>", "write to a file instead")
  .addHelpText("after", `\n${DEFAULTS}`)
  .action(generate);
