import { Option, type Command } from "commander";
import { optimum } from "../sim/analysis/optimum";
import { InputError } from "../sim/errors";
import { inUserUnits, POLICIES, type PolicyName } from "../sim/model";
import { titleOf } from "../sim/report";
import { defaultC, LEAST_LOAD, playAdversary, type Game } from "../sim/study/adversary";
import { toCsv } from "../sim/study/generate";
import { figure, percent } from "../sim/workload/wording";
import { numberBetween } from "./input";
import { checkOutputs, formatNumber, textTable, writeFileSafely } from "./output";
import { optimumJson, printJson, printParagraphs } from "./study-output";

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
    const results = games.map(({ name, run, best, jobs, majors, end }) => [
      name,
      {
        value: inUserUnits(run.value),
        ...optimumJson(best),
        ratio: run.value / best.lower,
        jobs: jobs.length,
        majors,
        end,
      },
    ]);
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

export function addAdversary(program: Command): void {
  program
    .command("adversary")
    .description("let the paper's adversaries invent the worst workload for each policy as it runs")
    .addOption(new Option("--policy <name>", "play this policy only").choices(POLICIES))
    .option(
      "--load <factor>",
      "2 for Lemma 4.1's adversary, less for Lemma 4.2's",
      numberBetween(LEAST_LOAD, 2),
      2,
    )
    .option(
      "--c <factor>",
      "hold the policy to 1/c of the optimum (default: 3.7 at load 2)",
      numberBetween(1),
    )
    .option("--out <file>", "write the jobs that the policy met, as a job list")
    .option("--json", "print the result as JSON")
    .action(adversary);
}
