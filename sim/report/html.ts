/** One or more runs as a page that needs no other file and no network. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { InputError } from "../errors";
import type { Run } from "../model";
import { packageFile } from "../paths";
import { figure, formatNumber, percent, plural, printable } from "../workload/wording";
import { causesOf } from "./causes";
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

function card(title: string, { total }: Tally, index: number): string {
  const dropped = total.dropped ? `${formatNumber(total.dropped)} dropped: ${total.reasons}` : "None dropped";
  return `<article class="card" ${swatch(index)}>
<h2>${title}</h2>
<p><strong>${escape(percent(total.value, total.offered))}</strong> of the value <span class="quiet whole">${figure(total.value)} of ${figure(total.offered)}</span></p>
<div class="meter"><div style="width: ${(100 * total.value) / (total.offered || 1)}%"></div></div>
<p class="quiet">${plural(total.completed, "job")} completed. ${dropped}.</p>
</article>`;
}

function taskTable(titles: string[], tallies: Tally[]): string {
  const names = [...new Set(tallies.flatMap(({ tasks }) => [...tasks.keys()]))];
  if (names.length === 0) return "";
  const rows = names.map((name) => {
    const counts = tallies.map(({ tasks }) => tasks.get(name));
    const cells = counts.map((count) =>
      count?.dropped
        ? `<td><span class="bad">${escape(percent(count.dropped, count.released))}</span> <span class="quiet">${count.reasons}</span></td>`
        : '<td class="quiet">-</td>',
    );
    const released = Math.max(...counts.map((count) => count?.released ?? 0));
    return `<tr><td>${escape(name)}</td><td>${formatNumber(released)}</td>${cells.join("")}</tr>`;
  });
  return `<section id="tasks"><h2>Shed per task</h2><div class="wide"><table>
<thead><tr><th>Task</th><th>Jobs</th>${titles.map((title) => `<th>${title}</th>`).join("")}</tr></thead>
<tbody>${rows.join("\n")}</tbody></table></div></section>`;
}

/** The causes of each board's losses, and the notes on an application. */
function findings(runs: (Run & { notes?: string[] })[], titles: string[]): string {
  const rows = runs.flatMap((run, index) =>
    (isOnBoard(run) ? causesOf(run) : []).map(({ task, lost, cause, cure }) => {
      const cells = [
        runs.length > 1 ? `${escape(task)} <span class="quiet">${titles[index]}</span>` : escape(task),
        formatNumber(lost),
        escape(cause),
        escape(cure),
      ];
      return `<tr>${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
    }),
  );
  const notes = [...new Set(runs.flatMap((run) => run.notes ?? []))].map(
    (note) => `<p class="quiet">${escape(note)}</p>`,
  );
  const table = `<h2>Causes</h2><table>
<thead><tr><th>Task</th><th>Lost</th><th>Cause</th><th>Cure</th></tr></thead>
<tbody>${rows.join("\n")}</tbody></table>`;
  return `<section id="causes">${rows.length > 0 ? table : ""}${notes.join("\n")}</section>`;
}

export function renderHtml(runs: Run[], { title }: { title: string }): string {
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
    cards: tallies.map((tally, index) => card(titles[index], tally, index)).join("\n"),
    findings: findings(runs, titles),
    tasks: taskTable(titles, tallies),
    // With no "<" in it, no name can end the element.
    data: `<script type="application/json" id="data">${JSON.stringify(toPageData(runs)).replaceAll("<", "\\u003c")}</script>`,
    script: `<script>${script}</script>`,
  };
  return asset("page.html").replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name]);
}
