import { existsSync } from "node:fs";
import { languageOf } from "../boards/modules";
import type { MonitorEvent } from "../boards/monitor";
import { type BoardProfile, findProfile } from "../boards/profiles";
import { InputError, RunError } from "../sim/errors";
import type { Microseconds } from "../sim/model";
import { packageFile } from "../sim/paths";
import { readScript } from "../sim/virtual/script";
import { plural } from "../sim/workload/wording";
import { jsonView, textView } from "./monitor-view";
import { duration, refuse, Subcommand } from "./options";
import { checkOutputs, printable, printNote, writeFileSafely } from "./output";
import { stderrProgress, withTarget, type TargetOptions } from "./target";

interface Options extends TargetOptions {
  interval?: Microseconds;
  until?: Microseconds;
  json?: boolean;
  script?: string;
  save?: string;
}

const DEFAULT_INTERVAL: Microseconds = 2_000_000;
/** In milliseconds: Node's timers go no further. */
const LONGEST_TIMER = 2 ** 31 - 1;
const toTimer = (time: Microseconds) => Math.min(time / 1000, LONGEST_TIMER);

/** A virtual board starts empty, so it needs an application. */
function defaultApplication(profile: BoardProfile): string {
  const language = languageOf(profile);
  const file = [`app.${language}`, "app.ts"].find((name) => existsSync(name));
  if (!file)
    printNote(`there is no app.${language} here, so the virtual board gets the example oven.${language}`);
  return file ?? packageFile("examples", `oven.${language}`);
}

async function run(application: string | undefined, options: Options): Promise<void> {
  const { virtual, until, save: out } = options;
  const profile = findProfile(options.board);
  if (application !== undefined && !virtual)
    throw new InputError("monitor takes an application only with --virtual. `dstar flash` uploads one");
  if (virtual) refuse({ save: out }, "keeps times that a real board measures. `dstar sim` estimates them");
  else refuse({ script: options.script }, "plays events, which needs --virtual. To save times, give --save");
  const scene = options.script === undefined ? undefined : readScript(options.script);
  const file = virtual ? (application ?? defaultApplication(profile)) : undefined;
  checkOutputs([out], [options.board]);
  const { flash, planFlash } = await import("../boards/flash");
  const { monitor } = await import("../boards/monitor");
  const { StepScript } = await import("../boards/monitor/script");
  const plan = file === undefined ? undefined : await planFlash(file, profile, { virtual });
  const script = out === undefined ? undefined : new StepScript(out);

  const show = options.json ? jsonView : textView();
  function onEvent(event: MonitorEvent): void {
    show(event);
    // At once, so that however the command ends, the figures are there.
    if (event.type === "tasks" && script?.add(event.tasks)) writeFileSafely(out!, script.text);
  }
  const stop = new AbortController();
  for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => stop.abort());

  await withTarget(profile, { ...options, scene }, async (target) => {
    const start = plan && (await flash(target, plan, stderrProgress()));
    for (const text of start?.output ? start.output.split("\n") : []) show({ type: "output", text });
    if (start?.crashed) throw new RunError("the application failed as it started");
    if (until) setTimeout(() => stop.abort(), toTimer(until)).unref();
    const interval = toTimer(options.interval ?? DEFAULT_INTERVAL);
    await monitor(target, { interval, signal: stop.signal, onEvent });
  });
  if (!script) return;
  if (script.size === 0) return printNote(`no task ran, so ${printable(out!)} was not written`);
  const saved = `Saved the step times of ${plural(script.size, "task")}`;
  console.error(`${saved}. Give --script ${printable(out!)} to sim or check.`);
}

export default new Subcommand("monitor", "show a running board's output and tasks, without restarting it")
  .argument("[app]", "with --virtual: what to flash first (default: app.js, app.lua or app.ts)")
  .portOptions()
  .option("--interval <time>", "between refreshes of the table (default: 2s)", duration)
  .option("--until <time>", "stop after this long (default: at Ctrl-C)", duration)
  .json("print a line of JSON for each event")
  .option("--script <file>", "with --virtual: what happens around the application, as for sim")
  .option("--save <file>", "from a real board: save each task's longest step in this simulator script")
  .action(run);
