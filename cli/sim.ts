import { basename } from "node:path";
import type { Command } from "commander";
import type { Run } from "../sim/model";
import {
  chromeTracePieces,
  PAGE_JOBS,
  renderHtml,
  renderSummary,
  streamJson,
  Tally,
  titleOf,
  writeJson,
} from "../sim/report";
import { addRunOptions, checkJobCount, openInput, type Input, type RunOptions } from "./input";
import { checkOutputs, writeFileSafely, writeStdout } from "./output";

interface SimOptions extends RunOptions {
  json?: boolean;
  html?: string;
  trace?: string;
}

/** Above this many jobs, a run is kept only for an output that needs all of it. */
const SMALL_RUN = 10_000;

function printSummary(file: string, input: Input, options: SimOptions, tally: Tally, run?: Run): void {
  const label = run?.label ?? options.policy ?? "dstar";
  const engine = (options.engine ?? "node") === "node" ? "" : ` (${options.engine} engine)`;
  const machine =
    input.workload && !options.board ? `the ideal machine${engine}` : `a virtual ${options.board ?? "board"}`;
  const scale = options.scale === undefined ? "" : `, costs × ${options.scale}`;
  const heading = `${basename(file)}: ${titleOf(label)} on ${machine}${scale}`;
  const width = Math.min(process.stdout.columns || 100, 120);
  writeStdout(renderSummary(tally, { heading, label, until: input.until, run, width }));
}

async function sim(file: string, options: SimOptions): Promise<void> {
  const { json, html, trace } = options;
  checkOutputs([html, trace], [file, options.script, options.board]);
  const input = await openInput(file, options);
  const { workload, stream } = input;
  const taskNames = workload?.tasks?.map(({ name }) => name);
  if (workload && (html || trace)) checkJobCount(workload, PAGE_JOBS, html ? "--html" : "--trace");

  const needsRun =
    html || trace || (json && workload?.inputOrder) || !workload || workload.count <= SMALL_RUN;
  if (needsRun || !stream) {
    const run = await input.run();
    if (html) writeFileSafely(html, renderHtml([run], { title: basename(file) }));
    if (trace) writeFileSafely(trace, chromeTracePieces(run));
    if (json) writeJson(run, writeStdout, workload?.inputOrder);
    else printSummary(file, input, options, Tally.of(run, taskNames), run);
  } else if (json) {
    const writer = streamJson(workload, writeStdout);
    await stream(writer);
    writer.close();
  } else {
    const tally = new Tally(taskNames);
    await stream(tally);
    printSummary(file, input, options, tally);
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
