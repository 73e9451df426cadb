import { basename } from "node:path";
import type { Microseconds } from "../sim/model";
import { addCures, causesOf, chromeTracePieces, isOnBoard, PAGE_JOBS, renderHtml } from "../sim/report";
import { streamJson, writeJson } from "../sim/report/json";
import { renderSummary } from "../sim/report/summary";
import { Tally } from "../sim/report/tally";
import type { ApplicationRun } from "../sim/virtual";
import { ms, plural } from "../sim/workload/wording";
import { checkJobCount, headingOf, isApplicationRun, openInput, runJson, type RunOptions } from "./input";
import { Subcommand } from "./options";
import { checkOutputs, terminalWidth, writeFileSafely, writeStdout } from "./output";

/** Above this many jobs, a run is kept only for an output that needs all of it. */
const SMALL_RUN = 10_000;

/** What there is to say of an application that has no jobs to count. */
function activityOf({ output, pins, sent, files }: ApplicationRun, until: Microseconds): string {
  const done = [
    `printed ${plural(output.length, "line")}`,
    `changed a pin ${plural(pins.length, "time")}`,
    `sent ${plural(sent.length, "message")}`,
    `left ${plural(Object.keys(files).length, "file")}`,
  ];
  return `In ${ms(until)} it ${done.join(", ")}.`;
}

async function sim(file: string, options: RunOptions & { trace?: string }): Promise<void> {
  const { json, html, trace } = options;
  checkOutputs([html, trace], [file, options.script, options.board]);
  const input = await openInput(file, options);
  const { workload, until, stream, rerun } = input;
  const taskNames = workload?.tasks?.map(({ name }) => name);
  if (workload && (html || trace)) checkJobCount(workload, PAGE_JOBS, html ? "--html" : "--trace");
  const context = { label: options.policy ?? "dstar", until, width: terminalWidth() };

  if (stream && !html && !trace && !(json && workload!.inputOrder) && workload!.count > SMALL_RUN) {
    const observer = json ? streamJson(workload!, writeStdout) : new Tally(taskNames);
    await stream(observer);
    if (!(observer instanceof Tally)) return observer.close();
    return writeStdout(renderSummary(observer, { ...context, heading: headingOf(file, options) }));
  }
  const run = await input.run();
  const causes = isOnBoard(run) ? causesOf(run) : undefined;
  if (isOnBoard(run)) await addCures(causes!, run, (...trial) => rerun!(1, ...trial));
  if (html) writeFileSafely(html, renderHtml([run], { title: basename(file), causes }));
  if (trace) writeFileSafely(trace, chromeTracePieces(run));
  if (json) return writeJson(run, writeStdout, workload?.inputOrder, causes && { causes, ...runJson(run) });
  const activity = isApplicationRun(run) && !run.label ? activityOf(run, until!) : undefined;
  const whole = { heading: headingOf(file, options, run), label: run.label, run, causes, activity };
  writeStdout(renderSummary(Tally.of(run, taskNames), { ...context, ...whole }));
}

export default new Subcommand("sim", "run a workload or an application, and show what is lost and why")
  .runOptions()
  .json("print every job's outcome as JSON")
  .option("--html <out>", "write a page with a zoomable timeline")
  .option("--trace <out>", "write Chrome trace events, for Perfetto")
  .action(sim);
