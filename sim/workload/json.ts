/** Reads `[{...}]`, `{"jobs": [{...}]}` or `{"tasks": [{...}]}`, whose keys are a CSV file's columns. */
import { printParseErrorCode, visit } from "jsonc-parser";
import { findColumns, type Columns } from "./columns";
import { LIMITS } from "./limits";
import type { Source } from "./source";
import { Table, type Cell, type Row } from "./table";
import { quote } from "./wording";

const VERSION = 1;
const MAX_DEPTH = 64;

export function readJson(text: string, source: Source): Table {
  const rows: Row[] = [];
  const layouts = new Map<string, Columns>();
  const unused = new Set<string>();
  let depth = 0;
  let topKey = "";
  let lists = 0;
  /** The depth inside the list of rows while the reader is in it, and otherwise NaN. */
  let listDepth = NaN;
  let row = { line: 0, keys: [] as string[], cells: [] as Cell[] };

  function value(cell: Cell, line: number): void {
    if (depth === listDepth) throw source.error("each job or task must be an object", line + 1);
    if (depth === listDepth + 1) row.cells.push(cell);
    if (depth === 1 && topKey === "version" && Number(cell) !== VERSION) {
      throw source.error(`this release reads version ${VERSION}, not ${quote(String(cell))}`, line + 1);
    }
  }

  function descend(line: number): void {
    if (++depth > MAX_DEPTH) throw source.error(`nested deeper than the limit of ${MAX_DEPTH}`, line + 1);
  }

  function endRow({ line, keys, cells }: typeof row): void {
    const layout = keys.join("\0");
    if (!layouts.has(layout)) {
      const { columns, ignored } = findColumns(keys, source, line);
      layouts.set(layout, columns);
      for (const key of ignored) unused.add(key);
    }
    if (rows.push({ line, columns: layouts.get(layout)!, cells }) > LIMITS.listedJobs)
      throw source.overLimit(LIMITS.listedJobs, "jobs");
  }

  visit(
    text,
    {
      onArrayBegin(_offset, _length, line) {
        value("[...]", line);
        descend(line);
        if (depth === 1 || (depth === 2 && /^(jobs|tasks)$/.test(topKey))) {
          if (++lists > 1) throw source.error('give either "jobs" or "tasks", once', line + 1);
          listDepth = depth;
        }
      },
      onArrayEnd() {
        if (depth-- === listDepth) listDepth = NaN;
      },
      onObjectBegin(_offset, _length, line) {
        if (depth === listDepth) row = { line: line + 1, keys: [], cells: [] };
        else value("{...}", line);
        descend(line);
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
      onError(code, offset, length, line) {
        const cause = printParseErrorCode(code).replace(/\B[A-Z]/g, " $&");
        const place = length ? quote(text.slice(offset, offset + length)) : "the end";
        throw source.error(`this is not valid JSON: ${cause.toLowerCase()} at ${place}`, line + 1);
      },
    },
    { allowTrailingComma: true },
  );
  if (lists === 0) throw source.error('expected a list, or an object with a list called "jobs" or "tasks"');
  if (rows.length === 0) throw source.error("the list is empty");
  if (unused.size) source.note(`not used: ${[...unused].slice(0, 8).map(quote).join(", ")}`);
  return new Table(source, rows);
}
