/** Reads a job list or a task table from CSV, JSON, SimSo's XML or rt-app's JSON. The content decides which. */
import { jobList } from "../job-list";
import type { Job, Microseconds, Points, Workload } from "../model";
import { readCsv } from "./csv";
import { readJson } from "./json";
import { LIMITS } from "./limits";
import { countReleases, defaultUntil, taskTable, type Task } from "./periodic";
import { onOneProcessor } from "./processors";
import { isTaskTable, toJobs, toTasks } from "./rows";
import { readRtApp } from "./rt-app";
import { readSimso } from "./simso";
import { Source } from "./source";
import type { Row } from "./table";
import { readText } from "./text";
import { formatNumber } from "./wording";

export type { Task };

export interface ReadOptions {
  /** Only jobs released before this time count. */
  until?: Microseconds;
  /** Multiplies every cost. */
  scale?: number;
  /** For a file that is neither UTF-8 nor UTF-16. */
  encoding?: string;
  /** Of those among which the file divides its rows. Default: the one with the most work. */
  processor?: string;
}

export interface FileWorkload extends Workload {
  /** A job list's jobs, in the file's order. */
  inputOrder?: Job[];
  /** A task table's tasks, in the file's order. */
  tasks?: Task[];
  /** When a task table stops releasing jobs: as asked, or by default. */
  until?: Microseconds;
  /** What was guessed or left out, for the user to see. */
  notes: string[];
  /** What the file says and the run does not model, such as jitter: sentences for a verdict to carry. */
  leftOut: string[];
}

function checkOffered(offered: Points, source: Source): void {
  if (offered <= LIMITS.number * 1000) return;
  throw source.error(`the values add up to more than the limit of ${formatNumber(LIMITS.number)}`);
}

function fromJobs(all: Job[], source: Source, until = Infinity): FileWorkload {
  const inputOrder = all.filter((job) => job.release < until);
  checkOffered(
    inputOrder.reduce((sum, job) => sum + job.value, 0),
    source,
  );
  return { ...jobList(inputOrder), inputOrder, notes: source.notes, leftOut: source.leftOut };
}

function fromTasks(tasks: Task[], source: Source, until: Microseconds): FileWorkload {
  const overLimit = (what: string, limit: number) =>
    source.error(`${what}, over the limit of ${formatNumber(limit)}: give a shorter --until`);
  if (until > LIMITS.number * 1000) throw overLimit(`the run lasts ${until / 1000} ms`, LIMITS.number);
  const workload = taskTable(tasks, until);
  const { count, peak } = workload;
  if (count > LIMITS.releasedJobs) {
    throw overLimit(
      `${formatNumber(until / 1000)} ms would release ${formatNumber(count)} jobs`,
      LIMITS.releasedJobs,
    );
  }
  if (peak > LIMITS.liveJobs)
    throw overLimit(`${formatNumber(peak)} jobs could wait at once`, LIMITS.liveJobs);
  checkOffered(
    tasks.reduce((sum, task) => sum + task.value * countReleases(task, until), 0),
    source,
  );
  return { ...workload, tasks, until, notes: source.notes, leftOut: source.leftOut };
}

/** `file` may be "-", for standard input. Throws an InputError with the file, the line and the cause. */
export function readWorkload(file: string, options: ReadOptions = {}): FileWorkload {
  const { until, scale = 1, encoding, processor } = options;
  const source = new Source(file);
  const text = readText(source, encoding);
  const start = text.trimStart();
  if (start === "") throw source.error("the file is empty");
  function fromRows(tasks: Task[], rows: Row[], end = defaultUntil(tasks)): FileWorkload {
    const workOf = (task: Task) => task.cost * countReleases(task, end);
    return fromTasks(onOneProcessor(tasks, rows, workOf, source, processor), source, end);
  }
  if (/^<(\?xml|!--|!DOCTYPE|simulation)/.test(start)) {
    const simso = readSimso(text, source, scale);
    return fromRows(simso.tasks, [], until ?? simso.until);
  }
  // "[draft] Flight tasks" is a title.
  const isJson = /^(\{|\[\s*[{\]/]|\/[/*])/.test(start) || /\.jsonc?$/i.test(file);
  const table = isJson ? readJson(text, source) : readCsv(text, source);
  if (!table) {
    const useCase = readRtApp(text, source, scale, until);
    return fromRows(useCase.tasks, useCase.rows, useCase.until);
  }
  if (isTaskTable(table)) return fromRows(toTasks(table, scale), table.rows, until);
  const jobs = onOneProcessor(toJobs(table, scale), table.rows, ({ cost }) => cost, source, processor);
  return fromJobs(jobs, source, until);
}
