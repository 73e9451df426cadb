/** Reads `[{...}]`, `{"jobs": [{...}]}` or `{"tasks": [{...}]}`, whose keys are a CSV file's columns. */
import { parse, printParseErrorCode, visit, type ParseError } from "jsonc-parser";
import { findColumns } from "./columns";
import { Sheet, type Layout } from "./sheet";
import { checkJsonSize } from "./size";
import { countLineEnds, type Source } from "./source";
import { Table, type Cell, type Row } from "./table";
import { quote } from "./wording";

const VERSION = 1;
const MAX_DEPTH = 64;

export function syntaxError(text: string, { error, offset, length }: ParseError, source: Source): Error {
  const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, " $&");
  const place = length ? quote(text.slice(offset, offset + length)) : "the end";
  return source.error(
    `this is not valid JSON: ${cause.toLowerCase()} at ${place}`,
    countLineEnds(text, offset) + 1,
  );
}

/** The parser recurses, and so does whatever shows a value. */
function checkDepth(depth: number, line: number, source: Source): void {
  if (depth > MAX_DEPTH) throw source.error(`nested deeper than the limit of ${MAX_DEPTH}`, line + 1);
}

/** Any JSON, such as a script or a profile, with comments and trailing commas. */
export function parseJson(text: string, source: Source): unknown {
  let depth = 0;
  const descend = (_offset: number, _length: number, line: number) => checkDepth(++depth, line, source);
  const ascend = () => void depth--;
  visit(
    text,
    {
      onArrayBegin: descend,
      onObjectBegin: descend,
      onArrayEnd: ascend,
      onObjectEnd: ascend,
      onError(error, offset, length) {
        throw syntaxError(text, { error, offset, length }, source);
      },
    },
    { allowTrailingComma: true },
  );
  return parse(text);
}

/** Gives nothing if "tasks" is an object, as rt-app has it. */
export function readJson(text: string, source: Source): Table | undefined {
  checkJsonSize(text, source);
  const rows: Row[] = [];
  const layouts = new Map<string, Layout>();
  let hasThreads = false;
  let firstError: ParseError | undefined;
  let depth = 0;
  let topKey = "";
  let lists = 0;
  /** The depth inside the list of rows while the reader is in it, and otherwise NaN. */
  let listDepth = NaN;
  let row = { line: 0, keys: [] as string[], cells: [] as Cell[] };

  function value(cell: Cell, line: number): void {
    if (depth === listDepth) throw source.error("each job or task must be an object", line + 1);
    if (depth === listDepth + 1) row.cells.push(cell);
    if (depth === 1 && /^(time.?)?units?$/.test(topKey) && cell !== "ms") {
      source.leaveOut(`${quote(topKey)} is not used: a unit must follow its key or its number`, line + 1);
    }
    if (depth === 1 && topKey === "version" && Number(cell) !== VERSION) {
      throw source.error(`this release reads version ${VERSION}, not ${quote(String(cell))}`, line + 1);
    }
  }

  function endRow({ line, keys, cells }: typeof row): void {
    const layout = keys.join("\0");
    if (!layouts.has(layout)) layouts.set(layout, { headers: keys, line, columns: {} });
    // The copy has none of the room that pushing leaves.
    rows.push({ line, columns: layouts.get(layout)!.columns, cells: cells.slice() });
  }

  visit(
    text,
    {
      onArrayBegin(_offset, _length, line) {
        value("[...]", line);
        checkDepth(++depth, line, source);
        if (depth === 1 || (depth === 2 && /^(jobs|tasks)$/.test(topKey))) {
          if (++lists > 1) throw source.error('give either "jobs" or "tasks", once', line + 1);
          listDepth = depth;
        }
      },
      onArrayEnd() {
        if (depth-- === listDepth) listDepth = NaN;
      },
      onObjectBegin(_offset, _length, line) {
        hasThreads ||= depth === 1 && topKey === "tasks";
        if (depth === listDepth) row = { line: line + 1, keys: [], cells: [] };
        else value("{...}", line);
        checkDepth(++depth, line, source);
      },
      onObjectEnd() {
        if (--depth === listDepth) endRow(row);
      },
      onObjectProperty(key) {
        if (depth === 1) topKey = key.toLowerCase();
        else if (depth === listDepth + 1) row.keys.push(key);
      },
      onLiteralValue(literal: Cell | boolean | null, _offset, _length, line) {
        value(typeof literal === "number" ? literal : String(literal ?? "").trim(), line);
      },
      onError(error, offset, length) {
        firstError ??= { error, offset, length };
        // rt-app allows itself more than JSON does.
        if (!hasThreads) throw syntaxError(text, firstError, source);
      },
    },
    { allowTrailingComma: true },
  );
  if (lists === 0 && hasThreads) return undefined;
  if (firstError) throw syntaxError(text, firstError, source);
  if (lists === 0)
    throw source.error(
      'expected a list, or an object with a list called "jobs" or "tasks", or with rt-app\'s "tasks"',
    );
  if (rows.length === 0) throw source.error("the list is empty");
  findColumns(new Sheet([...layouts.values()], rows), source);
  return new Table(source, rows);
}
