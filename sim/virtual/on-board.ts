/** Runs a workload through the built runtime, on a virtual board. */
import { Limit } from "../../firmware/numbers";
import type { BoardModel } from "../board-model";
import { InputError } from "../errors";
import type { Job, PolicyName, Workload } from "../model";
import type { BoardRun } from "../report/facts";
import { formatNumber, quote } from "../workload/wording";
import { Collector } from "./collector";
import { addCosts } from "./costs";
import { replayOnEspruino } from "./espruino/replay";
import { LIMITS } from "./limits";
import { replayOnNodemcu } from "./nodemcu";
import { planFor } from "./plan";
import { toRequest } from "./replay";

export interface BoardOptions {
  policy: PolicyName;
  /** For D-over. Default: the workload's importance ratio. */
  k?: number;
  /** In ms. Jobs are cut into steps of this length. Default: the board's. */
  maxStep?: number;
  /** Default: enough for the workload, up to the runtime's limit. */
  capacity?: number;
  /** Multiplies the scheduler's metered time. */
  slowdown?: number;
}

/** The most that `create` takes. */
const MOST_CAPACITY = 1024;

function checkLimits(job: Job): Job {
  const amounts = { cost: job.cost, "relative deadline": job.deadline - job.release, value: job.value };
  const [name] = Object.entries(amounts).find(([, amount]) => amount > Limit.Longest * 1000) ?? [];
  if (!name) return job;
  const most = formatNumber(Limit.Longest);
  throw new InputError(`job ${quote(job.id)}: on a board, the ${name} is at most ${most}`);
}

function hasCritical(workload: Workload): boolean {
  const next = workload.open();
  let job = next();
  while (job && !job.critical) job = next();
  return job !== undefined;
}

export async function runOnBoard(workload: Workload, board: BoardModel, options: BoardOptions) {
  if (workload.count > LIMITS.jobs) {
    const counts = `${formatNumber(LIMITS.jobs)} jobs, not ${formatNumber(workload.count)}`;
    throw new InputError(`a virtual board runs up to ${counts}: give a shorter --until`);
  }
  const { policy, k = workload.importanceRatio, maxStep = board.maxStep, slowdown = 1 } = options;
  const plan = { ...planFor({ ...board, maxStep }, policy, policy === "dover" ? k : undefined), slowdown };
  const cursor = workload.open();
  const replay = {
    // A lost job keeps its slot until the step in progress ends, so the workload's peak is not enough.
    capacity: options.capacity ?? Math.min(2 * workload.peak + 16, MOST_CAPACITY),
    critical: hasCritical(workload),
    next() {
      const job = cursor();
      return job && toRequest(checkLimits(job));
    },
  };
  const collector = new Collector(plan, { nextJob: workload.open() });
  await (board.platform === "espruino" ? replayOnEspruino : replayOnNodemcu)(plan, replay, collector);
  const { label, value, offered, endings, slices, facts } = collector.finish();
  const run: BoardRun = { label, value, offered, endings, slices, facts };
  await addCosts(run, plan);
  return run;
}
