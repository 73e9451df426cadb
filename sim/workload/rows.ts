/** Makes jobs or tasks of a table's rows. */
import type { Job, Microseconds, Points } from "../model";
import { LIMITS } from "./limits";
import type { Task } from "./periodic";
import type { Row, Table } from "./table";
import { DEFAULT_UNITS } from "./units";
import { formatNumber, quote } from "./wording";

/** A column that holds anything but yes and no means something else, such as a level, so none of it is used. */
function criticalRows({ rows, source }: Table): Set<Row> {
  const textOf = ({ columns, cells }: Row) =>
    String((columns.critical && cells[columns.critical.index]) ?? "");
  const isYes = (row: Row) => /^(yes|y|true|1([.,]0+)?|x)$/i.test(textOf(row));
  const odd = rows.find((row) => !/^(no|n|false|0([.,]0+)?|-|)$/i.test(textOf(row)) && !isYes(row));
  if (!odd) return new Set(rows.filter(isYes));
  const cause = `${quote(textOf(odd))} is neither yes nor no`;
  source.leaveOut(`${quote(odd.columns.critical!.header)} is not used, because ${cause}`, odd.line);
  return new Set();
}

/** A bare 25 is more likely a percentage than 25 processors, but neither is certain. */
function utilisationOf(table: Table, row: Row): number {
  const share = table.required(row, "utilisation");
  const { unit, index } = row.columns.utilisation!;
  if (share <= 1 || unit !== DEFAULT_UNITS.utilisation || String(row.cells[index]).includes("%"))
    return share;
  throw table.fault(row, "utilisation", "is over 1: for a percentage, put % after the number or the header");
}

/** The value that is not given follows the scaled cost. */
function costAndValue(table: Table, row: Row, scale: number): { cost: Microseconds; value: Points } {
  const field = row.columns.utilisation ? "utilisation" : "cost";
  const given =
    field === "cost" ? table.required(row, field) : utilisationOf(table, row) * periodOf(table, row);
  const cost = Math.round(given * scale);
  const verb = field === "cost" ? "" : "gives a cost that ";
  const scaled = scale === 1 ? "" : ` once scaled by ${scale}`;
  if (cost < 1) throw table.fault(row, field, `${verb}must be at least 0.001 ms${scaled}`);
  if (cost > LIMITS.number * 1000) {
    throw table.fault(row, field, `${verb}is over the limit of ${formatNumber(LIMITS.number)} ms${scaled}`);
  }
  const value = table.number(row, "value") ?? cost;
  if (value > 0 && value < 0.5) throw table.fault(row, "value", "must be 0, or at least 0.001");
  return { cost, value: Math.round(value) };
}

/** Returns a check that each name it is given is new. */
function uniqueNames(table: Table, kind: string): (name: string, row: Row) => string {
  const lines = new Map<string, number>();
  return (name, { line }) => {
    const earlier = lines.get(name);
    if (earlier)
      throw table.source.error(`the ${kind} ${quote(name)} is already used on line ${earlier}`, line);
    lines.set(name, line);
    return name;
  };
}

function absoluteDeadline(table: Table, row: Row, release: number): number {
  const field = row.columns.absoluteDeadline ? "absoluteDeadline" : "deadline";
  const deadline = table.number(row, field);
  if (deadline === undefined) {
    const relative = table.number(row, "relativeDeadline");
    if (relative === undefined) throw table.source.error("the deadline is missing", row.line);
    return release + relative;
  }
  if (Math.round(deadline) >= Math.round(release)) return deadline;
  const cure = 'to count it from the release, call the column "relative_deadline"';
  throw table.fault(row, field, `is before the release at ${formatNumber(release / 1000)} ms: ${cure}`);
}

/** Whether an id counts only within its task, as in the job sets of np-schedulability-analysis. */
function idsAreLocal(table: Table, names: (string | undefined)[]): boolean {
  if (names.includes(undefined)) return false;
  if (table.rows[0].columns.release?.others) return true;
  const ids = table.rows.flatMap((row) => table.text(row, "id") ?? []);
  return new Set(ids).size < ids.length;
}

