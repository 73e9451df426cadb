/** A run in the Trace Event Format, which Perfetto and chrome://tracing open. Its times are microseconds. */
import { inUserUnits, type Run } from "../model";
import { explain, titleOf } from "./explain";
import { assignLanes } from "./lanes";
import { overloadOf } from "./overload";

const pid = 1;
const OVERLOAD_TRACK = 1;

function* events(run: Run): Generator<object> {
  const { label, endings, slices, waits = [] } = run;
  const jobs = endings.map(({ job }) => job);
  const { names, indices } = assignLanes(jobs);
  const tracks = new Map(jobs.map((job, index) => [job.id, OVERLOAD_TRACK + 1 + indices[index]]));

  yield { ph: "M", name: "process_name", pid, args: { name: titleOf(label) } };
  for (const [index, name] of ["overload", ...names].entries()) {
    const tid = OVERLOAD_TRACK + index;
    yield { ph: "M", name: "thread_name", pid, tid, args: { name: name || "jobs" } };
    yield { ph: "M", name: "thread_sort_index", pid, tid, args: { sort_index: index } };
  }
  for (const { from, to } of overloadOf(run)) {
    yield { ph: "X", name: "overload", cat: "overload", pid, tid: OVERLOAD_TRACK, ts: from, dur: to - from };
  }
  for (const { job, from, to } of slices) {
    yield { ph: "X", name: job.id, cat: "run", pid, tid: tracks.get(job.id), ts: from, dur: to - from };
  }
  // Waits may overlap one another and other jobs' steps, which only asynchronous events can.
  for (const [id, { job, from, to }] of waits.entries()) {
    const wait = { name: `${job.task ?? job.id} waits`, cat: "wait", id, pid, tid: tracks.get(job.id) };
    yield { ph: "b", ...wait, ts: from, args: { job: job.id } };
    yield { ph: "e", ...wait, ts: to };
  }
  for (const ending of endings) {
    const { job, outcome, at } = ending;
    const instant = { ph: "i", s: "t", pid, tid: tracks.get(job.id) };
    const [cost_ms, deadline_ms, value] = [job.cost, job.deadline, job.value].map(inUserUnits);
    const args = { job: job.id, cost_ms, deadline_ms, value, outcome };
    yield { ...instant, name: "released", cat: "release", ts: job.release, args };
    if (outcome === "completed") continue;
    const why = explain(ending, label);
    yield { ...instant, name: outcome, cat: "drop", ts: at, args: { job: job.id, why } };
  }
  const completed = endings.filter(({ outcome }) => outcome === "completed");
  let earned = 0;
  for (const { job, at } of completed.sort((a, b) => a.at - b.at)) {
    earned += job.value;
    yield { ph: "C", name: "value", pid, ts: at, args: { earned: inUserUnits(earned) } };
  }
}

/** In pieces, because a long trace would not fit in one string. */
export function* chromeTracePieces(run: Run): Generator<string> {
  let piece = '{"displayTimeUnit": "ms", "traceEvents": [';
  let separator = "\n";
  for (const event of events(run)) {
    piece += separator + JSON.stringify(event);
    separator = ",\n";
    if (piece.length < 2 ** 16) continue;
    yield piece;
    piece = "";
  }
  yield `${piece}\n]}\n`;
}

export const renderChromeTrace = (run: Run): string => [...chromeTracePieces(run)].join("");
