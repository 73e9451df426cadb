import { optimum } from "../sim/analysis/optimum";
import { InputError } from "../sim/errors";
import { inUserUnits, POLICIES, type PolicyName } from "../sim/model";
import { titleOf } from "../sim/report";
import { defaultC, LEAST_LOAD, playAdversary, type Game } from "../sim/study/adversary";
import { toCsv } from "../sim/study/generate";
import { figure, formatNumber, percent } from "../sim/workload/wording";
import { optimumJson } from "./compare";
import { numberBetween, Subcommand } from "./options";
import { checkOutputs, printJson, printParagraphs, textTable, writeFileSafely } from "./output";

interface AdversaryOptions {
  policy?: PolicyName;
  load: number;
  c?: number;
  out?: string;
  json?: boolean;
}

function story({ end, majors }: Game): string {
  if (end === "baited") return `left T${majors - 1} for a tiny job`;
  if (end === "switched") return `switched at every major, up to T${majors - 1}`;
  return majors > 1 ? `stayed with T${majors - 2} when T${majors - 1} came` : "stayed with T0";
}

function adversary({ policy, load, c = defaultC(load), out, json }: AdversaryOptions): void {
  if (out !== undefined && !policy)
    throw new InputError("--out needs --policy: each policy meets different jobs");
  checkOutputs([out]);
  const games = (policy ? [policy] : POLICIES).map((name) => {
    const game = playAdversary({ load, c }, name);
    return { ...game, name, best: optimum(game.jobs) };
  });
  if (out !== undefined) writeFileSafely(out, toCsv(games[0].jobs));

  const lemma = load === 2 ? "4.1" : "4.2";
  if (json) {
    const results = games.map(({ name, run: { value }, best, jobs, majors, end }) => {
      const share = { value: inUserUnits(value), ...optimumJson(best), ratio: value / best.lower };
      return [name, { ...share, jobs: jobs.length, majors, end }];
    });
    return printJson({ lemma, load, c, policies: Object.fromEntries(results) });
  }
  printParagraphs(
    `Lemma ${lemma}'s adversary, at load ${load} with c = ${c}, holds any policy to about ${percent(1, c)} of the optimum.`,
    textTable([
      ["policy", "jobs", "value", "optimum", "share", "what it did"],
      ...games.map((game) => [
        titleOf(game.name),
        formatNumber(game.jobs.length),
        figure(game.run.value),
        `${game.best.lower === game.best.upper ? "" : "≥"}${figure(game.best.lower)}`,
        percent(game.run.value, game.best.lower),
        story(game),
      ]),
    ]),
  );
}

export default new Subcommand("adversary", "let the paper's adversaries invent each policy's worst workload")
  .choice("--policy <name>", "play this policy only", POLICIES)
  .option("--load <factor>", "2 for Lemma 4.1's adversary, less for 4.2's", numberBetween(LEAST_LOAD, 2), 2)
  .option("--c <factor>", "hold the policy to 1/c of the optimum (default: 3.7 at load 2)", numberBetween(1))
  .option("--out <file>", "write the jobs that the policy met, as a job list")
  .json()
  .action(adversary);
