import { basename } from "node:path";
import type { Command } from "commander";
import type { Microseconds, Run } from "../sim/model";
import {
  causesOf,
  chromeTracePieces,
  isOnBoard,
  PAGE_JOBS,
  renderHtml,
  renderSummary,
  streamJson,
  Tally,
  titleOf,
  writeJson,
} from "../sim/report";
import { wrap } from "../sim/report/text-table";
import type { ApplicationRun } from "../sim/virtual";
import { describeNetwork } from "../sim/virtual/traffic";
import { ms, plural } from "../sim/workload/wording";
import {
  addRunOptions,
  checkJobCount,
  isApplicationRun,
  openInput,
  type Input,
  type RunOptions,
} from "./input";
import { checkOutputs, printable, terminalWidth, writeFileSafely, writeStdout } from "./output";
import { printParagraphs } from "./study-output";

interface SimOptions extends RunOptions {
  json?: boolean;
  html?: string;
  trace?: string;
}

/** Above this many jobs, a run is kept only for an output that needs all of it. */
const SMALL_RUN = 10_000;

/** What there is to say of an application that has no jobs to count. */
function activity({ output, pins, sent, files, network }: ApplicationRun, until: Microseconds): string {
  const done = [
    `printed ${plural(output.length, "line")}`,
    `changed a pin ${plural(pins.length, "time")}`,
    `sent ${plural(sent.length, "message")}`,
    `left ${plural(Object.keys(files).length, "file")}`,
  ];
  const text = `It ran for ${ms(until)} with no uncaught error: it ${done.join(", ")}. ${describeNetwork(network) ?? ""}`;
  return wrap(text.trimEnd(), terminalWidth());
}

function printSummary(file: string, input: Input, options: SimOptions, tally: Tally, run?: Run): void {
  const label = run?.label ?? options.policy ?? "dstar";
  const engine = (options.engine ?? "node") === "node" ? "" : ` (${options.engine} engine)`;
  const machine =
    input.workload && !options.board ? `the ideal machine${engine}` : `a virtual ${options.board ?? "board"}`;
  const scale = options.scale === undefined ? "" : `, costs × ${options.scale}`;
  const heading = `${basename(file)}: ${titleOf(label) || "no scheduler,"} on ${machine}${scale}`;
  const application = run && isApplicationRun(run) ? run : undefined;
  if (application && !label) return printParagraphs(printable(heading), activity(application, input.until!));
  const causes = run && isOnBoard(run) ? causesOf(run) : undefined;
  const network = application && describeNetwork(application.network);
  const width = terminalWidth();
  writeStdout(renderSummary(tally, { heading, label, until: input.until, run, causes, network, width }));
}

/** The keys that a board adds to the JSON. */
function boardJson(run: Run): object {
  if (!isOnBoard(run)) return {};
  const causes = causesOf(run);
  return isApplicationRun(run)
    ? { causes, stats: run.stats, network: run.network, notes: run.notes }
    : { causes };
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
    if (json) writeJson(run, writeStdout, workload?.inputOrder, boardJson(run));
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
