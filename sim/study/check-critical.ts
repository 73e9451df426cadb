/** The check that critical tasks ask for by being there. */
import { criticalFit, criticalTasksOf, type CriticalTask, type Fit } from "../analysis/demand";
import type { Run } from "../model";
import { type BoardRun, isOnBoard } from "../report";
import type { Task } from "../workload/periodic";
import { formatNumber, ms, plural, quote } from "../workload/wording";
import { type Verdict, verdict } from "./check";

/** One for each source. What the run saw counts where it is worse than what was declared. */
function declaredIn({ facts }: BoardRun): CriticalTask[] {
  return facts.tasks.flatMap(({ name, critical, cost, deadline, wait = 0, steps = 1, periods }) => {
    if (!critical || cost === undefined) return [];
    const { longest } = facts.conduct[name];
    const work = {
      cost: Math.max(cost, longest?.ran ?? 0),
      steps: Math.max(steps, longest?.steps ?? Math.ceil(cost / 1000 / facts.setting.maxStep)),
    };
    return periods.map((period) => ({
      name,
      ...work,
      mayWait: wait > 0,
      deadline: Math.max((deadline ?? period) - wait, 1),
      period,
    }));
  });
}

/** A step is as long as the run showed. One that it may not have shown is as long as was declared. */
function fitOnBoard(
  { facts, slices, endings }: BoardRun,
  periodic: CriticalTask[],
  all: readonly { name: string; cost?: number }[],
): Fit {
  const maxStep = 1000 * facts.setting.maxStep;
  const done = new Set(endings.flatMap(({ job, outcome }) => (outcome === "completed" ? [job.task] : [])));
  const longest = new Map<unknown, number>();
  const note = (name: unknown, step: number) => longest.set(name, Math.max(longest.get(name) ?? 0, step));
  for (const { name, cost = maxStep } of all) note(name, done.has(name) ? 0 : Math.min(cost, maxStep));
  for (const { job, from, to } of slices) note(job.task, Math.min(to - from, maxStep));
  for (const { job, from, to } of facts.longSteps) note(job.task, to - from);
  const tasks = periodic.map((task) => ({
    ...task,
    longestStep: longest.get(task.name),
    steps: task.steps ?? Math.ceil(task.cost / maxStep),
  }));
  for (const { name } of periodic) longest.delete(name);
  const otherStep = longest.size > 0 ? Math.max(...longest.values()) : undefined;
  const fit = criticalFit(tasks, { ...facts.setting, ...facts.costs!, otherStep });
  return otherStep
    ? { ...fit, summary: `${fit.summary}, behind another task's step of ${ms(otherStep)}` }
    : fit;
}

/** `table` is a task table's. Returns nothing if no work is critical. */
export function checkCritical(run: Run, table?: readonly Task[]): Verdict | undefined {
  const endings = run.endings.filter(({ job }) => job.critical);
  const periodic = table ? criticalTasksOf(table) : isOnBoard(run) ? declaredIn(run) : [];
  const declared = isOnBoard(run) ? run.facts.tasks.filter(({ critical }) => critical) : [];
  if (endings.length + periodic.length + declared.length === 0) return undefined;

  const sentences: string[] = [];
  let fits = true;
  if (periodic.length > 0 && run.label !== "timers") {
    const fit = isOnBoard(run) ? fitOnBoard(run, periodic, table ?? run.facts.tasks) : criticalFit(periodic);
    fits = fit.fits;
    sentences.push(fit.summary);
  }
  const names = new Set([
    ...declared.map(({ name }) => name),
    ...endings.map(({ job }) => job.task ?? job.id),
  ]);
  for (const { name } of periodic) names.delete(name);
  if (periodic.length > 0 && names.size > 0) {
    const more = names.size > 3 ? ` and ${formatNumber(names.size - 3)} more` : "";
    sentences.push(
      `that leaves out ${[...names].slice(0, 3).map(quote).join(", ")}${more}, with no period or no cost`,
    );
  }
  const lost = endings.filter(({ outcome }) => outcome !== "completed");
  const completed = `${formatNumber(endings.length - lost.length)} of ${plural(endings.length, "critical job")} completed`;
  sentences.push(
    periodic.length > 0
      ? completed
      : `${completed}, which proves no other run: no critical task has a period and a cost`,
  );
  return verdict("critical", run, fits && lost.length === 0, sentences.join("; "), lost);
}
