/** Finds the table in a CSV file: its separator, its header and the rows that hold data. */
import { CsvError, parse, type Options } from "csv-parse/sync";
import { findColumns, withOthers, type Columns } from "./columns";
import { isNumeric, recognise, standardHeading, type Field, type Heading } from "./headings";
import { LIMITS } from "./limits";
import { isPlain, isStandardTable, missingField } from "./meanings";
import { parseQuantity } from "./numbers";
import { Sheet } from "./sheet";
import { lineAt, type Source } from "./source";
import { Table, type Cell, type Row } from "./table";
import { findUnit, UNIT_HINTS } from "./units";
import { formatNumber, quote } from "./wording";

const SEPARATORS = [",", ";", "\t", "|"];
const HEADER_WITHIN_LINES = 100;
const PIECE_LENGTH = 2 ** 14;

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

interface Header {
  start: number;
  separator: string;
  cells: string[];
  headings: Heading[];
  /** How many fields it names. */
  score: number;
}

/** The first line, split in any way, to name `enough` fields; or else the one that names most, and at least two. */
function bestLine(text: string, read: typeof recognise, enough: number): Header | undefined {
  const declared = /^"?sep=(.)/i.exec(text)?.[1];
  let best: Header | undefined;
  let start = 0;
  for (let line = 0; line < HEADER_WITHIN_LINES && start < text.length; line++) {
    for (const separator of declared ? [declared] : SEPARATORS) {
      const cells = firstRecord(text.slice(start, start + 2 ** 14), separator).map((cell) => cell.trim());
      const headings = cells.flatMap((cell) => read(cell) ?? []);
      const score = new Set(headings.map(({ field }) => field)).size;
      // A comment that explains the symbols gives way to the header itself.
      const wins = read === recognise && score === best?.score && best.cells[0].startsWith("#");
      if (wins || score > (best?.score ?? 1)) best = { start, separator, cells, headings, score };
    }
    if (best && best.score >= enough) break;
    start = text.indexOf("\n", start) + 1 || text.length;
  }
  return best;
}

/** Standard names come first, because a title is more likely to hold a stray "C" or "start". */
function findHeader(text: string, source: Source): Header {
  const standard = bestLine(text, standardHeading, 3);
  const header =
    standard && isStandardTable(standard.headings) ? standard : bestLine(text, recognise, Infinity);
  if (header) return header;
  const first = text.search(/\S/);
  const seen = text.slice(first, first + 50).split("\n")[0];
  const cause = /^\W*predecessor/i.test(seen)
    ? "these are precedence constraints, which are not modelled"
    : `expected a header, but found ${quote(seen)}`;
  throw source.error(`${cause}: ${EXPECTED_COLUMNS}`, lineAt(text, first));
}

/** The parser would be slow to get through such a file. */
function checkLines(text: string, start: number, source: Source): void {
  if (lineAt(text, text.length - 1) > LIMITS.lines) throw source.overLimit(LIMITS.lines, "lines");
  const long = text.slice(start).search(new RegExp(`(?<![^\n])[^\n]{${LIMITS.lineLength + 1}}`));
  const cause = `the line is over the limit of ${formatNumber(LIMITS.lineLength)} characters`;
  if (long >= 0) throw source.error(cause, lineAt(text, start + long));
}

const isFilled = (cell: Cell) => cell !== "";

/** Small whole numbers are kept as numbers, which take no memory of their own. They read back as the same text. */
const toCell = (text: string): Cell => (/^(0|[1-9]\d{0,8})$/.test(text) ? Number(text) : text);

/** Parses a piece at a time, because the parser's records are roomy and are best let go young. */
function* recordsOf(body: string, separator: string): Generator<string[] | CsvError> {
  for (let start = 0, length = PIECE_LENGTH; start < body.length;) {
    const end = body.indexOf("\n", start + length) + 1 || body.length;
    const piece = body.slice(start, end);
    try {
      yield* parseRecords(piece, separator);
      [start, length] = [end, PIECE_LENGTH];
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      // The piece may only have been cut inside a quoted cell.
      if (error.code === "CSV_QUOTE_NOT_CLOSED" && end < body.length) length *= 4;
      else {
        // The fault is in the first row that the parser left unread.
        if (error.records) yield* parseRecords(piece, separator, { to: Number(error.records) });
        return yield error;
      }
    }
  }
}

/** Every row under the header that is neither empty nor plainly a comment. */
function parseRows(text: string, { start, separator }: Header, noun: string, source: Source): Row[] {
  const limit = noun === "jobs" ? LIMITS.listedJobs : LIMITS.tasks;
  const columns: Columns = {};
  const rows: Row[] = [];
  const headerLine = lineAt(text, start);
  let line = headerLine;
  // One row may hold units, and one totals.
  let sure = -2;
  for (const record of recordsOf(text.slice(start), separator)) {
    if (record instanceof CsvError) {
      const isOpen = record.code === "CSV_QUOTE_NOT_CLOSED";
      throw source.error(isOpen ? "a quote is opened and never closed" : "a quote is out of place", line);
    }
    const cells = record.map((cell) => toCell(cell.trim()));
    if (line > headerLine && cells.some(isFilled) && !/^#(\s|#|$)/.test(String(cells[0]))) {
      rows.push({ line, columns, cells });
      if (!String(cells[0]).startsWith("#") && ++sure > limit) throw source.overLimit(limit, noun);
    }
    line += record.reduce((lines, cell) => lines + lineAt(cell) - 1, 1);
  }
  return rows;
}

