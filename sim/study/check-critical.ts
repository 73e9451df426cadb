/** The check that critical tasks ask for by being there. */
import { criticalFit, criticalTasksOf, type CriticalTask } from "../analysis/demand";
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
    const work = { cost: Math.max(cost, longest?.ran ?? 0), steps: Math.max(steps, longest?.steps ?? 1) };
    return periods.map((period) => ({
      name,
      ...work,
      mayWait: wait > 0,
      deadline: Math.max((deadline ?? period) - wait, 1),
      period,
    }));
  });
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
    let board = isOnBoard(run) ? run.facts.setting : undefined;
    const steps = isOnBoard(run) ? run.facts.longSteps.filter(({ job }) => !job.critical) : [];
    const longest = steps.reduce((most, { from, to }) => Math.max(most, to - from), 0);
    const maxStep = 1000 * (board?.maxStep ?? Infinity);
    const tasks = periodic.map((task) => ({
      ...task,
      steps: Math.max(task.steps ?? 1, Math.ceil(task.cost / maxStep)),
    }));
    if (board && longest > 0) board = { ...board, maxStep: longest / 1000 };
    const fit = criticalFit(tasks, board);
    fits = fit.fits;
    sentences.push(
      fit.summary + (longest > 0 ? `, behind the step of ${ms(longest)} that this run had` : ""),
    );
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
