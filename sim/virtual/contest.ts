/** One application under plain timers and under each policy, and whether it needs a scheduler at all. */
import { POLICIES } from "../model";
import { Tally, titleOf } from "../report";
import { formatNumber, percent, quote } from "../workload/wording";
import { type ApplicationOptions, runApplication } from "./application";
import type { ApplicationRun } from "./collector";
import type { BoardPolicy } from "./plan";
import { UNKNOWN_COST } from "./probe/plain-timers";

export interface Entrant {
  policy: BoardPolicy;
  run: ApplicationRun;
  tally: Tally;
}

/** A scheduler that gains less than this share of the value is not worth its memory. */
const WORTHWHILE = 0.01;

const shareOf = ({ run }: Entrant): number => (run.offered > 0 ? run.value / run.offered : 1);
const shown = ({ run }: Entrant): string => percent(run.value, run.offered);
const criticalLosses = ({ run }: Entrant): number =>
  run.endings.filter(({ job, outcome }) => job.critical && outcome !== "completed").length;

function judge(timers: Entrant, ours: Entrant[]) {
  const [best] = ours.toSorted((a, b) => criticalLosses(a) - criticalLosses(b) || shareOf(b) - shareOf(a));
  const enough = (verdict: string) => ({ best: timers.policy, timersSuffice: true, verdict });
  const title = titleOf(best.policy);
  if (timers.tally.total.released === 0)
    return enough("No job was asked for, so there is nothing to compare.");
  if (timers.tally.total.dropped === 0) {
    return enough(
      "Plain timers are good enough for this run: they meet every deadline. Try your worst case, with --script or --scale.",
    );
  }
  const saved = criticalLosses(timers) - criticalLosses(best);
  if (saved <= 0 && shareOf(best) < shareOf(timers) + WORTHWHILE) {
    return enough(
      `Plain timers are as good as any policy in this run: they earn ${shown(timers)} of the value, and ${title} earns ${shown(best)}. dstar sim says why work is lost.`,
    );
  }
  const valueOf = ({ tally }: Entrant, task: string) => tally.tasks.get(task)?.value ?? 0;
  const gain = (task: string) => valueOf(best, task) - valueOf(timers, task);
  const [task] = [...best.tally.tasks.keys()].sort((a, b) => gain(b) - gain(a));
  const inTime = ({ tally }: Entrant) => formatNumber(tally.tasks.get(task)?.completed ?? 0);
  const detail =
    saved > 0
      ? `It loses ${formatNumber(criticalLosses(best))} critical jobs, and they lose ${formatNumber(criticalLosses(timers))}.`
      : `It gains most on ${quote(task)}, with ${inTime(best)} jobs in time against ${inTime(timers)}.`;
  const verdict = `Use ${title}: it earns ${shown(best)} of the value, and plain timers earn ${shown(timers)}. ${detail}`;
  return { best: best.policy, timersSuffice: false, verdict };
}

/** A value that follows a learned cost differs from run to run. Each gets the time that the task took on timers. */
function revalue(run: ApplicationRun, { facts }: ApplicationRun): void {
  const learned = new Set(facts.tasks.flatMap(({ name, cost }) => (cost === undefined ? name : [])));
  run.value = run.offered = 0;
  for (const { job, outcome } of run.endings) {
    if (learned.has(job.task!) && Math.abs(job.value - job.cost) <= 1) {
      job.value = facts.conduct[job.task!].longest?.ran || UNKNOWN_COST * 1000;
    }
    run.offered += job.value;
    if (outcome === "completed") run.value += job.value;
  }
}

/** Plain timers are the first entrant. Any policy in `options` is ignored, and notes are passed on only once. */
export async function runContest(file: string, options: ApplicationOptions) {
  // The real scheduler goes first, because plain timers check no argument.
  const policies: BoardPolicy[] = [...POLICIES.filter((name) => name !== "best-effort"), "timers"];
  const runs: ApplicationRun[] = [];
  for (const policy of policies) {
    const note = runs.length === 0 ? options.note : undefined;
    runs.push(await runApplication(file, { ...options, policy, note }));
  }
  const ours = runs.map((run, index): Entrant => {
    revalue(run, runs.at(-1)!);
    return { policy: policies[index], run, tally: Tally.of(run, Object.keys(run.stats)) };
  });
  const timers = ours.pop()!;
  return { entrants: [timers, ...ours], ...judge(timers, ours) };
}

export type Contest = Awaited<ReturnType<typeof runContest>>;
