/** Why a task lost work on a board, in numbers, and the smallest change that helps. */
import type { Ending, Job, Microseconds } from "../model";
import { figure, formatNumber, ms, percent, plural, quote } from "../workload/wording";
import { Evidence, nameOf, overlap } from "./evidence";
import type { BoardRun } from "./facts";

export interface Cause {
  /** A task's name, or the id of a job that has none. */
  task: string;
  kind: keyof typeof EXPLANATIONS;
  /** How many of its losses this accounts for. */
  lost: number;
  cause: string;
  cure: string;
}

/** The losses of one kind, among all the endings of their task. Both are in order of release. */
type Explanation = (losses: Ending[], all: Ending[], evidence: Evidence) => [cause: string, cure: string];

/** The scheduler's clock is good to this. */
const ROUNDING: Microseconds = 300;

/** NodeMCU's timers count whole milliseconds, so a deadline that is to be met needs one more. */
const TIMER_STEP: Microseconds = 1000;

const windowOf = ({ release, deadline }: Job): Microseconds => deadline - release;
/** For a figure that is to be written in the application. */
const atLeast = (time: Microseconds): string => ms(Math.ceil(time / 1000) * 1000);
const most = <Item>(items: Item[], size: (item: Item) => number): Item =>
  items.reduce((best, item) => (size(item) > size(best) ? item : best));

/** The usual time from one of these losses back to the request before it. */
function spacingOf(losses: Ending[], all: Ending[]): Microseconds {
  const lost = new Set(losses);
  const gaps = all.flatMap((ending, index) =>
    index > 0 && lost.has(ending) ? ending.job.release - all[index - 1].job.release : [],
  );
  return gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? Infinity;
}

const declared = ({ run }: Evidence, job: Job) => run.facts.tasks.find(({ name }) => name === job.task);

const unfit: Explanation = ([{ job }], all, evidence) => {
  const { work, steps, busy, alone } = evidence.demandOf(job);
  const window = windowOf(job);
  const parts = [`${ms(work)} of work`];
  if (busy > work) parts.push(`${ms(busy - work)} of overhead for ${plural(steps, "step")}`);
  if (busy <= window) parts.push(`${ms(alone - busy)} for a late timer`);
  const cause = `A job needs ${ms(busy > window ? busy : alone)} of its ${ms(window)} deadline: ${parts.join(", and ")}.`;
  const period = spacingOf(all, all);
  const longer = `deadline${period < busy ? " and a period" : ""} of ${atLeast(alone + TIMER_STEP)}`;
  let fewer = Math.min(steps - 1, 1000);
  while (fewer > 0 && evidence.needsOf(job, work, fewer).alone > window) fewer--;
  if (fewer > 0) {
    return [
      cause,
      `${plural(fewer, "step")} would fit, with a maxStep of ${atLeast(work / fewer)}. So would a ${longer}.`,
    ];
  }
  const room = Math.floor((window - evidence.needsOf(job, 0, 1).alone) / 1000);
  return [
    cause,
    `Give it a ${longer}${room > 0 ? `, or cut its work to one step of ${formatNumber(room)} ms` : ""}.`,
  ];
};

const blocked: Explanation = (losses, _, evidence) => {
  const steps = [...new Set(losses.map(({ job }) => evidence.blocker(job)!))];
  const { job, from, to } = most(steps, (step) => step.to - step.from);
  const name = quote(nameOf(job));
  const maxStep = `${formatNumber(evidence.setting.maxStep)} ms`;
  const others = steps.length > 1 ? `, the longest of ${formatNumber(steps.length)} that held it up` : "";
  return [
    `${name} ran a ${ms(to - from)} step with maxStep at ${maxStep}, from ${ms(from)}${others}.`,
    `Split ${name} into steps of at most ${maxStep}. Where it only waits, use sleep or wait.`,
  ];
};

const stalled: Explanation = (losses, _, evidence) => {
  const { from, to } = most(
    losses.map((loss) => evidence.pause(loss)!),
    (pause) => pause.to - pause.from,
  );
  if (!evidence.run.slices.some((step) => step.from < from)) {
    return [
      `It was due from ${ms(from)}, but the application's start held the event loop for ${ms(to - from)}.`,
      "Declare every task, and do any slow work, before the first every or release.",
    ];
  }
  return [
    `No step ran for ${ms(to - from)} from ${ms(from)}, though it was due: other callbacks or a pin's edges held the event loop.`,
    "Move the work of slow callbacks into tasks, and filter a bouncing pin.",
  ];
};

