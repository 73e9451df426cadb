/** The check that a task's `atLeast` asks for: it never goes that long without completing a job. */
import type { Microseconds } from "../model";
import type { BoardRun } from "../report";
import { demandOf } from "../report/evidence";
import type { DeclaredTask } from "../report/facts";
import { listOf, ms, quote } from "../workload/wording";
import { type Verdict, verdict } from "./check";

const goesFirst = ({ critical, atLeast }: DeclaredTask) => critical || atLeast;

/**
 * The longest that an owed job can take from its due time, by response-time analysis: critical jobs and the
 * other owed ones all go first. The search stops once it is past `limit`.
 */
function worstResponse({ facts }: BoardRun, task: DeclaredTask, limit: Microseconds): Microseconds {
  const longestStep = facts.longSteps.reduce((most, { from, to }) => Math.max(most, to - from), 0);
  const maxStep = Math.max(facts.setting.maxStep, longestStep / 1000);
  const setting = { ...facts.setting, ...facts.costs!, maxStep };
  const needs = ({ name, cost = 0, steps = 1, wait }: DeclaredTask) => {
    const { longest, mostSteps, mostSleep, metered } = facts.conduct[name];
    const work = Math.max(cost, longest?.ran ?? 0, metered?.job ?? 0);
    const count = Math.max(steps, mostSteps, Math.ceil(work / (1000 * facts.setting.maxStep)));
    const waking = wait || mostSleep ? Math.round(1000 * setting.waitOverhead * (count - 1)) : 0;
    return demandOf(work + waking, count, setting);
  };
  const others = facts.tasks.filter((other) => other !== task);
  const rivals = others.filter(goesFirst);
  const { steps, alone, behind } = needs(task);
  const step = behind - alone;
  // Its release queues behind one of each ordinary source, with a step between every two steps' worth of those.
  const sources = others.reduce((sum, one) => sum + (one.critical ? 0 : one.periods.length || 1), 0);
  const queue = 1000 * sources * (setting.releaseOverhead + setting.dropOverhead);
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
  if (period + response <= task.atLeast!) return [true, owed];
  return [false, `with a period of ${ms(period)}, no less than ${ms(period + response)} can be promised`];
}

/** The longest without a completion, in which it lost a job: a task that is asked for nothing owes nothing. */
function longestGap({ endings }: BoardRun, name: string): Microseconds {
  const own = endings.filter(({ job }) => job.task === name);
  let [longest, since, hasLost] = [0, own[0]?.job.release, false];
  for (const { job, outcome, at } of own) {
    const isDone = outcome === "completed";
    if (hasLost || !isDone) longest = Math.max(longest, (isDone ? at : job.release) - since);
    if (isDone) since = at;
    hasLost = !isDone;
  }
  return longest;
}

export function checkAtLeast(run: BoardRun): Verdict[] {
  const { tasks } = run.facts;
  const promised = tasks.filter(({ atLeast, critical }) => atLeast && !critical);
  return promised.map((task) => {
    const [holds, proof] = run.label === "timers" ? [true, "plain timers promise nothing"] : prove(run, task);
    const sentences = [proof];
    const unbounded = tasks.filter((one) => one !== task && goesFirst(one) && !(one.periods[0] && one.cost));
    const names = listOf(unbounded.map(({ name }) => quote(name)));
    if (holds && names) sentences.push(`that leaves out ${names}, with no period or no cost`);
    const gap = task.periods.length > 0 ? longestGap(run, task.name) : 0;
    if (gap > 0) sentences.push(`the longest gap in this run was ${ms(gap)}, of ${ms(task.atLeast!)}`);
    const passed = holds && gap <= task.atLeast!;
    return { ...verdict("at-least", run, passed, sentences.join("; "), []), name: task.name };
  });
}