/** In the file's order. */
export function toJobs(table: Table, scale: number): Job[] {
  const { rows } = table;
  if (rows.length > LIMITS.listedJobs) throw table.source.overLimit(LIMITS.listedJobs, "jobs");
  const names = rows.map((row) => table.text(row, "name"));
  // Names that never repeat name the jobs themselves.
  const namesAreIds = !rows.some((row) => row.columns.id) && new Set(names).size === rows.length;
  const isLocal = idsAreLocal(table, names);
  const released = new Map<string, number>();
  const unique = uniqueNames(table, "id");
  const critical = criticalRows(table);
  return rows.map((row, index) => {
    const task = namesAreIds ? undefined : names[index];
    let id = namesAreIds ? names[index] : table.text(row, "id");
    if (task !== undefined) {
      const earlier = released.get(task) ?? 0;
      released.set(task, earlier + 1);
      if (id === undefined || isLocal) id = `${task}#${id ?? earlier}`;
    }
    const release = table.required(row, "release");
    const { cost, value } = costAndValue(table, row, scale);
    const deadline = Math.round(absoluteDeadline(table, row, release));
    id = unique(id ?? `j${index}`, row);
    const job: Job = { id, task, release: Math.round(release), cost, deadline, value };
    if (critical.has(row)) job.critical = true;
    return job;
  });
}

function periodOf(table: Table, row: Row): number {
  const given = table.number(row, "period");
  const rate = table.number(row, "rate");
  if (rate === 0) throw table.fault(row, "rate", "must be above 0");
  const period = given ?? (rate && 1e6 / rate);
  if (period === undefined) throw table.source.error("the period or rate is missing", row.line);
  // A sheet often shows both, one of them rounded.
  if (rate && Math.abs((period * rate) / 1e6 - 1) > 0.02) {
    throw table.fault(row, "rate", `disagrees with the period of ${formatNumber(period / 1000)} ms`);
  }
  if (period < 1 || period > LIMITS.number * 1000) {
    const range = `0.001 to ${formatNumber(LIMITS.number)} ms`;
    const field = given === undefined ? "rate" : "period";
    throw table.fault(row, field, `is outside the limits: a period is ${range}`);
  }
  return period;
}

/** A period makes a task table, where a release can only be the offset. But jobs may list their task's period. */
export function isTaskTable(table: Table): boolean {
  const periodic = table.rows.find(({ columns }) => columns.period ?? columns.rate);
  if (!periodic) return false;
  const { release, period, rate } = periodic.columns;
  // A period under another name has been weighed against the release already.
  if (!release || (period ?? rate)!.isInferred) return true;
  const releaseOf = (row: Row) => table.number(row, "release") ?? 0;
  const couldBeJobs =
    table.rows.some((row) => releaseOf(row) > 0) &&
    table.rows.every((row) => (table.number(row, "deadline") ?? -1) >= releaseOf(row));
  if (!couldBeJobs) return true;
  const [first, second] = [release, (period ?? rate)!].map(({ header }) => quote(header));
  const cure = `for a task table call ${first} "offset", and for a job list remove ${second}`;
  throw table.source.error(`${first} and ${second} leave it unclear whether rows repeat: ${cure}`);
}

export function toTasks(table: Table, scale: number): Task[] {
  if (table.rows.length > LIMITS.tasks) throw table.source.overLimit(LIMITS.tasks, "tasks");
  const unique = uniqueNames(table, "name");
  const critical = criticalRows(table);
  return table.rows.map((row, index) => {
    if (row.columns.absoluteDeadline) {
      const cause = "cannot apply to a task, whose deadline counts from each release";
      throw table.fault(row, "absoluteDeadline", cause);
    }
    const name = unique(table.text(row, "name") ?? table.text(row, "id") ?? `t${index}`, row);
    const releases = row.releases ?? {
      period: periodOf(table, row),
      offset: table.number(row, "offset") ?? table.number(row, "release") ?? 0,
    };
    const deadline = row.releases
      ? table.required(row, "deadline")
      : (table.number(row, "relativeDeadline") ?? table.number(row, "deadline"));
    const { cost, value } = costAndValue(table, row, scale);
    const task: Task = { name, cost, value, deadline: deadline && Math.round(deadline), releases };
    if (critical.has(row)) task.critical = true;
    return task;
  });
}
