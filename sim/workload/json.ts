/** Reads `[{...}]`, `{"jobs": [{...}]}` or `{"tasks": [{...}]}`, whose keys are a CSV file's columns. */
import { parse, printParseErrorCode, visit, type JSONVisitor, type ParseError } from "jsonc-parser";
import { findColumns } from "./columns";
import { LIMITS } from "./limits";
import { Sheet, type Layout } from "./sheet";
import { lineAt, type Source } from "./source";
import { Table, type Cell, type Row } from "./table";
import { quote } from "./wording";

const VERSION = 1;
/** The parser recurses, and so does whatever shows a value. */
const MAX_DEPTH = 64;

export function syntaxError(text: string, { error, offset, length }: ParseError, source: Source): Error {
  const cause = printParseErrorCode(error).replace(/\B[A-Z]/g, " $&");
  const place = length ? quote(text.slice(offset, offset + length)) : "the end";
  return source.error(`this is not valid JSON: ${cause.toLowerCase()} at ${place}`, lineAt(text, offset));
}

/** `depth` counts the lists and objects around. A list or an object `opens` with its bracket. */
interface Visitor {
  key?(key: string, depth: number): void;
  value?(cell: Cell, depth: number, line: number, opens?: "[" | "{"): void;
  close?(depth: number): void;
  /** Whether to read on past a fault. */
  excuses?(error: ParseError): boolean;
}

function walk(text: string, source: Source, visitor: Visitor = {}): void {
  let depth = 0;
  const open = (bracket: "[" | "{", shown: string) => (_offset: number, _length: number, line: number) => {
    visitor.value?.(shown, depth, line + 1, bracket);
    if (++depth > MAX_DEPTH) throw source.error(`nested deeper than the limit of ${MAX_DEPTH}`, line + 1);
  };
  const close = () => (depth--, visitor.close?.(depth));
  const events: JSONVisitor = {
    onArrayBegin: open("[", "[...]"),
    onObjectBegin: open("{", "{...}"),
    onArrayEnd: close,
    onObjectEnd: close,
    onObjectProperty: (key) => visitor.key?.(key, depth),
    onLiteralValue: (value, _offset, _length, line) =>
      visitor.value?.(typeof value === "number" ? value : String(value ?? "").trim(), depth, line + 1),
    onError(error, offset, length) {
      if (!visitor.excuses?.({ error, offset, length }))
        throw syntaxError(text, { error, offset, length }, source);
    },
  };
  visit(text, events, { allowTrailingComma: true });
}

/** Any JSON, such as a script or a profile, with comments and trailing commas. */
export function parseJson(text: string, source: Source): unknown {
  walk(text, source);
  return parse(text);
}

/** Gives nothing if "tasks" is an object, as rt-app has it. */
export function readJson(text: string, source: Source): Table | undefined {
  const rows: Row[] = [];
  const layouts = new Map<string, Layout>();
  let [topKey, hasList, hasThreads] = ["", false, false];
  let firstError: ParseError | undefined;
  /** The depth inside the list of rows while the reader is in it, and otherwise NaN. */
  let listDepth = NaN;
  let row = { line: 0, keys: [] as string[], cells: [] as Cell[] };

  walk(text, source, {
    key(key, depth) {
      if (depth === 1) topKey = key.toLowerCase();
      else if (depth === listDepth + 1) row.keys.push(key);
    },
    value(cell, depth, line, opens) {
      const key = depth === 1 ? topKey : "";
      if (depth === listDepth && opens !== "{")
        throw source.error("each job or task must be an object", line);
      if (depth === listDepth) row = { line, keys: [], cells: [] };
      if (depth === listDepth + 1) row.cells.push(cell);
      if (/^(time.?)?units?$/.test(key) && cell !== "ms")
        source.leaveOut(`${quote(key)} is not used: a unit must follow its key or its number`, line);
      if (key === "version" && Number(cell) !== VERSION)
        throw source.error(`this release reads version ${VERSION}, not ${quote(String(cell))}`, line);
      hasThreads ||= opens === "{" && key === "tasks";
      if (opens !== "[" || !(depth === 0 || key === "jobs" || key === "tasks")) return;
      if (hasList) throw source.error('give either "jobs" or "tasks", once', line);
      [hasList, listDepth] = [true, depth + 1];
    },
    close(depth) {
      if (depth < listDepth) listDepth = NaN;
      if (depth !== listDepth) return;
      if (rows.length === LIMITS.listedJobs) throw source.overLimit(LIMITS.listedJobs, "jobs");
      const { line, keys, cells } = row;
      const layout = keys.join("\0");
      if (!layouts.has(layout)) layouts.set(layout, { headers: keys, line, columns: {} });
      // The copy has none of the room that pushing leaves.
      rows.push({ line, columns: layouts.get(layout)!.columns, cells: cells.slice() });
    },
    // rt-app allows itself more than JSON does.
    excuses: (error) => ((firstError ??= error), hasThreads),
  });
  if (!hasList && hasThreads) return undefined;
  if (firstError) throw syntaxError(text, firstError, source);
  const expected = 'a list, or an object with a list called "jobs" or "tasks", or with rt-app\'s "tasks"';
  if (rows.length === 0) throw source.error(hasList ? "the list is empty" : `expected ${expected}`);
  findColumns(new Sheet(source, [...layouts.values()], rows));
  return new Table(source, rows);
}
