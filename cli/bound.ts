import { competitiveBound, doverBound, triageBound } from "../sim/analysis/bound";
import { numberBetween, Subcommand } from "./options";
import { printJson, printParagraphs } from "./output";

/** Three decimals, or three digits where those would be too few. */
const format = (share: number) => (share >= 0.01 ? share.toFixed(3) : share.toPrecision(3));

function bound({ k, load, json }: { k: number; load?: number; json?: boolean }): void {
  const { share, source } = competitiveBound(k, load ?? Infinity);
  const dover = share === 1 ? 1 : doverBound(k);
  const triage = share === 1 ? 1 : triageBound(k);
  if (json) return printJson({ bound: share, k, load: load ?? null, source, dover, triage: triage ?? null });
  const tested = triage
    ? `Triage's floor of ${format(triage)} is tested, but not proved`
    : "Triage has no floor where k is above 1";
  const setting = `With importance ratio ${k} and ${load === undefined ? "any loading factor" : `loading factor ${load}`}`;
  const meaning =
    share === 1
      ? `${setting} there is no overload, and every policy completes every job.`
      : `${setting}, no on-line policy can guarantee more than\nthis share of the optimum (${source}). D-over guarantees ${dover === share ? "as much" : format(dover)}.\n${tested}.`;
  printParagraphs(format(share), meaning);
}

export default new Subcommand("bound", "show the most of the optimum that any on-line policy can guarantee")
  .option("--k <ratio>", "the highest value per cost over the lowest", numberBetween(1), 1)
  .option("--load <factor>", "the loading factor (default: unlimited)", numberBetween(0))
  .json()
  .action(bound);
