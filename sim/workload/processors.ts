/** A run has one processor. Where a file gives its rows to several, their loads must not be added up. */
import { isBlank } from "./sheet";
import type { Source } from "./source";
import type { Cell, Row } from "./table";
import { listOf, plural, quote } from "./wording";

const MOST_LISTED = 8;

/** By a header's words. */
const PROCESSOR =
  /^((assigned|pinned|target|runs?) )?((on|to) )?(cpus?|cores?|cpu core|proc|processors?|pe|ecu|mcu|affinity)( ?(id|no|nr|num|number|index|name|affinity|assignment|mapping))?$/;

export const namesProcessors = (words: string): boolean => PROCESSOR.test(words);

/** Such as "any", "0-3", or a JSON list. */
export const namesSeveral = (cell: Cell): boolean =>
  /^(any|all|both|\*|-1)$|[,;|/+&[]|\d[- ]\d/i.test(String(cell));

/**
 * Each cell's one processor, if it has just one. Nothing if the column more likely holds a count of
 * processors, or a share of one.
 */
export function processorsIn(words: string, cells: Cell[]): (string | undefined)[] | undefined {
  const isFree = (cell: string) => isBlank(cell) || namesSeveral(cell);
  const names = cells
    .map((cell) =>
      String(cell)
        .toLowerCase()
        .replace(/^(\d+)\.0+$/, "$1"),
    )
    .map((cell) => (isFree(cell) ? undefined : cell));
  const distinct = [...new Set(names)].filter((name) => name !== undefined);
  if (distinct.length < 2 || distinct.some((name) => /^\d*\.\d|%|^\d+ ?[mµμun]?s$/.test(name)))
    return undefined;
  const numbers = distinct.map(Number).sort((a, b) => a - b);
  if (numbers.some(Number.isNaN) || numbers[0] === 0) return names;
  const hasGaps = numbers.at(-1)! - numbers[0] >= numbers.length;
  return /s$/.test(words) || (words === "cpu" && hasGaps) ? undefined : names;
}

/**
 * Keeps what runs on the processor that is asked for, or else on the one with the most work, and what may run
 * on any. There is an item for each row.
 */
export function onOneProcessor<Item>(
  items: Item[],
  rows: Row[],
  workOf: (item: Item) => number,
  source: Source,
  asked?: string,
): Item[] {
  const work = new Map<string, number>();
  rows.forEach(({ processor }, index) => {
    if (processor !== undefined) work.set(processor, (work.get(processor) ?? 0) + workOf(items[index]));
  });
  const names = [...work.keys()].sort((a, b) => work.get(b)! - work.get(a)!);
  const listed = (some: string[]) => listOf(some.slice(0, MOST_LISTED).map(quote));
  const chosen = asked?.toLowerCase() ?? names[0];
  if (asked !== undefined && !work.has(chosen)) {
    const has = names.length > 0 ? `it has ${listed(names)}` : "it does not divide its rows among processors";
    throw source.error(`the file has no processor ${quote(asked)}: ${has}`);
  }
  if (names.length < 2) return items;
  const kept = items.filter((_, index) => (rows[index].processor ?? chosen) === chosen);
  const others = listed(names.filter((name) => name !== chosen));
  source.leaveOut(
    `only processor ${quote(chosen)} is run, without ${plural(items.length - kept.length, "row")} on ${others}: ` +
      "--processor chooses another",
  );
  return kept;
}
