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
import type { Imported, Table } from "./table";
import { readText } from "./text";
import { formatNumber, ms } from "./wording";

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

function checkOffered(values: Points[], source: Source): void {
  if (values.reduce((sum, value) => sum + value, 0) <= LIMITS.number * 1000) return;
  throw source.error(`the values add up to more than the limit of ${formatNumber(LIMITS.number)}`);
}

function fromJobs(table: Table, { until = Infinity, scale = 1, processor }: ReadOptions): FileWorkload {
  const { source } = table;
  const jobs = onOneProcessor(toJobs(table, scale), table, ({ cost }) => cost, processor);
  const inputOrder = jobs.filter((job) => job.release < until);
  const values = inputOrder.map((job) => job.value);
  checkOffered(values, source);
  return { ...jobList(inputOrder), inputOrder, notes: source.notes, leftOut: source.leftOut };
}

function fromTasks({ table, until: ownEnd, speed = 1 }: Imported, options: ReadOptions): FileWorkload {
  const { source } = table;
  const all = toTasks(table, (options.scale ?? 1) / speed);
  const until = options.until ?? ownEnd ?? defaultUntil(all);
  function checkLimit(amount: number, limit: number, what: string): void {
    if (amount <= limit) return;
    throw source.error(`${what}, over the limit of ${formatNumber(limit)}: give a shorter --until`);
  }
  checkLimit(until / 1000, LIMITS.number, `the run lasts ${until / 1000} ms`);
  const workOf = (task: Task) => task.cost * countReleases(task, until);
  const tasks = onOneProcessor(all, table, workOf, options.processor);
  const workload = taskTable(tasks, until);
  const { count, peak } = workload;
  checkLimit(count, LIMITS.releasedJobs, `${ms(until)} would release ${formatNumber(count)} jobs`);
  checkLimit(peak, LIMITS.liveJobs, `${formatNumber(peak)} jobs could wait at once`);
  const values = tasks.map((task) => task.value * countReleases(task, until));
  checkOffered(values, source);
  return { ...workload, tasks, until, notes: source.notes, leftOut: source.leftOut };
}

/** `file` may be "-", for standard input. Throws an InputError with the file, the line and the cause. */
export function readWorkload(file: string, options: ReadOptions = {}): FileWorkload {
  const source = new Source(file);
  const text = readText(source, options.encoding);
  const start = text.trimStart();
  if (start === "") throw source.error("the file is empty");
  if (/^<(\?xml|!--|!DOCTYPE|simulation)/.test(start)) return fromTasks(readSimso(text, source), options);
  // "[draft] Flight tasks" is a title.
  const isJson = /^(\{|\[\s*[{\]/]|\/[/*])/.test(start) || /\.jsonc?$/i.test(file);
  const table = isJson ? readJson(text, source) : readCsv(text, source);
  if (!table) return fromTasks(readRtApp(text, source, options.until), options);
  return isTaskTable(table) ? fromTasks({ table }, options) : fromJobs(table, options);
}
