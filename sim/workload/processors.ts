/** A run has one processor. Where a file gives its rows to several, their loads must not be added up. */
import { isBlank } from "./sheet";
import type { Cell, Row, Table } from "./table";
import { listOf, plural, quote, quoteSome } from "./wording";

/** By a header's words. */
export const PROCESSORS =
  /^((assigned|pinned|target|runs?) )?((on|to) )?(cpus?|cores?|cpu core|proc|processors?|pe|ecu|mcu|affinity)( ?(id|no|nr|num|number|index|name|affinity|assignment|mapping))?$/;

/** Such as "any", "0-3", or a JSON list. */
export const namesSeveral = (cell: Cell): boolean =>
  /^(any|all|both|\*|-1)$|[,;|/+&[]|\d[- ]\d/i.test(String(cell));

/** Gives each row its one processor, unless the column more likely holds a count of processors, or a share of one. */
export function takeProcessors(words: string, cells: Cell[], rows: Row[]): boolean {
  const names = cells
    .map((cell) => `${cell}`.toLowerCase().replace(/^(\d+)\.0+$/, "$1"))
    .map((name) => (isBlank(name) || namesSeveral(name) ? undefined : name));
  const distinct = [...new Set(names)].filter((name) => name !== undefined);
  if (distinct.length < 2 || distinct.some((name) => /^\d*\.\d|%|^\d+ ?[mµμun]?s$/.test(name))) return false;
  const numbers = distinct.map(Number).sort((a, b) => a - b);
  const hasGaps = numbers.at(-1)! - numbers[0] >= numbers.length;
  const mayBeAmounts = !numbers.some(Number.isNaN) && numbers[0] !== 0;
  if (mayBeAmounts && (/s$/.test(words) || (words === "cpu" && hasGaps))) return false;
  rows.forEach((row, index) => (row.processor = names[index]));
  return true;
}

type WorkOf<Item> = (item: Item) => number;

/**
 * Keeps what runs on the processor that is asked for, or else on the one with the most work, and what may run
 * on any. There is an item for each row.
 */
export function onOneProcessor<Item>(items: Item[], table: Table, workOf: WorkOf<Item>, asked?: string) {
  const { rows, source } = table;
  const work = new Map<string, number>();
  rows.forEach(({ processor }, index) => {
    if (processor !== undefined) work.set(processor, (work.get(processor) ?? 0) + workOf(items[index]));
  });
  const names = [...work.keys()].sort((a, b) => work.get(b)! - work.get(a)!);
  const listed = (some: string[]) => listOf(quoteSome(some));
  const chosen = asked?.toLowerCase() ?? names[0];
  if (asked !== undefined && !work.has(chosen)) {
    const has = names.length > 0 ? `it has ${listed(names)}` : "it does not divide its rows among processors";
    throw source.error(`the file has no processor ${quote(asked)}: ${has}`);
  }
  if (names.length < 2) return items;
  const kept = items.filter((_, index) => (rows[index].processor ?? chosen) === chosen);
  const others = `${plural(items.length - kept.length, "row")} on ${listed(names.filter((one) => one !== chosen))}`;
  source.leaveOut(`only processor ${quote(chosen)} is run, without ${others}: --processor chooses another`);
  return kept;
}
