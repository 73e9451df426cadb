/** Finds the table in a CSV file: its separator, its header and the rows that hold data. */
import { CsvError, parse, type Options } from "csv-parse/sync";
import { findColumns, isNumeric, recognise } from "./columns";
import { LIMITS } from "./limits";
import { parseQuantity } from "./numbers";
import { countLineEnds, type Source } from "./source";
import { Table, type Row } from "./table";
import { findUnit, UNIT_HINTS } from "./units";
import { formatNumber, quote } from "./wording";

const SEPARATORS = [",", ";", "\t", "|"];
const HEADER_WITHIN_LINES = 100;
const SPARE_LINES = 1000;

const EXPECTED_COLUMNS =
  "a job list needs release, cost and deadline; a task table needs period or rate_hz, and cost";

function parseRecords(text: string, delimiter: string, options?: Options): string[][] {
  const lenient = { relax_column_count: true, relax_quotes: true, trim: delimiter !== "\t" };
  // The parser builds an error for each row of another length, even an empty one, and stacks are slow.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return parse(text, { delimiter, record_delimiter: "\n", ...lenient, ...options });
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

function firstRecord(text: string, separator: string): string[] {
  try {
    return parseRecords(text, separator, { to: 1 })[0] ?? [];
  } catch {
    // A title may open a quote that it never closes.
    return [];
  }
}

/** The header is the first line, split in any way, to name three fields; or else two. */
function findHeader(text: string, source: Source): { start: number; separator: string; header: string[] } {
  const declared = /^"?sep=(.)/i.exec(text)?.[1];
  let best = { start: 0, separator: ",", header: [""], score: 1 };
  let start = 0;
  for (let line = 0; line < HEADER_WITHIN_LINES && start < text.length; line++) {
    for (const separator of declared ? [declared] : SEPARATORS) {
      const cells = firstRecord(text.slice(start, start + 2 ** 14), separator);
      const fields = new Set(cells.map((cell) => recognise(cell)?.field).filter(Boolean));
      if (fields.size > best.score) best = { start, separator, header: cells, score: fields.size };
    }
    if (best.score >= 3) break;
    start = text.indexOf("\n", start) + 1 || text.length;
  }
  if (best.score > 1) return best;
  const first = text.search(/\S/);
  const seen = quote(text.slice(first, first + 50).split("\n")[0]);
  throw source.error(
    `expected a header, but found ${seen}: ${EXPECTED_COLUMNS}`,
    countLineEnds(text, first) + 1,
  );
}

const lineCount = (record: string[]) => record.reduce((lines, cell) => lines + countLineEnds(cell), 1);

function parseBody(text: string, separator: string, source: Source, firstLine: number): string[][] {
  try {
    return parseRecords(text, separator);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // The parser gives up at the end of the file, but the fault is in the first row that it left unread.
    const good = error.records ? parseRecords(text, separator, { to: Number(error.records) }) : [];
    const line = good.reduce((sum, record) => sum + lineCount(record), firstLine);
    const isOpen = error.code === "CSV_QUOTE_NOT_CLOSED";
    throw source.error(isOpen ? "a quote is opened and never closed" : "a quote is out of place", line);
  }
}

const numberIn = (cell: unknown) => parseQuantity(String(cell ?? ""), () => true)?.number;

/** Applies a row such as `-,ms,us,ms,points` under the header. Returns false for any other row. */
function takeUnits({ line, columns, cells }: Row, source: Source): boolean {
  const timed = Object.entries(columns)
    .filter(([field]) => isNumeric(field) && field !== "value")
    .map(([, column]) => ({ column, text: String(cells[column.index]) }));
  const isUnitRow = timed.some(({ text }) => findUnit(text) ?? text === "-");
  if (!isUnitRow || timed.some(({ text }) => /\d/.test(text))) return false;
  for (const { column, text } of timed) {
    const unit = /^-?$/.test(text) ? column.unit : findUnit(text);
    const { dimension } = column.unit;
    if (unit?.dimension !== dimension) {
      const cause = `${quote(text)} is not a unit for ${quote(column.header)}`;
      throw source.error(`${cause}: ${UNIT_HINTS[dimension]}`, line);
    }
    column.unit = unit;
  }
  return true;
}

/** A last row called "Total" is a job like any other unless it lacks a time, or sums the costs. */
function endsInTotal(rows: Row[]): boolean {
  if (rows.length < 2) return false;
  const { columns, cells } = rows.at(-1)!;
  if (!/^((grand )?totals?|sum):?$/i.test(String(cells.find(Boolean)))) return false;
  const numberAt = (row: Row, column = columns.cost) => numberIn(column && row.cells[column.index]);
  const last = rows.at(-1)!;
  const times = [columns.release, columns.period, columns.rate];
  if (times.every((column) => !column || numberAt(last, column) === undefined)) return true;
  const sum = rows.slice(0, -1).reduce((total, row) => total + (numberAt(row) ?? 0), 0);
  return Math.abs((numberAt(last) ?? sum) - sum) <= sum * 1e-6;
}

/** Refuses a table that is over a limit without parsing it, which could take many seconds. */
function checkSize(body: string, firstLine: number, limit: number, noun: string, source: Source): void {
  const hasData = /(?!#\s)[^\d\n]*\d/y;
  let rows = 0;
  for (let start = 0, line = firstLine; start < body.length; line++) {
    const end = body.indexOf("\n", start) + 1 || body.length;
    if (end - start > LIMITS.lineLength) {
      throw source.error(`the line is over the limit of ${formatNumber(LIMITS.lineLength)} characters`, line);
    }
    hasData.lastIndex = start;
    if (line > firstLine && hasData.test(body)) rows++;
    // The spare rows allow for totals and for cells with line breaks. The exact count is checked later.
    if (rows > limit + SPARE_LINES) throw source.overLimit(limit, noun);
    if (line > LIMITS.lines) throw source.overLimit(LIMITS.lines, "lines");
    start = end;
  }
}

export function readCsv(text: string, source: Source): Table {
  const { start, separator, header } = findHeader(text, source);
  const headerLine = countLineEnds(text, start) + 1;
  const headers = header.map((cell) => cell.trim());
  const { columns, ignored } = findColumns(headers, source, headerLine);
  const isPeriodic = columns.period ?? columns.rate;
  const hasDeadline = columns.deadline ?? columns.absoluteDeadline ?? columns.relativeDeadline;
  const needed = {
    release: isPeriodic ?? columns.release,
    cost: columns.cost,
    deadline: isPeriodic ?? hasDeadline,
  };
  for (const [name, column] of Object.entries(needed)) {
    if (!column) throw source.error(`there is no ${name} column: ${EXPECTED_COLUMNS}`, headerLine);
  }
  if (ignored.length) source.note(`not used: ${ignored.slice(0, 8).map(quote).join(", ")}`, headerLine);

  const body = text.slice(start);
  if (isPeriodic) checkSize(body, headerLine, LIMITS.tasks, "tasks", source);
  else checkSize(body, headerLine, LIMITS.listedJobs, "jobs", source);
  const records = parseBody(body, separator, source, headerLine);
  const named = headers.findLastIndex(Boolean) + 1;
  const used = Math.max(...Object.values(columns).map((column) => column.index)) + 1;
  const rows: Row[] = [];
  let nextLine = headerLine + lineCount(records[0]);
  for (const record of records.slice(1)) {
    const line = nextLine;
    nextLine += lineCount(record);
    const cells = record.map((cell) => cell.trim());
    if (!cells.some(Boolean)) continue;
    // Comments. A whole row that starts with "#1" is not one.
    if (/^#(\s|#|$)/.test(cells[0])) continue;
    if (cells[0].startsWith("#") && cells.length < used) continue;
    // A remark may stand in a column without a name. A number there has been pushed out of its own.
    const spills = cells.some(
      (cell, index) => index >= named && cell && (index >= headers.length || numberIn(cell) !== undefined),
    );
    if (spills || cells.length < used) {
      const hint = spills && separator === "," ? " (put quotes around a cell that has a comma in it)" : "";
      const lacks = spills ? "" : `, so ${quote(headers[cells.length])} is missing`;
      throw source.error(
        `the row has ${cells.length} cells and the header has ${named}${lacks}${hint}`,
        line,
      );
    }
    const row = { line, columns, cells };
    if (rows.length > 0 || !takeUnits(row, source)) rows.push(row);
  }
  if (endsInTotal(rows)) source.note("skipped a row of totals", rows.pop()!.line);
  if (rows.length === 0) throw source.error("there are no rows under the header", headerLine);
  return new Table(source, rows, separator);
}
