/** Where a board's time and memory went, and what befell it. The text, the page and the JSON all take it from here. */
import type { Stats } from "../../firmware/api";
import { inUserUnits, type Microseconds } from "../model";
import { describeNetwork, type NetworkReport } from "../virtual/traffic";
import { formatNumber, listOf, ms, percent, plural, quote } from "../workload/wording";
import type { BoardRun, Conduct, Facts, Incident, IncidentKind } from "./facts";

/** An application's run has the rest. */
export type Reported = BoardRun & { stats?: Record<string, Stats>; network?: NetworkReport };

/** What fails a check, unless it is allowed. */
export const FAULTS = ["errors", "edges", "memory", "storage", "watchdog", "restart"] as const;
export type Fault = (typeof FAULTS)[number];

const SPANS: [unit: string, length: Microseconds][] = [
  ["days", 86_400e6],
  ["h", 3600e6],
  ["min", 60e6],
  ["s", 1e6],
];

/** To three figures, since no meter is better. */
const roughly = (number: number): number => Number(number.toPrecision(3));

function span(time: Microseconds): string {
  const [unit, length] = SPANS.find(([, length]) => time >= 2 * length) ?? ["ms", 1000];
  return `${formatNumber(roughly(time / length))} ${unit}`;
}

const INCIDENTS: Record<IncidentKind, (count: number) => string> = {
  memory: () => "The board ran out of memory",
  storage: () => "The board's storage was full",
  edges: (count) => `${plural(count, "edge")} overflowed the platform's queue, the first`,
  watchdog: () => "The watchdog restarted the board",
  restart: () => "The board restarted",
  "deep-sleep": () => "The board went into deep sleep",
};

function describeIncident(kind: IncidentKind, { count, at, detail }: Incident): string {
  const again = count > 1 && kind !== "edges" ? ` (${plural(count, "time")} in all)` : "";
  return `${INCIDENTS[kind](count)} at ${span(at)}${again}${detail && `: ${detail}`}`;
}

/** A task's error, or an incident, in a sentence. */
export function troublesOf({ facts, endings }: BoardRun): { kind: Fault | IncidentKind; text: string }[] {
  const failures = endings.filter(({ outcome }) => outcome === "error");
  const errors = Object.entries(facts.conduct).flatMap(([name, { error }]) => {
    const own = failures.filter(({ job }) => job.task === name);
    if (error === undefined && own.length === 0) return [];
    const what =
      error === undefined ? "had its promise rejected" : `threw ${JSON.stringify(error.slice(0, 200))}`;
    const when =
      own.length > 0 ? ` at ${span(own[0].at)}, and lost ${plural(own.length, "job")} to errors` : "";
    return { kind: "errors" as const, text: `${quote(name)} ${what}${when}` };
  });
  const incidents = Object.entries(facts.incidents ?? {}) as [IncidentKind, Incident][];
  return [...incidents.map(([kind, one]) => ({ kind, text: describeIncident(kind, one) })), ...errors];
}

/** The most that any task of this name declares. */
export function declaredCost({ tasks }: Facts, name: string): Microseconds | undefined {
  const costs = tasks.flatMap((task) => (task.name === name ? (task.cost ?? []) : []));
  return costs.length > 0 ? Math.max(...costs) : undefined;
}

export const TIME_COLUMNS = ["Cost", "Metered"];

/** A task's declared cost, and its longest job by the meter. */
export function timeCells(facts: Facts, name: string): string[] {
  const metered = Object.hasOwn(facts.conduct, name) ? facts.conduct[name].metered : undefined;
  const cell = (time?: Microseconds) => (time === undefined ? "-" : ms(roughly(time)));
  return [cell(declaredCost(facts, name)), cell(metered?.job)];
}

/** Each with its label. */
export function readingsOf({ elapsed, busy, scheduler, asleep, memory }: Facts): [string, string][] {
  const readings: [string, string][] = [];
  if (elapsed && busy !== undefined) {
    const ours = scheduler ? `, and ${percent(scheduler, elapsed)} in the scheduler` : "";
    readings.push(["Busy", `${percent(busy, elapsed)} of the time${ours}`]);
  }
  if (elapsed && asleep) readings.push(["Awake", `${percent(elapsed - asleep, elapsed)} of the time`]);
  if (memory) {
    const [rest, peak] = [memory.rest, memory.peak].map((amount) => formatNumber(Math.round(amount)));
    const limit = Number.isFinite(memory.limit) ? `, of ${formatNumber(memory.limit)}` : "";
    readings.push(["Memory", `${rest} ${memory.unit} at rest, and ${peak} at most${limit}`]);
  }
  return readings;
}

