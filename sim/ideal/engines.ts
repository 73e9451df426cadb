/** Runs a workload on the built, minified core, under a real Lua or Espruino's own interpreter. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { InputError, RunError } from "../errors";
import { espruinoBin, findLua } from "../interpreters";
import { allJobs } from "../job-list";
import type { Job, Observer, Outcome, Workload } from "../model";
import { packageFile } from "../paths";
import { doverThreshold, slotsFor } from "./policies";
import { toEnding, type PolicyChoice } from "./simulate";

export type Engine = "lua" | "espruino";

/** Few enough for one statement in Espruino's memory, and for Lua's limit on a function's constants. */
const JOBS_PER_FILE = 500;
const MOST_JOBS = 1_000_000;
const LAST_LINE = "dstar-done";

/** `setup` holds the driver's first arguments. */
const DIALECTS = {
  lua: {
    extension: "lua",
    program: findLua,
    batch: (jobs: number[][]) => `return {${jobs.map((job) => `{${job.join()}}`).join()}}`,
    main: (setup: string, batches: number, never: number) => `
      local function emit(kind, ...)
        for _, n in ipairs({...}) do kind = kind .. string.format(type(n) == "string" and " %s" or n < 2147483647 and " %d" or " %.0f", n) end
        print(kind)
      end
      local machine = dofile("core.lua").openMachine(${setup}, ${never}, emit)
      for batch = 0, ${batches - 1} do
        for _, job in ipairs(dofile(batch .. ".lua")) do
          machine.advanceTo(job[1])
          machine.release(job[2], job[3], job[4], job[5] == 1)
        end
      end
      machine.advanceTo(${never - 1})
      print("${LAST_LINE}")`,
  },
  espruino: {
    extension: "js",
    program: espruinoBin,
    batch: JSON.stringify,
    main: (setup: string, batches: number, never: number) => `
      var fs = require("fs");
      Modules.addCached("core", fs.readFileSync("core.js"));
      function emit() { print(arguments.join(" ")); }
      var machine = require("core").openMachine(${setup}, ${never}, emit);
      print("");
      for (var batch = 0; batch < ${batches}; batch++) {
        JSON.parse(fs.readFileSync(batch + ".js")).forEach(function (job) {
          machine.advanceTo(job[0]);
          machine.release(job[1], job[2], job[3], job[4] == 1);
        });
      }
      machine.advanceTo(${never - 1});
      print("${LAST_LINE}");`,
  },
};

const greatestCommonDivisor = (a: number, b: number): number =>
  b === 0 ? a : greatestCommonDivisor(b, a % b);

/** `play`, on another interpreter: by default the one that the environment names. */
export async function playOnEngine(
  engine: Engine,
  workload: Workload,
  { policy, k = workload.importanceRatio, ignoreCritical }: PolicyChoice,
  observer: Observer,
  [program, ...options] = [DIALECTS[engine].program()],
): Promise<void> {
  if (!program)
    throw new RunError("--engine espruino needs ESPRUINO_BIN to name Espruino's Linux interpreter");
  if (policy === "best-effort") throw new InputError("best-effort runs on the host only: use --engine node");
  const limit = `--engine ${engine} takes at most ${MOST_JOBS} jobs`;
  if (workload.count > MOST_JOBS) throw new InputError(`${limit}, and this workload has ${workload.count}`);
  const size = slotsFor(policy, workload.peak);
  const { extension, batch, main } = DIALECTS[engine];
  const jobs = allJobs(workload);
  // The coarsest exact unit keeps most workloads within a 32-bit interpreter's reach.
  const timesOf = (job: Job) => [job.release, job.cost, job.deadline];
  const unit = jobs.flatMap(timesOf).reduce(greatestCommonDivisor, 0);
  const rows = jobs.map((job) => [
    ...timesOf(job).map((time) => time / unit),
    job.value,
    job.critical && !ignoreCritical ? 1 : 0,
  ]);
  const never = rows.reduce((latest, row) => Math.max(latest, row[2]), 0) + 2;
  const { numerator, denominator } = doverThreshold(k);
  const setup = [`"${policy}"`, numerator, denominator, size].join();

  const folder = mkdtempSync(join(tmpdir(), "dstar-engine-"));
  try {
    const batches = Math.ceil(rows.length / JOBS_PER_FILE);
    for (let index = 0; index < batches; index++) {
      const part = rows.slice(index * JOBS_PER_FILE, (index + 1) * JOBS_PER_FILE);
      writeFileSync(join(folder, `${index}.${extension}`), batch(part));
    }
    copyFileSync(packageFile("dist/engine", `core.${extension}`), join(folder, `core.${extension}`));
    writeFileSync(join(folder, `main.${extension}`), main(setup, batches, never));

    const child = spawn(program, [...options, `main.${extension}`], {
      cwd: folder,
      stdio: ["ignore", "pipe", "pipe"],
    });
    let other = "";
    let finished = false;
    let released = 0;
    const bySlot: Job[] = [];
    child.stderr.on("data", (text: Buffer) => (other += text.toString()));
    createInterface(child.stdout).on("line", (line) => {
      const [kind, ...fields] = line.split(" ");
      const [slot, a, b, by, stake] = fields.map(Number);
      if (line === LAST_LINE) finished = true;
      else if (kind === "+") {
        bySlot[slot] = jobs[released++];
        observer.released?.(bySlot[slot]);
      } else if (kind === ">" && b) observer.ran?.(bySlot[slot], a * unit, b * unit);
      else if (kind === "-")
        observer.ended?.(toEnding(bySlot[slot], fields[5] as Outcome, a * unit, b * unit, bySlot[by], stake));
      else other += `${line}\n`;
    });
    await once(child, "close");
    // Some of these interpreters exit with 0 after an error, so only the last line proves success.
    if (!finished) throw new RunError(`${program} stopped early: ${other.trim().slice(-500)}`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