const numberIn = (cell: unknown) => parseQuantity(String(cell ?? ""), () => true)?.number;

/** Applies a row such as `-,ms,us,ms,points` under the header. Returns false for any other row. */
function takeUnits({ line, columns, cells }: Row, source: Source): boolean {
  const timed = Object.entries(columns)
    .filter(([field]) => isNumeric(field) && field !== "value")
    .flatMap(([, column]) => withOthers(column))
    .map((column) => ({ column, text: String(cells[column.index] ?? "") }));
  const isUnitRow = timed.some(({ text }) => findUnit(text) ?? text === "-");
  if (!isUnitRow || timed.some(({ text }) => /\d/.test(text))) return false;
  for (const { column, text } of timed) {
    const unit = /^-?$/.test(text) ? column.unit : findUnit(text);
    const { dimension } = column.unit;
    // A utilisation may be called a "ratio".
    if (!unit && dimension === "utilisation") continue;
    if (unit?.dimension !== dimension) {
      const cause = `${quote(text)} is not a unit for ${quote(column.header)}`;
      throw source.error(`${cause}: ${UNIT_HINTS[dimension]}`, line);
    }
    column.unit = unit;
  }
  return true;
}

const isCalledTotal = ({ cells }: Row) => /^((grand )?totals?|sum):?$/i.test(String(cells.find(isFilled)));

/** A last row called "Total" is a job like any other unless it lacks a time, or sums the costs. */
function endsInTotal(rows: Row[]): boolean {
  const last = rows.at(-1)!;
  if (rows.length < 2 || !isCalledTotal(last)) return false;
  const { columns } = last;
  const numberAt = (row: Row, column = columns.cost ?? columns.utilisation) =>
    numberIn(column && row.cells[column.index]);
  const times = [columns.release, columns.period, columns.rate];
  if (times.every((column) => !column || numberAt(last, column) === undefined)) return true;
  const sum = rows.slice(0, -1).reduce((total, row) => total + (numberAt(row) ?? 0), 0);
  return Math.abs((numberAt(last) ?? sum) - sum) <= sum * 1e-6;
}

/** Why a row's cells cannot be matched to the headers, if they cannot. It must have `needed` of them. */
function misfit({ cells }: Row, { cells: headers, separator }: Header, needed: number): string | undefined {
  const named = headers.findLastIndex(Boolean) + 1;
  // A remark may stand in a column without a name. A number there has been pushed out of its own.
  const spills = cells.some(
    (cell, index) =>
      index >= named && isFilled(cell) && (index >= headers.length || numberIn(cell) !== undefined),
  );
  if (!spills && cells.length >= needed) return;
  const hint = spills && separator === "," ? " (put quotes around a cell that has a comma in it)" : "";
  const lacks = spills ? "" : `, so ${quote(headers[cells.length])} is missing`;
  return `the row has ${cells.length} cells and the header has ${named}${lacks}${hint}`;
}

export function readCsv(text: string, source: Source): Table {
  const header = findHeader(text, source);
  const { start, separator, cells: headers } = header;
  const line = lineAt(text, start);
  function requireFields(fields: Field[]): void {
    const missing = missingField(fields);
    if (missing) throw source.error(`there is no ${missing} column: ${EXPECTED_COLUMNS}`, line);
  }
  const headings = headers.flatMap((cell) => recognise(cell) ?? []);
  const fields = headings.map(({ field }) => field);
  requireFields(fields);

  const hasPeriod = headings.some((heading) => isPlain(heading) && /^(period|rate)$/.test(heading.field));
  const noun = hasPeriod || !fields.includes("release") ? "tasks" : "jobs";
  checkLines(text, start, source);
  const parsed = parseRows(text, header, noun, source);
  const noRows = () => source.error("there are no rows under the header", line);
  if (parsed.length === 0) throw noRows();
  const [{ columns }] = parsed;
  const judged = parsed.length > 1 && isCalledTotal(parsed.at(-1)!) ? parsed.slice(0, -1) : parsed;
  findColumns(new Sheet(source, [{ headers, line, columns }], judged, line));
  requireFields(Object.keys(columns) as Field[]);

  // Where standard names make the table, a row may stop after the last of them.
  const isStandard = isStandardTable(headings);
  const needed = Object.entries(columns)
    .filter(([field, { isInferred }]) => field !== "critical" && !(isStandard && isInferred))
    .reduce((most, [, column]) => Math.max(most, ...withOthers(column).map(({ index }) => index + 1)), 0);
  const rows: Row[] = [];
  for (const row of parsed) {
    // A whole row that starts with "#1" is no comment.
    if (String(row.cells[0]).startsWith("#") && row.cells.length < needed) continue;
    const problem = misfit(row, header, needed);
    if (problem) throw source.error(problem, row.line);
    if (rows.length > 0 || !takeUnits(row, source)) rows.push(row);
  }
  if (endsInTotal(rows)) source.note("skipped a row of totals", rows.pop()!.line);
  if (rows.length === 0) throw noRows();
  return new Table(source, rows, separator);
}