const overrun: Explanation = (losses, _, evidence) => {
  const { job } = most(losses, (loss) => evidence.ran.get(loss.job) ?? 0);
  const { mostSteps = 0, longest } = evidence.run.facts.conduct[nameOf(job)] ?? {};
  if (mostSteps > 2 * evidence.demandOf(job).steps + 8) {
    return [
      `Its run kept asking for another step, up to ${formatNumber(mostSteps)} in one job.`,
      "Have run return nothing after its last step.",
    ];
  }
  const ran = Math.max(evidence.ran.get(job) ?? 0, longest?.ran ?? 0);
  const { alone } = evidence.needsOf(job, ran, Math.max(mostSteps, 1));
  return [
    `A job ran for ${ms(ran)}, with a cost of ${ms(job.cost)}. Past its cost it gets only idle time.`,
    `Give it a cost of at least ${atLeast(ran)}${alone > windowOf(job) ? `, and a deadline of ${atLeast(alone + TIMER_STEP)}` : ""}.`,
  ];
};

const waiting: Explanation = (losses, all, evidence) => {
  const waited = ({ job }: Ending) => evidence.waited.get(job) ?? 0;
  const loss = most(losses, waited);
  const { job } = loss;
  const { behind } = evidence.demandOf(job);
  const { mostSleep = 0 } = evidence.run.facts.conduct[nameOf(job)];
  if (mostSleep + behind > windowOf(job) && mostSleep > 0) {
    // It may find the board busy both before and after.
    const cure = `Give it a deadline of ${atLeast(mostSleep + 2 * behind)}, or a shorter sleep.`;
    return [
      `It sleeps for ${ms(mostSleep)}, and needs ${ms(behind)} more, of its ${ms(windowOf(job))} deadline.`,
      cure,
    ];
  }
  const when = `${figure(losses[0].job.release)}${losses.length > 1 ? ` to ${figure(losses.at(-1)!.job.release)}` : ""} ms`;
  const end = loss.waiting ? ", without being woken" : "";
  const cause = `What was released at ${when} waited up to ${ms(waited(loss))} of its ${ms(windowOf(job))} deadline${end}.`;
  const woken = all.filter((ending) => !ending.waiting && waited(ending) > 0);
  const usual = woken.length > 0 ? waited(most(woken, waited)) : 0;
  if (waited(loss) + 2 * behind < windowOf(job) && !declared(evidence, job)?.wait) {
    return [
      `${cause} The rest went before the wait.`,
      `Declare a wait of ${atLeast(Math.max(usual, waited(loss)))}, so that it starts in time.`,
    ];
  }
  if (!loss.waiting) return [cause, `Give it a deadline of ${atLeast(waited(loss) + behind)}.`];
  const others = usual > 0 ? ` Those that were woken waited up to ${ms(usual)}.` : "";
  return [cause + others, "Give it a deadline that outlasts the wait, or try again from onDrop."];
};

const storm: Explanation = (losses, all, evidence) => {
  const { job } = losses[0];
  const spacing = spacingOf(losses, all);
  const { work, steps, busy } = evidence.demandOf(job);
  const reserved = Math.max(evidence.needsOf(job, job.cost, steps).busy, busy);
  const cause = `Its edges came ${ms(spacing)} apart, and each job is allowed ${ms(reserved)}, by its cost of ${ms(job.cost)}.`;
  if (busy <= spacing)
    return [`${cause} Its jobs took only ${ms(work)}.`, `Give it a cost of ${atLeast(work)}.`];
  return [
    cause,
    `It can serve one edge in ${atLeast(reserved)}. If they are bounces, give watch a debounce of ${atLeast(spacing + 1000)}.`,
  ];
};

const unheard: Explanation = (losses) => [
  `From ${ms(losses[0].job.release)}, edges did not reach the scheduler, though the board had time for them.`,
  "Leave its pin to watch: a call of gpio.trig, gpio.mode or clearWatch can take it away.",
];

const error: Explanation = ([{ job, at, waiting }], _, { run }) => {
  const thrown = run.facts.conduct[nameOf(job)]?.error;
  const what = waiting
    ? "Its promise was rejected"
    : `Its run threw ${thrown === undefined ? "an error" : JSON.stringify(thrown.slice(0, 200))}`;
  return [`${what}, first at ${ms(at)}.`, "Mend the error, or catch it and try again."];
};

const full: Explanation = (_, __, { setting: { capacity } }) => [
  `All ${plural(capacity, "place")} for jobs were taken, and it was worth the least.`,
  `Give create a capacity above ${formatNumber(capacity)}, or this task a higher value.`,
];

/** What makes the scheduler choose this job over its rival. */
function preference(job: Job, rival: Job | undefined, { run }: Evidence): string {
  if (!rival || nameOf(rival) === nameOf(job) || rival.critical || job.critical) return "";
  if (run.label === "timers" || run.label === "edf")
    return " The policy triage would shed the least valuable work instead.";
  if (rival.value > job.value) return "";
  return ` To shed ${quote(nameOf(rival))} instead, make this task critical.`;
}

/** A cure leaves this much load at most, since a step that has begun cannot give way. */
const FULLEST = 0.95;

