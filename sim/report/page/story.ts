/** One job in words: under the pointer for one run, and in a panel for every run. */
import type { Ending, Job } from "../../model";
import { figure, ms } from "../../workload/wording";
import { explain, titleOf } from "../explain";
import { isDropped, type PageRun } from "./data";
import { byId, create } from "./dom";

function facts({ id, release, cost, deadline, value, critical }: Job): HTMLElement {
  const text = `release ${ms(release)}, cost ${ms(cost)}, deadline ${ms(deadline)}, value ${figure(value)}${critical ? ", critical" : ""}`;
  return create("p", "", create("b", "", id), " ", create("span", "quiet", text));
}

function fate({ label }: PageRun, ending: Ending): HTMLElement {
  const verdict = create("b", isDropped(ending) ? "bad" : "", `${titleOf(label)}: ${ending.outcome}.`);
  return create("p", "", verdict, " ", explain(ending, label));
}

export function showTip(run: PageRun, ending: Ending | undefined, event: MouseEvent): void {
  const tip = byId("tip");
  tip.hidden = !ending;
  if (!ending) return;
  tip.replaceChildren(facts(ending.job), fate(run, ending));
  const beside = (at: number, size: number, room: number) => at + (at + size + 30 > room ? -size - 14 : 14);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

export function showStory(runs: PageRun[], job: Job | undefined): void {
  byId("story").hidden = !job;
  if (!job) return;
  const fates = runs.map((run) =>
    run.endings.filter((one) => one.job.id === job.id).map((one) => fate(run, one)),
  );
  byId("story-text").replaceChildren(facts(job), ...fates.flat());
}
