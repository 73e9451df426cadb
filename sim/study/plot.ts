/** A sweep as a picture: in characters for a terminal, or as SVG. */
import { POLICIES, type PolicyName } from "../model";
import { titleOf } from "../report/explain";
import { formatNumber, printable } from "../workload/wording";
import type { Point } from "./sweep";

/** Okabe and Ito's colours, and a dash each, so that lines which coincide can still be told apart. */
const STYLES: Record<PolicyName, { mark: string; colour: string; dash: string }> = {
  dstar: { mark: "*", colour: "#0072b2", dash: "none" },
  dover: { mark: "o", colour: "#009e73", dash: "9 4" },
  edf: { mark: "e", colour: "#d55e00", dash: "9 3 2 3" },
  "best-effort": { mark: "b", colour: "#cc79a7", dash: "2 4" },
  triage: { mark: "t", colour: "#000000", dash: "none" },
};

/** Round loads, from 0 to the first at or past the highest. */
function loadTicks(points: Point[]): number[] {
  const highest = points.at(-1)!.load;
  const power = 10 ** Math.floor(Math.log10(highest / 8));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((step) => highest / step <= 8)!;
  return Array.from({ length: Math.ceil(highest / step - 1e-9) + 1 }, (_, index) => index * step);
}

const ROWS = 20;
const COLUMNS = 64;

export function textPlot(points: Point[]): string {
  const ticks = loadTicks(points);
  const column = (load: number) => Math.round((load / ticks.at(-1)!) * COLUMNS);
  const grid = Array.from({ length: ROWS + 1 }, () => Array<string>(COLUMNS + 1).fill(" "));
  const cells = (percentage: number) => grid[ROWS - Math.round((percentage / 100) * ROWS)];

  points.slice(1).forEach((to, index) => {
    const from = points[index];
    const [left, right] = [column(from.load), column(to.load)];
    for (let x = left + 1; x < right; x++) {
      const part = (x - left) / (right - left);
      cells(from.optimum.lower * (1 - part) + to.optimum.lower * part)[x] = ".";
    }
  });
  for (const { load, policies, optimum } of points) {
    const x = column(load);
    for (const policy of POLICIES) {
      if (Number.isNaN(policies[policy])) continue;
      const row = cells(policies[policy]);
      row[x] = row[x] === " " ? STYLES[policy].mark : "#";
    }
    if (cells(optimum.lower)[x] === " ") cells(optimum.lower)[x] = ".";
  }

  const lines = grid.map((row, index) => {
    const label = index % 4 === 0 ? `${100 - (100 * index) / ROWS}%` : "";
    return `${label.padStart(4)} |${row.join("")}`.trimEnd();
  });
  const axis = ticks.reduce((line, tick) => line.padEnd(6 + column(tick)) + formatNumber(tick), "");
  const key = POLICIES.map((policy) => `${STYLES[policy].mark} ${titleOf(policy)}`).join("   ");
  return [
    ...lines,
    `     +${"-".repeat(COLUMNS + 1)}`,
    `${axis}  load`,
    `      ${key}   # several   . optimum`,
  ].join("\n");
}

const escape = (text: string) =>
  printable(text).replace(/[&<>]|[\p{Cs}\ufffe\uffff]/gu, (character) =>
    character > ">" ? "\ufffd" : `&#${character.charCodeAt(0)};`,
  );

const PANEL = { width: 380, height: 280 };

const stroke = (policy: PolicyName) =>
  `fill="none" stroke="${STYLES[policy].colour}" stroke-width="2" stroke-dasharray="${STYLES[policy].dash}"`;

/** `whole` is the figure that counts as 100% at a point. */
function panel(points: Point[], left: number, heading: string, whole: (point: Point) => number): string[] {
  const ticks = loadTicks(points);
  const x = (load: number) => ((load / ticks.at(-1)!) * PANEL.width).toFixed(1);
  const y = (percentage: number) => (PANEL.height * (1 - percentage / 100)).toFixed(1);
  const share = (point: Point, figure: number) => (whole(point) === 0 ? 100 : (100 * figure) / whole(point));
  const known = (figure: (point: Point) => number) => points.filter((point) => !Number.isNaN(figure(point)));
  const line = (figure: (point: Point) => number) =>
    known(figure).map((point) => `${x(point.load)},${y(share(point, figure(point)))}`);
  const band = [...line(({ optimum }) => optimum.lower), ...line(({ optimum }) => optimum.upper).reverse()];
  return [
    `<g transform="translate(${left} 84)">`,
    `<text y="-14" font-weight="bold">${heading}</text>`,
    ...[0, 20, 40, 60, 80, 100].map(
      (level) =>
        `<path d="M0 ${y(level)}h${PANEL.width}" stroke="#e3e3e3"/>` +
        `<text x="-8" y="${y(level)}" dy="4" text-anchor="end">${level}%</text>`,
    ),
    ...ticks.map(
      (tick) =>
        `<text x="${x(tick)}" y="${PANEL.height + 18}" text-anchor="middle">${formatNumber(tick)}</text>`,
    ),
    `<text x="${PANEL.width / 2}" y="${PANEL.height + 38}" text-anchor="middle">load</text>`,
    `<polygon points="${band.join(" ")}" fill="#d0d0d0" stroke="#888"/>`,
    ...POLICIES.flatMap((policy) => [
      `<polyline points="${line(({ policies }) => policies[policy]).join(" ")}" ${stroke(policy)}/>`,
      ...known(({ policies }) => policies[policy]).map((point) => {
        const level = share(point, point.policies[policy]);
        const tip = `${titleOf(policy)} at load ${formatNumber(point.load)}: ${level.toFixed(1)}%`;
        return `<circle cx="${x(point.load)}" cy="${y(level)}" r="2.5" fill="${STYLES[policy].colour}"><title>${tip}</title></circle>`;
      }),
    ]),
    "</g>",
  ];
}

export function svgPlot(points: Point[], title: string): string {
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 920 460" width="920" height="460" font-family="sans-serif" font-size="13" fill="#222" role="img">`,
    `<title>${escape(title)}</title>`,
    `<rect width="920" height="460" fill="#fff"/>`,
    `<text x="60" y="32" font-size="15">${escape(title)}</text>`,
    ...panel(points, 60, "Share of the value offered", () => 100),
    ...panel(points, 515, "Share of the optimum's upper bound", ({ optimum }) => optimum.upper),
    ...POLICIES.map(
      (policy, index) =>
        `<path d="M${60 + 115 * index} 435h32" ${stroke(policy)}/>` +
        `<text x="${100 + 115 * index}" y="439">${titleOf(policy)}</text>`,
    ),
    `<rect x="${60 + 115 * POLICIES.length}" y="430" width="32" height="10" fill="#d0d0d0" stroke="#888"/>`,
    `<text x="${100 + 115 * POLICIES.length}" y="439">optimum, between its bounds</text>`,
    "</svg>",
    "",
  ].join("\n");
}
