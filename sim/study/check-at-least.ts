/** The check that a task's `atLeast` asks for: it never goes that long without completing a job. */
import { overheadsOf } from "../board-model";
import type { Microseconds } from "../model";
import type { BoardRun } from "../report";
import { demandOf } from "../report/evidence";
import type { DeclaredTask } from "../report/facts";
import { ms } from "../workload/wording";
import { type Verdict, verdict } from "./check";

/**
 * The longest that an owed job can take from its due time, by response-time analysis: critical jobs and the
 * other owed ones all go first. The search stops once it is past `limit`.
 */
function worstResponse({ facts }: BoardRun, task: DeclaredTask, limit: Microseconds): Microseconds {
  const longestStep = facts.longSteps.reduce((most, { from, to }) => Math.max(most, to - from), 0);
  const setting = { ...facts.setting, maxStep: Math.max(facts.setting.maxStep, longestStep / 1000) };
  const needs = ({ name, cost = 0, steps = 1 }: DeclaredTask) => {
    const { longest, mostSteps, metered } = facts.conduct[name];
    const work = Math.max(cost, longest?.ran ?? 0, metered?.job ?? 0);
    const count = Math.max(steps, mostSteps, Math.ceil(work / (1000 * facts.setting.maxStep)));
    return demandOf(work, count, setting);
  };
  const others = facts.tasks.filter((other) => other !== task);
  const rivals = others.filter(({ critical, atLeast }) => critical || atLeast);
  const { steps, alone, behind } = needs(task);
  const step = behind - alone;
  // Its release queues behind one of each ordinary source, with a step between every two steps' worth of those.
  const { releaseOverhead, dropOverhead } = overheadsOf(setting);
  const sources = others.reduce(
    (sum, { critical, periods }) => sum + (critical ? 0 : periods.length || 1),
    0,
  );
  const queue = 1000 * sources * (releaseOverhead + dropOverhead);
  const wait = Math.max(task.wait ?? 0, facts.conduct[task.name].mostSleep ?? 0);
  // An ordinary step can begin in each wait, too.
  const own = Math.round(alone + queue + step * ((wait ? steps : 1) + Math.floor(queue / (2 * step))) + wait);
  for (let response = own; ;) {
    let next = own;
    for (const rival of rivals) {
      const window = response + (rival.wait ?? 0);
      for (const period of rival.periods) next += Math.ceil(window / period) * needs(rival).busy;
    }
    if (next === response || next > limit) return next;
    response = next;
  }
}

function prove(run: BoardRun, task: DeclaredTask): [holds: boolean, summary: string] {
  const period = task.periods.length > 0 ? Math.min(...task.periods) : undefined;
  const deadline = task.deadline ?? period;
  if (task.cost === undefined || deadline === undefined)
    return [false, `it cannot be proved without a ${deadline ? "cost" : "deadline"}`];
  const response = worstResponse(run, task, deadline);
  if (response > deadline)
    return [false, `a job that is owed can need ${ms(response)} or more, of its ${ms(deadline)} deadline`];
  const owed = `a job that is owed needs at most ${ms(response)} of its ${ms(deadline)} deadline`;
  if (period === undefined) return [true, `${owed}, but with no period only a release can end a gap`];
  const fits = period + response <= task.atLeast!;
  return [
    fits,
    fits ? owed : `with a period of ${ms(period)}, no less than ${ms(period + response)} can be promised`,
  ];
}

/** Between its first release, its completions and its last release. */
function longestGap({ endings }: BoardRun, name: string): Microseconds {
  const own = endings.filter(({ job }) => job.task === name);
  if (own.length === 0) return 0;
  const done = own.flatMap(({ outcome, at }) => (outcome === "completed" ? at : []));
  const times = [own[0].job.release, ...done, own.at(-1)!.job.release].sort((a, b) => a - b);
  return times.reduce((most, time, index) => Math.max(most, time - (times[index - 1] ?? time)), 0);
}

export function checkAtLeast(run: BoardRun): Verdict[] {
  const promised = run.facts.tasks.filter(({ atLeast, critical }) => atLeast && !critical);
  return promised.map((task) => {
    const [holds, proof] = prove(run, task);
    const gap = task.periods.length > 0 ? longestGap(run, task.name) : 0;
    const seen = gap > 0 ? `; the longest gap in this run was ${ms(gap)}, of ${ms(task.atLeast!)}` : "";
    return { ...verdict("at-least", run, holds && gap <= task.atLeast!, proof + seen, []), name: task.name };
  });
}