/** A smaller share of a step is not worth naming. */
const COSTLY = 0.1;

function costlyLines({ lines = {} }: Facts, name: string): string {
  const all = Object.hasOwn(lines, name) ? lines[name] : [];
  const named = all
    .filter(({ time }) => time > 0 && time >= COSTLY * all[0].time)
    .slice(0, 3)
    .map(({ file, line, time }) => `${file.replace(/.*[\\/]/, "")}:${line} (${ms(roughly(time))})`);
  return named.length > 0 ? `. Its code costs most at ${listOf(named)}` : "";
}

function taskWarnings(facts: Facts, name: string, stats: Stats): string[] {
  const { longSteps, longestStep, skipped, storms } = stats;
  const { job = 0, step = 0 } = facts.conduct[name].metered ?? {};
  const cost = declaredCost(facts, name) ?? Infinity;
  // Where a declared cost made the step long, its lines are beside the point.
  const lines = step > 1000 * facts.setting.maxStep ? costlyLines(facts, name) : "";
  return [
    job > cost && `a job takes ${ms(roughly(job))} by the meter, and its cost is ${ms(cost)}`,
    longSteps &&
      `${plural(longSteps, "step")} over maxStep, the longest ${formatNumber(longestStep)} ms${lines}`,
    skipped && `${plural(skipped, "period")} skipped`,
    storms && `${plural(storms, "storm")} of edges, during which its pin was masked`,
  ].flatMap((text) => (text ? `${name}: ${text}` : []));
}

/** All that a reader should know of a run, besides its losses and its troubles. */
export function warningsOf({ facts, stats = {}, network }: Reported): string[] {
  const { memory, unpriced = [], incidents } = facts;
  const growth = incidents?.memory ? undefined : memory?.growth;
  const rate = growth && `${formatNumber(roughly(60 * growth.perSecond))} ${memory!.unit} a minute`;
  const end = growth && Number.isFinite(growth.fullAt) ? `, and will run out at ${span(growth.fullAt)}` : "";
  return [
    growth && `Memory in use grows by ${rate}${end}`,
    ...Object.entries(stats).flatMap(([name, counts]) => taskWarnings(facts, name, counts)),
    unpriced.length > 0 && `The meter has no price for ${listOf(unpriced)}, so the board may take longer`,
    network && describeNetwork(network),
  ].filter((text) => typeof text === "string");
}

export const troublesAndWarnings = (run: Reported): string[] => [
  ...troublesOf(run).map(({ text }) => text),
  ...warningsOf(run),
];

/** The same as figures, with times in ms. */
export function boardJson(run: Reported): object {
  const { setting, elapsed, busy, scheduler, asleep = 0, memory, conduct, lines = {} } = run.facts;
  const share = (time?: Microseconds) => (elapsed && time !== undefined ? time / elapsed : undefined);
  const inMs = (time?: Microseconds) => time && inUserUnits(Math.round(time));
  const taskJson = (name: string, { metered }: Conduct) => ({
    cost: inMs(declaredCost(run.facts, name)),
    metered: metered && { total: inMs(metered.total), job: inMs(metered.job), step: inMs(metered.step) },
    lines: Object.hasOwn(lines, name) ? lines[name].map((one) => ({ ...one, time: inMs(one.time) })) : [],
  });
  const growth = memory?.growth && { ...memory.growth, fullAt: inMs(memory.growth.fullAt) };
  const incidents = Object.entries(run.facts.incidents ?? {});
  return {
    name: setting.name,
    busy: share(busy),
    scheduler: share(scheduler),
    awake: share(elapsed && elapsed - asleep),
    memory: memory && { ...memory, growth },
    tasks: Object.fromEntries(Object.entries(conduct).map(([name, one]) => [name, taskJson(name, one)])),
    incidents: incidents.map(([kind, one]) => ({ kind, ...one, at: inMs(one.at) })),
    unpriced: run.facts.unpriced ?? [],
    warnings: troublesAndWarnings(run),
  };
}
