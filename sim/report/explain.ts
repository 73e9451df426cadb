/** Why a job ended as it did, in words. The HTML page runs this too, so it needs nothing from Node. */
import type { Ending, Job, PolicyName } from "../model";
import { figure, formatNumber, ms } from "../workload/wording";

const POLICY_TITLES: Record<PolicyName | "timers", string> = {
  dstar: "D*",
  dover: "D-over",
  edf: "EDF",
  "best-effort": "best effort",
  triage: "triage",
  timers: "plain timers",
};

/** A run's label, with each policy under its usual name. */
export const titleOf = (label: string): string =>
  label.replace(
    /(?<![\w./-])(dstar|dover|edf|best-effort|timers)(?![\w./-])/g,
    (name) => POLICY_TITLES[name as PolicyName],
  );

const rival = (by: Job | undefined) => by?.id ?? "another job";

/** What D* weighs: the running job's value, and whatever was given up for that job. */
function stakeOf(running: Job | undefined, stake: number | undefined): string {
  if (stake === undefined) return `what was at stake in ${running?.id ?? "the running job"}`;
  if (!running) return `the ${figure(stake)} at stake`;
  if (stake <= running.value) return `${running.id}'s ${figure(stake)}`;
  const parts = `${running.id}'s ${figure(running.value)}, and ${figure(stake - running.value)} already given up`;
  return `the ${figure(stake)} at stake (${parts})`;
}

function rejection({ job, at, remaining, by, stake }: Ending, policy: string): string {
  const margin = at + remaining < job.deadline ? " and the scheduler's margin" : " to run";
  const start = `At ${ms(at)} it had to start, with ${ms(remaining)}${margin} before its deadline at ${ms(job.deadline)}`;
  const value = `Its value of ${figure(job.value)}`;
  if (by?.critical && !job.critical)
    return `${start}, but critical work left it no time: ${by.id} went first.`;
  if (policy.includes("triage")) {
    const held = by ? `, and ${by.id} held the processor` : "";
    return `At ${ms(at)} it could no longer finish, with ${ms(remaining)} to run and its deadline at ${ms(job.deadline)}. It stood behind better jobs${held}.`;
  }
  if (policy.includes("dover")) {
    const held = stake === undefined ? "the value" : `the ${figure(stake)}`;
    return `${start}, but ${rival(by)} was running. ${value} was not over 1 + √k times ${held} in running and preempted jobs.`;
  }
  return `${start}, but ${rival(by)} had no time to spare. ${value} did not exceed ${stakeOf(by, stake)}.`;
}

/** One or two sentences, with the numbers that decided. Names appear as they are: escape them for the medium. */
export function explain(ending: Ending, policyLabel: string): string {
  const { job, outcome, at, remaining, by, stake } = ending;
  const left = `${remaining === job.cost ? "all" : ms(remaining)} of its ${ms(job.cost)} left`;
  if (outcome !== "completed" && policyLabel.includes("optimum")) {
    return `The best schedule leaves out its ${ms(job.cost)}, worth ${figure(job.value)}.`;
  }
  if (policyLabel.includes("best-effort") && (outcome === "overthrown" || outcome === "rejected")) {
    const density = formatNumber(job.value / Math.max(remaining, 1));
    return `At ${ms(at)} not every job could meet its deadline. With a value of ${figure(job.value)} and ${ms(remaining)} to run, it was worth the least per ms (${density}) of the jobs up to the first late one.`;
  }
  switch (outcome) {
    case "completed":
      return at <= job.deadline
        ? `It completed at ${ms(at)}, with ${ms(job.deadline - at)} to spare.`
        : `It completed at ${ms(at)}, ${ms(at - job.deadline)} late.`;
    case "infeasible": {
      const window = job.deadline - job.release;
      return job.cost > window
        ? `It needs ${ms(job.cost)}, and its deadline is only ${ms(window)} after its release.`
        : `Its ${ms(job.cost)}, with the scheduler's margin, did not fit between ${ms(at)} and its deadline at ${ms(job.deadline)}.`;
    }
    case "discarded":
      return `It arrived at ${ms(job.release)} while ${rival(by)} was being rescued, with no time to spare. Its value of ${figure(job.value)} did not exceed ${stakeOf(by, stake)}.`;
    case "rejected":
      return rejection(ending, policyLabel);
    case "overthrown": {
      const value = by ? `${by.id}'s value of ${figure(by.value)}` : "Its rival's value";
      return `At ${ms(at)} it had ${left} and no time to spare, and ${rival(by)} had to start. ${value} exceeded ${stakeOf(job, stake)}.`;
    }
    case "late":
      return `It did all its work, but ended at ${ms(at)}, ${ms(at - job.deadline)} after its deadline.`;
    case "skipped":
      return `Its period came due at ${ms(at)}, and passed without a job.`;
    case "masked":
      return `Its edge came at ${ms(at)}, and released no job: the pin was masked, or the edge was never delivered.`;
    case "missed":
      if (ending.waiting)
        return `At ${ms(at)} it was still waiting, with its deadline at ${ms(job.deadline)}.`;
      return at < job.deadline
        ? `At ${ms(at)} it had ${left}. With the scheduler's margin, that no longer fitted before ${ms(job.deadline)}.`
        : `Its deadline came at ${ms(job.deadline)}, with ${left}.`;
    case "full":
      return `At ${ms(at)} the pool was full, and its value of ${figure(job.value)} was the lowest.`;
    case "overrun":
      return `It used up its cost of ${ms(job.cost)}, and by ${ms(at)} idle time had not sufficed to finish it.`;
    case "error":
      return ending.waiting
        ? `The promise that it waited for was rejected at ${ms(at)}.`
        : `Its run function threw an error at ${ms(at)}.`;
    case "cancelled":
      return `It was cancelled at ${ms(at)}.`;
  }
}
