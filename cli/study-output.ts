/** What the commands that study policies print alike. */
import type { Optimum } from "../sim/analysis/optimum";
import { inUserUnits } from "../sim/model";
import { figure } from "../sim/workload/wording";
import { writeStdout } from "./output";

export const printJson = (result: object): void => writeStdout(`${JSON.stringify(result, undefined, 2)}\n`);

export const printParagraphs = (...paragraphs: string[]): void => writeStdout(`${paragraphs.join("\n\n")}\n`);

/** Where the answer is not exact, `optimum` is what the best known schedule earns. */
export const optimumJson = ({ lower, upper }: Optimum) => ({
  optimum: inUserUnits(lower),
  exact: lower === upper,
  bounds: { lower: inUserUnits(lower), upper: inUserUnits(upper) },
});

export const optimumText = ({ lower, upper }: Optimum): string =>
  lower === upper ? figure(lower) : `between ${figure(lower)} and ${figure(upper)}`;