const overload: Explanation = (losses, all, evidence) => {
  const { job } = losses[0];
  const span = { from: job.release, to: most(losses, (loss) => loss.job.deadline).job.deadline };
  const length = span.to - span.from;
  const load = evidence.load(span);
  const { work, busy, behind } = evidence.demandOf(job);
  const rivals = evidence.rivals(job);
  const [rival] = rivals;
  const share = rival ? `${quote(nameOf(rival.job))} ran for ${ms(rival.held)}` : "no other job ran";
  const first = `${job.id} needed ${ms(busy)} of the ${ms(windowOf(job))} from ${ms(job.release)}, in which ${share}.`;
  const instead = preference(job, rival?.job, evidence);
  if (load <= 1 || losses.length === 1) {
    const held = rivals.reduce((sum, one) => sum + evidence.demandOf(one.job).busy, 0);
    return [first, `Give it a deadline of ${atLeast(Math.max(behind, windowOf(job)) + held)}.${instead}`];
  }

  const own = all.filter(({ job: { release } }) => release >= span.from && release < span.to);
  const others = load - own.reduce((sum, ending) => sum + evidence.demandOf(ending.job).busy, 0) / length;
  const cause = `From ${figure(span.from)} to ${ms(span.to)} the load was ${load.toFixed(2)} with overhead, and ${Math.max(others, 0).toFixed(2)} without this task. ${first}`;
  const cure =
    others < 0.9
      ? `The board has room for one of its jobs in ${atLeast(busy / (FULLEST - others))}: ask no more often.`
      : `${percent(load - 1, load)} of all the work must go.`;
  const merge =
    busy > 2 * work
      ? ` Overhead is ${percent(busy - work, busy)} of its need, so merge short steps and tasks.`
      : "";
  return [cause, cure + merge + instead];
};

const EXPLANATIONS = {
  unfit,
  blocked,
  stalled,
  overrun,
  waiting,
  storm,
  unheard,
  full,
  overload,
  error,
  cancelled: ([{ at }]) => [
    `The application cancelled it, first at ${ms(at)}.`,
    "Release it only when it is wanted.",
  ],
} satisfies Record<string, Explanation>;

/** The kinds are tried from the job's own faults outwards. */
function kindOf(loss: Ending, gap: Microseconds, evidence: Evidence): Cause["kind"] {
  const { job, outcome } = loss;
  if (outcome === "error" || outcome === "cancelled" || outcome === "full") return outcome;
  const { steps, busy, alone, behind } = evidence.demandOf(job);
  const window = windowOf(job);
  const waited = evidence.waited.get(job) ?? 0;
  if (loss.waiting || (waited > 0 && waited + behind > window)) return "waiting";
  if (outcome === "overrun" || (evidence.ran.get(job) ?? 0) > job.cost + ROUNDING) return "overrun";

  // A period or an edge is lost once the next one comes, whatever its deadline.
  const isUnreleased = outcome === "skipped" || outcome === "masked";
  const step = evidence.blocker(job);
  if (step && (overlap(step, job) + alone > window || (isUnreleased && step.to >= job.release + gap)))
    return "blocked";
  if (alone > window || job.cost > window) return "unfit";
  if (outcome === "masked") {
    if (gap < Math.max(evidence.needsOf(job, job.cost, steps).busy, busy)) return "storm";
    if (evidence.rivals(job).length === 0) return "unheard";
  }
  const pause = evidence.pause(loss);
  return pause && pause.to - pause.from > Math.max(Math.min(window - alone, gap), 2 * (behind - busy))
    ? "stalled"
    : "overload";
}

/** For each task that lost work, with its largest cause first. `groupOf` names a job's task, or leaves the job out. */
export function causesOf(run: BoardRun, groupOf = (job: Job): string | undefined => job.task): Cause[] {
  if (run.endings.every(({ outcome }) => outcome === "completed")) return [];
  const evidence = new Evidence(run);
  const groups = new Map<string, Ending[]>();
  for (const ending of run.endings) {
    const name = groupOf(ending.job);
    if (name !== undefined) (groups.get(name) ?? groups.set(name, []).get(name)!).push(ending);
  }
  return [...groups].flatMap(([task, all]) => {
    const kinds = new Map<Cause["kind"], Ending[]>();
    all.forEach((ending, index) => {
      if (ending.outcome === "completed") return;
      const gaps = [all[index - 1], all[index + 1]].map((other) =>
        Math.abs((other?.job.release ?? Infinity) - ending.job.release),
      );
      const kind = kindOf(ending, Math.min(...gaps), evidence);
      (kinds.get(kind) ?? kinds.set(kind, []).get(kind)!).push(ending);
    });
    return [...kinds]
      .map(([kind, losses]) => {
        const [cause, cure] = EXPLANATIONS[kind](losses, all, evidence);
        return { task, kind, lost: losses.length, cause, cure };
      })
      .sort((a, b) => b.lost - a.lost);
  });
}
