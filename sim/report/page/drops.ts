/** The list of dropped jobs, a page at a time. */
import { figure, formatNumber } from "../../workload/wording";
import { explain, titleOf } from "../explain";
import { isDropped, type PageEnding, type PageRun } from "./data";
import { byId, create } from "./dom";

const PAGE_ROWS = 25;

type OnChoose = (run: number, ending: PageEnding) => void;

export function listDrops(runs: PageRun[], lanes: string[], onChoose: OnChoose): void {
  const select = byId<HTMLSelectElement>("drops-run");
  const filter = byId<HTMLInputElement>("drops-filter");
  const previous = byId<HTMLButtonElement>("drops-previous");
  const next = byId<HTMLButtonElement>("drops-next");
  let matches: PageEnding[] = [];
  let first = 0;

  function row(ending: PageEnding): HTMLElement {
    const run = runs[select.selectedIndex];
    const link = create("button", "", ending.job.id);
    link.onclick = () => onChoose(select.selectedIndex, ending);
    const cells = [link, figure(ending.job.value), ending.outcome, explain(ending, run.label)];
    return create("tr", "", ...cells.map((cell) => create("td", "", cell)));
  }

  function turnTo(start: number): void {
    first = start;
    const shown = matches.slice(first, first + PAGE_ROWS);
    byId("drops-rows").replaceChildren(...shown.map(row));
    const [from, to, all] = [first + 1, first + shown.length, matches.length].map(formatNumber);
    byId("drops-count").textContent = shown.length ? `${from} to ${to} of ${all}` : "None";
    previous.disabled = first === 0;
    next.disabled = first + PAGE_ROWS >= matches.length;
  }

  function search(): void {
    const wanted = filter.value.trim().toLowerCase();
    const isWanted = ({ job, outcome }: PageEnding) =>
      [job.id, lanes[job.lane], outcome].some((text) => text.toLowerCase().includes(wanted));
    matches = runs[select.selectedIndex].endings.filter((ending) => isDropped(ending) && isWanted(ending));
    turnTo(0);
  }

  select.append(...runs.map((run) => create("option", "", titleOf(run.label))));
  select.hidden = runs.length === 1;
  select.onchange = filter.oninput = search;
  previous.onclick = () => turnTo(first - PAGE_ROWS);
  next.onclick = () => turnTo(first + PAGE_ROWS);
  search();
}
