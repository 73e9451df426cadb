/** The list of dropped jobs, a page at a time. */
import { figure, formatNumber } from "../../workload/wording";
import { explain, titleOf } from "../explain";
import { COMPLETED, endingAt, type PageData } from "./data";
import { byId, create } from "./dom";

const PAGE_ROWS = 25;

export function listDrops(data: PageData, onChoose: (run: number, ending: number) => void): void {
  const select = byId<HTMLSelectElement>("drops-run");
  const filter = byId<HTMLInputElement>("drops-filter");
  const previous = byId<HTMLButtonElement>("drops-previous");
  const next = byId<HTMLButtonElement>("drops-next");
  let matches: number[] = [];
  let first = 0;

  function row(index: number): HTMLElement {
    const run = data.runs[select.selectedIndex];
    const ending = endingAt(data, run, index);
    const link = create("button", "", ending.job.id);
    link.onclick = () => onChoose(select.selectedIndex, index);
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
    const { job, outcome } = data.runs[select.selectedIndex].endings;
    const wanted = filter.value.trim().toLowerCase();
    const textsOf = (index: number) => [
      data.jobs.id[job[index]],
      data.lanes[data.jobs.lane[job[index]]],
      data.outcomes[outcome[index]],
    ];
    matches = [...job.keys()].filter(
      (index) =>
        outcome[index] !== COMPLETED && textsOf(index).some((text) => text.toLowerCase().includes(wanted)),
    );
    turnTo(0);
  }

  select.append(...data.runs.map((run) => create("option", "", titleOf(run.label))));
  select.hidden = data.runs.length === 1;
  select.onchange = filter.oninput = search;
  previous.onclick = () => turnTo(first - PAGE_ROWS);
  next.onclick = () => turnTo(first + PAGE_ROWS);
  search();
}
