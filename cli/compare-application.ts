/** `dstar compare APP`. */
import { basename } from "node:path";
import { inUserUnits } from "../sim/model";
import { renderHtml, titleOf } from "../sim/report";
import type { Counts } from "../sim/report/tally";
import { wrap } from "../sim/report/text-table";
import type { Contest } from "../sim/virtual/contest";
import { figure, ms, percent } from "../sim/workload/wording";
import { applicationOptions, type RunOptions } from "./input";
import { formatNumber, printable, terminalWidth, textTable, writeFileSafely } from "./output";
import { printJson, printParagraphs } from "./study-output";

const countsJson = ({ value, offered, released, completed, dropped }: Counts) => ({
  value: inUserUnits(value),
  offered: inUserUnits(offered),
  asked: released,
  completed,
  lost: dropped,
});

function toJson({ entrants, ...verdict }: Contest): object {
  const policies = entrants.map(({ policy, tally }) => {
    const tasks = Object.fromEntries([...tally.tasks].map(([name, counts]) => [name, countsJson(counts)]));
    return [policy, { ...countsJson(tally.total), tasks }];
  });
  const { offered, notes } = entrants[1].run;
  return { offered: inUserUnits(offered), policies: Object.fromEntries(policies), ...verdict, notes };
}

function table({ entrants }: Contest): string {
  const tallies = entrants.map(({ tally }) => tally);
  const names = new Set(tallies.flatMap(({ tasks }) => [...tasks.keys()]));
  const inTime = (counts?: Counts) =>
    `${formatNumber(counts?.completed ?? 0)} of ${formatNumber(counts?.released ?? 0)}`;
  return textTable([
    ["", ...entrants.map(({ policy }) => titleOf(policy))],
    ["Value", ...tallies.map(({ total }) => figure(total.value))],
    ["Share of value", ...tallies.map(({ total }) => percent(total.value, total.offered))],
    [
      "Scheduler's time",
      ...entrants.map(({ run: { facts } }) => percent(facts.scheduler ?? 0, facts.elapsed ?? 0)),
    ],
    ["Jobs in time", ...tallies.map(({ total }) => inTime(total))],
    ...[...names].map((name) => [`  ${name}`, ...tallies.map(({ tasks }) => inTime(tasks.get(name)))]),
  ]);
}

export async function compareApplication(
  file: string,
  options: RunOptions & { json?: boolean; html?: string },
): Promise<void> {
  const { runContest } = await import("../sim/virtual/contest");
  const settings = await applicationOptions(file, options);
  const contest = await runContest(file, settings);
  const runs = contest.entrants.map(({ run }) => run);
  if (options.html) writeFileSafely(options.html, renderHtml(runs, { title: basename(file) }));
  if (options.json) return printJson(toJson(contest));
  printParagraphs(
    printable(`${basename(file)}: ${ms(settings.until)} on a virtual ${settings.board!.name}`),
    table(contest),
    wrap(contest.verdict, terminalWidth()),
  );
}
