/** One or more runs as a page that needs no other file and no network. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { InputError } from "../errors";
import type { Run } from "../model";
import { packageFile } from "../paths";
import { figure, formatNumber, percent, plural, printable } from "../workload/wording";
import { readingsOf, TIME_COLUMNS, timeCells, troublesAndWarnings } from "./board";
import { type Cause, causesOf } from "./causes";
import { titleOf } from "./explain";
import { isOnBoard } from "./facts";
import { toPageData } from "./page-data";
import { Tally } from "./tally";

/** The most jobs in each run of a page. */
export const PAGE_JOBS = 500_000;

const escape = (text: string) => printable(text).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

function bundleScript(): string {
  // Loaded here, because it starts a process.
  const { buildSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const entryPoints = [packageFile("sim/report/page/main.ts")];
  const options = { bundle: true, minify: true, write: false, target: "es2022", tsconfigRaw: "{}" } as const;
  return buildSync({ entryPoints, ...options }).outputFiles[0].text;
}

const swatch = (index: number) => `style="--run: var(--run-${index % 6})"`;

function card(run: Run, title: string, { total }: Tally, index: number): string {
  const readings = isOnBoard(run) ? readingsOf(run.facts) : [];
  const dropped = total.dropped ? `${formatNumber(total.dropped)} dropped: ${total.reasons}` : "None dropped";
  return `<article class="card" ${swatch(index)}>
<h2>${title}</h2>
<p><strong>${escape(percent(total.value, total.offered))}</strong> of the value <span class="quiet whole">${figure(total.value)} of ${figure(total.offered)}</span></p>
<div class="meter"><div style="width: ${(100 * total.value) / (total.offered || 1)}%"></div></div>
<p class="quiet">${plural(total.completed, "job")} completed. ${dropped}.</p>
${readings.map(([label, text]) => `<p class="quiet">${label}: ${text}.</p>`).join("\n")}
</article>`;
}

function taskTable([first]: Run[], titles: string[], tallies: Tally[]): string {
  const names = [...new Set(tallies.flatMap(({ tasks }) => [...tasks.keys()]))];
  if (names.length === 0) return "";
  const facts = isOnBoard(first) && first.facts.tasks.length > 0 ? first.facts : undefined;
  const rows = names.map((name) => {
    const times = facts ? timeCells(facts, name).map((cell) => `<td>${cell}</td>`) : [];
    const counts = tallies.map(({ tasks }) => tasks.get(name));
    const cells = counts.map((count) =>
      count?.dropped
        ? `<td><span class="bad">${escape(percent(count.dropped, count.released))}</span> <span class="quiet">${count.reasons}</span></td>`
        : '<td class="quiet">-</td>',
    );
    const released = Math.max(...counts.map((count) => count?.released ?? 0));
    return `<tr><td>${escape(name)}</td><td>${formatNumber(released)}</td>${[...times, ...cells].join("")}</tr>`;
  });
  const headings = [...(facts ? TIME_COLUMNS : []), ...titles.map((title) => `Shed by ${title}`)];
  return `<section id="tasks"><h2>Tasks</h2><div class="wide"><table>
<thead><tr><th>Task</th><th>Jobs</th>${headings.map((heading) => `<th>${heading}</th>`).join("")}</tr></thead>
<tbody>${rows.join("\n")}</tbody></table></div></section>`;
}

/** What tells a row's run from the others, if there are any. */
const tag = (titles: string[], index: number): string =>
  titles.length > 1 ? ` <span class="quiet">${titles[index]}</span>` : "";

function warnings(runs: Run[], titles: string[]): string {
  const texts = runs.map((run) => (isOnBoard(run) ? troublesAndWarnings(run) : []));
  const items = texts.flatMap((own, run) => own.map((text) => `<li>${escape(text)}${tag(titles, run)}</li>`));
  if (items.length === 0) return "";
  return `<section id="warnings"><h2>Warnings</h2><ul>${items.join("\n")}</ul></section>`;
}

/** The causes of each board's losses, and the notes on an application. */
function findings(runs: (Run & { notes?: string[] })[], titles: string[], causes?: Cause[]): string {
  const rows = runs.flatMap((run, index) =>
    (causes ?? (isOnBoard(run) ? causesOf(run) : [])).map(({ task, lost, cause, cure }) => {
      const story = escape(cause) + (cure ? `<br><strong>Cure:</strong> ${escape(cure)}` : "");
      const cells = [escape(task) + tag(titles, index), formatNumber(lost), story];
      return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
    }),
  );
  const notes = new Set(runs.flatMap((run) => run.notes ?? []));
  const paragraphs = [...notes].map((note) => `<p class="quiet">${escape(note)}</p>`);
  const table = `<h2>Causes</h2><table>
<thead><tr><th>Task</th><th>Lost</th><th>Cause</th></tr></thead>
<tbody>${rows.join("\n")}</tbody></table>`;
  return `<section id="causes">${rows.length > 0 ? table : ""}${paragraphs.join("\n")}</section>`;
}

/** `causes` is for a lone run, whose cures have been tried. */
export function renderHtml(runs: Run[], { title, causes }: { title: string; causes?: Cause[] }): string {
  const longest = Math.max(0, ...runs.map((run) => run.endings.length));
  if (longest > PAGE_JOBS) {
    const excess = `${formatNumber(longest)} jobs are over the limit of ${formatNumber(PAGE_JOBS)}`;
    throw new InputError(`${excess} for --html: give a shorter --until`);
  }
  const titles = runs.map((run) => escape(titleOf(run.label)));
  const tallies = runs.map((run) => Tally.of(run));
  const script = bundleScript();
  const hash = createHash("sha256").update(script).digest("base64");
  const asset = (name: string) => readFileSync(packageFile("sim/report/page", name), "utf8");
  const parts: Record<string, string> = {
    title: escape(title),
    policy: `default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-${hash}'`,
    style: `<style>${asset("page.css")}</style>`,
    cards: tallies.map((tally, index) => card(runs[index], titles[index], tally, index)).join("\n"),
    warnings: warnings(runs, titles),
    findings: findings(runs, titles, causes),
    tasks: taskTable(runs, titles, tallies),
    // With no "<" in it, no name can end the element.
    data: `<script type="application/json" id="data">${JSON.stringify(toPageData(runs)).replaceAll("<", "\\u003c")}</script>`,
    script: `<script>${script}</script>`,
  };
  return asset("page.html").replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name]);
}
