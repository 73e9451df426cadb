/** The notes that only a whole run can give: a slip, and what a pass would not cover. */
import type { Facts } from "../report/facts";
import type { ApplicationRun } from "../virtual/collector";
import type { Plan } from "../virtual/plan";
import { plural, quote } from "../workload/wording";
import type { Notes } from "./notes";

function listed(names: string[]): string {
  const [...distinct] = new Set(names);
  return (
    distinct.slice(0, 5).map(quote).join(", ") +
    (distinct.length > 5 ? ` and ${distinct.length - 5} more` : "")
  );
}

function noteExtraSteps({ tasks, conduct, setting }: Facts, notes: Notes): void {
  for (const [name, { mostSteps, longest }] of Object.entries(conduct)) {
    const named = tasks.filter((task) => task.name === name);
    const allowed = named.reduce(
      (most, { cost = Infinity, steps }) =>
        Math.max(most, steps ?? Math.ceil(Math.max(cost, longest?.cost ?? 0) / (1000 * setting.maxStep))),
      1,
    );
    const subject = `the run of ${quote(name)}`;
    if (mostSteps <= 2 * allowed + 8 || notes.hasSaid(subject)) continue;
    notes.add(
      `${subject} was called ${plural(mostSteps, "time")} for one job, which declares ${plural(allowed, "step")}. ` +
        "It asks for another by returning true, as many calls do. Return nothing to end the job, or declare steps",
      named[0]?.line,
    );
  }
}

export function review({ facts, stats }: ApplicationRun, plan: Plan, notes: Notes): void {
  noteExtraSteps(facts, notes);
  const idle = Object.keys(stats).filter((name) => stats[name].asked === 0);
  if (idle.length > 0)
    notes.add(`nothing asked for a job of ${listed(idle)}, so this run says nothing about that work`);
  const seen = new Set<string>();
  for (const { name, line } of facts.tasks) {
    if (seen.has(name) && stats[name].lost > 0) {
      notes.add(
        `the tasks called ${quote(name)} are counted together. Name each one, to see which loses work`,
        line,
      );
    }
    seen.add(name);
  }
}
