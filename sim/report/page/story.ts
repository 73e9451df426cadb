/** One job in words: under the pointer for one run, and in a panel for every run. */
import type { Job } from "../../model";
import { figure, ms } from "../../workload/wording";
import { explain, titleOf } from "../explain";
import { endingAt, type PageData, type RunColumns } from "./data";
import { byId, create } from "./dom";

function facts({ id, release, cost, deadline, value, critical }: Job): HTMLElement {
  const text = `release ${ms(release)}, cost ${ms(cost)}, deadline ${ms(deadline)}, value ${figure(value)}${critical ? ", critical" : ""}`;
  return create("p", "", create("b", "", id), " ", create("span", "quiet", text));
}

function fate(data: PageData, run: RunColumns, index: number): HTMLElement {
  const ending = endingAt(data, run, index);
  const verdict = `${titleOf(run.label)}: ${ending.outcome}.`;
  const tone = ending.outcome === "completed" ? "" : "bad";
  return create("p", "", create("b", tone, verdict), " ", explain(ending, run.label));
}

export function showTip(data: PageData, run: RunColumns, index: number | undefined, event: MouseEvent): void {
  const tip = byId("tip");
  tip.hidden = index === undefined;
  if (index === undefined) return;
  tip.replaceChildren(facts(endingAt(data, run, index).job), fate(data, run, index));
  const beside = (at: number, size: number, room: number) =>
    at + size + 30 > room ? at - size - 14 : at + 14;
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

export function showStory(data: PageData, job: Job | undefined): void {
  byId("story").hidden = !job;
  if (!job) return;
  const fates = data.runs.flatMap((run) => {
    const index = run.endings.job.findIndex((stored) => data.jobs.id[stored] === job.id);
    return index < 0 ? [] : fate(data, run, index);
  });
  byId("story-text").replaceChildren(facts(job), ...fates);
}
