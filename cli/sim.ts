import { basename } from "node:path";
import type { Command } from "commander";
import type { Microseconds, Run } from "../sim/model";
import {
  addCures,
  type Cause,
  causesOf,
  chromeTracePieces,
  isOnBoard,
  PAGE_JOBS,
  renderHtml,
  renderSummary,
  streamJson,
  Tally,
  writeJson,
} from "../sim/report";
import type { ApplicationRun } from "../sim/virtual";
import { ms, plural } from "../sim/workload/wording";
import {
  addRunOptions,
  checkJobCount,
  headingOf,
  isApplicationRun,
  openInput,
  runJson,
  type RunOptions,
} from "./input";
import { checkOutputs, terminalWidth, writeFileSafely, writeStdout } from "./output";

interface SimOptions extends RunOptions {
  json?: boolean;
  html?: string;
  trace?: string;
}

/** Above this many jobs, a run is kept only for an output that needs all of it. */
const SMALL_RUN = 10_000;

/** What there is to say of an application that has no jobs to count. */
function activity({ output, pins, sent, files }: ApplicationRun, until: Microseconds): string {
  const done = [
    `printed ${plural(output.length, "line")}`,
    `changed a pin ${plural(pins.length, "time")}`,
    `sent ${plural(sent.length, "message")}`,
    `left ${plural(Object.keys(files).length, "file")}`,
  ];
  return `In ${ms(until)} it ${done.join(", ")}.`;
}

async function sim(file: string, options: SimOptions): Promise<void> {
  const { json, html, trace } = options;
  checkOutputs([html, trace], [file, options.script, options.board]);
  const input = await openInput(file, options);
  const { workload, until, stream, rerun } = input;
  const taskNames = workload?.tasks?.map(({ name }) => name);
  if (workload && (html || trace)) checkJobCount(workload, PAGE_JOBS, html ? "--html" : "--trace");

  function printSummary(tally: Tally, run?: Run, causes?: Cause[]): void {
    const [heading, label] = [headingOf(file, options, run), run?.label ?? options.policy ?? "dstar"];
    const done = run && isApplicationRun(run) && !label ? activity(run, until!) : undefined;
    writeStdout(
      renderSummary(tally, { heading, label, until, run, causes, activity: done, width: terminalWidth() }),
    );
  }

  const needsRun =
    html || trace || (json && workload?.inputOrder) || !workload || workload.count <= SMALL_RUN;
  if (needsRun || !stream) {
    const run = await input.run();
    const causes = isOnBoard(run) ? causesOf(run) : undefined;
    if (isOnBoard(run)) await addCures(causes!, run, (change) => rerun!(1, change));
    if (html) writeFileSafely(html, renderHtml([run], { title: basename(file), causes }));
    if (trace) writeFileSafely(trace, chromeTracePieces(run));
    if (json)
      writeJson(run, writeStdout, workload?.inputOrder, { ...(causes && { causes }), ...runJson(run) });
    else printSummary(Tally.of(run, taskNames), run, causes);
  } else if (json) {
    const writer = streamJson(workload, writeStdout);
    await stream(writer);
    writer.close();
  } else {
    const tally = new Tally(taskNames);
    await stream(tally);
    printSummary(tally);
  }
}

export function addSim(program: Command): void {
  const command = program
    .command("sim")
    .description("run a workload or an application, and show what completes and what is dropped")
    .argument(
      "<file>",
      "a job list or task table (CSV, JSON or SimSo XML), or an application (.js, .lua, .ts)",
    );
  addRunOptions(command)
    .option("--json", "print every job's outcome as JSON")
    .option("--html <out>", "write a page with a zoomable timeline")
    .option("--trace <out>", "write Chrome trace events, for Perfetto")
    .action(sim);
}
