/** A file's rows before their columns are known, and what the cells under a header look like. */
import type { Columns } from "./columns";
import type { Heading } from "./headings";
import { parseQuantity, splitRange } from "./numbers";
import type { Source } from "./source";
import type { Cell, Row } from "./table";
import { DEFAULT_UNITS, findUnit } from "./units";

/** A CSV file has one. JSON has one for each order of keys. */
export interface Layout {
  headers: string[];
  line: number;
  /** Shared by its rows, and empty until the columns are chosen. */
  columns: Columns;
}

/** How people write that a cell has nothing in it. */
export const isBlank = (cell: Cell | undefined): boolean =>
  /^(|[-–—]|n\/?a|none|null)$/i.test(String(cell ?? ""));

export class Sheet {
  /** Each header once. */
  readonly headers: string[];
  private readonly places: Map<Columns, string[]>;

  /** `line` is the header's, in a file that has one. */
  constructor(
    readonly source: Source,
    readonly layouts: Layout[],
    readonly rows: Row[],
    readonly line?: number,
  ) {
    this.headers = [...new Set(layouts.flatMap(({ headers }) => headers))].filter(Boolean);
    this.places = new Map(layouts.map(({ columns, headers }) => [columns, headers]));
  }

  /** One for each row. */
  cells(header: string): Cell[] {
    return this.rows.map(({ columns, cells }) => cells[this.places.get(columns)!.indexOf(header)] ?? "");
  }

  /** A rough reading, to judge a column by: undefined for a blank, and NaN for text. Times are in microseconds. */
  numbers({ header, unit = "" }: Pick<Heading, "header" | "unit">): (number | undefined)[] {
    const cells = this.cells(header);
    const unitBelow = findUnit(String(cells[0]));
    const { factor } = unitBelow ?? findUnit(unit) ?? DEFAULT_UNITS.time;
    return cells.map((cell, index) => {
      if (typeof cell === "number" || /^\d+$/.test(cell)) return Number(cell) * factor;
      if (isBlank(cell) || (index === 0 && unitBelow)) return undefined;
      const quantity = parseQuantity(splitRange(cell)?.[1] ?? cell, () => true);
      if (!quantity) return NaN;
      return quantity.number * (quantity.unit ? (findUnit(quantity.unit)?.factor ?? NaN) : factor);
    });
  }

  hasNonZero(heading: Pick<Heading, "header" | "unit">): boolean {
    return this.numbers(heading).some(Boolean);
  }

  /** Whether at least half of what is under the header is numbers. A stray word among them is a fault in its cell. */
  holdsNumbers(heading: Pick<Heading, "header" | "unit">): boolean {
    const given = this.numbers(heading).filter((number) => number !== undefined);
    return given.length > 0 && 2 * given.filter(Number.isNaN).length <= given.length;
  }

  /** Whether some row has a number under `a` that is less than its number under `b`. */
  isEverBelow(a?: Heading, b?: Heading): boolean {
    if (!a || !b) return false;
    const others = this.numbers(b);
    return this.numbers(a).some((number, row) => number! < others[row]!);
  }
}
