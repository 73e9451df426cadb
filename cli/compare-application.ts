/** `dstar compare APP`. */
import { basename } from "node:path";
import { inUserUnits } from "../sim/model";
import { renderHtml, titleOf } from "../sim/report";
import type { Counts } from "../sim/report/tally";
import { wrap } from "../sim/report/text-table";
import type { Contest } from "../sim/virtual/contest";
import { figure, formatNumber, ms, percent, printable } from "../sim/workload/wording";
import { applicationOptions, type RunOptions } from "./input";
import { printJson, printParagraphs, terminalWidth, textTable, writeFileSafely } from "./output";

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
    ["Scheduler's time", ...entrants.map(({ run }) => percent(run.facts.scheduler!, run.facts.elapsed!))],
    ["Jobs in time", ...tallies.map(({ total }) => inTime(total))],
    ...[...names].map((name) => [`  ${name}`, ...tallies.map(({ tasks }) => inTime(tasks.get(name)))]),
  ]);
}

export async function compareApplication(file: string, options: RunOptions): Promise<void> {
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
