/** What every format is read into, and how its cells become checked names and numbers. */
import type { Microseconds } from "../model";
import { HARDEST, withOthers, type Column, type Columns, type NumberField, type TextField } from "./columns";
import { isNumeric } from "./headings";
import { LIMITS } from "./limits";
import { parseQuantity, provenMark, splitRange, type DecimalMark, type Quantity } from "./numbers";
import { isBlank } from "./sheet";
import type { Source } from "./source";
import { findUnit, UNIT_HINTS } from "./units";
import { formatNumber, quote } from "./wording";

/** A number needs no interpreting. An empty string is a missing cell. */
export type Cell = string | number;

export interface Row {
  line: number;
  columns: Columns;
  cells: Cell[];
  /** In a file that has several: the only one that it may run on. */
  processor?: string;
  /** Of a task that is not periodic. */
  releases?: Microseconds[];
}

/** Another tool's tasks. */
export interface Imported {
  table: Table;
  until?: Microseconds;
  /** Divides every cost. */
  speed?: number;
}

const SETS_LOAD: NumberField[] = ["cost", "utilisation", "period", "rate"];

const hardest = (field: NumberField, ends: number[]): number =>
  HARDEST[field]!.end === "max" ? Math.max(...ends) : Math.min(...ends);

export class Table {
  private provenMarks?: Set<DecimalMark | undefined>;
  private hasWarned = false;
  private readonly rangeFields = new Set<NumberField>();

  /** `separator` is the one between cells, in a format that has one. */
  constructor(
    readonly source: Source,
    readonly rows: Row[],
    private readonly separator?: string,
  ) {}

  text(row: Row, field: TextField): string | undefined {
    const column = row.columns[field];
    if (!column) return undefined;
    // Names that look the same are the same, so that one can be typed on a command line.
    const cell = String(row.cells[column.index]);
    const text = cell.replaceAll("\0", "").replaceAll("\u00a0", " ").trim().normalize();
    if (text.length > LIMITS.nameLength) {
      throw this.source.error(`the ${field} is over the limit of ${LIMITS.nameLength} characters`, row.line);
    }
    return text || undefined;
  }

  /** In the field's unit: not negative, within the limit, and not yet rounded. Of a range, its hardest end. */
  number(row: Row, field: NumberField): number | undefined {
    const column = row.columns[field];
    if (!column?.others) return column && this.checked(row, column, field);
    const ends = withOthers(column).flatMap((one) => this.checked(row, one, field) ?? []);
    if (ends.length === 0) return undefined;
    // The best case alone would understate the load.
    const isFilled = ({ index }: Column) => !isBlank(row.cells[index]);
    const lacksHardest = !isFilled(column) && column.others.filter(isFilled).every(({ end }) => end);
    if (lacksHardest && SETS_LOAD.includes(field))
      throw this.source.error(`${quote(column.header)} is missing`, row.line);
    return hardest(field, ends);
  }

  required(row: Row, field: NumberField): number {
    const number = this.number(row, field);
    if (number === undefined) throw this.source.error(`the ${field} is missing`, row.line);
    return number;
  }

  /** An error that shows the cell: `cost "-1" is negative`. */
  fault(row: Row, place: NumberField | Column, cause: string): Error {
    const column = typeof place === "string" ? row.columns[place]! : place;
    const name = quote(column.header).slice(1, -1);
    return this.source.error(`${name} ${quote(String(row.cells[column.index]))} ${cause}`, row.line);
  }

  private checked(row: Row, column: Column, field: NumberField): number | undefined {
    const cell = row.cells[column.index] ?? "";
    if (cell === "" || (column.isInferred && isBlank(cell))) return undefined;
    const number = this.convert(row, column, field);
    if (number < 0) throw this.fault(row, column, "is negative");
    if (number > LIMITS.number * 1000) {
      const unit = column.unit.dimension === "time" ? " ms" : "";
      throw this.fault(row, column, `is over the limit of ${formatNumber(LIMITS.number)}${unit}`);
    }
    return number;
  }

  private convert(row: Row, column: Column, field: NumberField): number {
    const cell = row.cells[column.index];
    if (typeof cell === "number" || /^\d+(?:\.\d\d?)?$/.test(cell)) return Number(cell) * column.unit.factor;
    const parse = (text: string) =>
      parseQuantity(text, (mark, digits) => this.isDecimal(mark, digits, row, column));
    const quantity = parse(cell.trim());
    if (quantity) return this.inUnit(quantity, row, column);

    const [from, to] = (HARDEST[field] && splitRange(cell)?.map(parse)) ?? [];
    // In "2-5 us" the unit is for both.
    const ends =
      from && to && [{ ...from, unit: from.unit || to.unit }, to].map((end) => this.inUnit(end, row, column));
    if (!ends || ends[0] > ends[1]) throw this.fault(row, column, "is not a number");
    if (!this.rangeFields.has(field)) {
      this.rangeFields.add(field);
      this.source.note(`${HARDEST[field]!.phrase} is used, from ranges such as ${quote(cell)}`, row.line);
    }
    return hardest(field, ends);
  }

  private inUnit(quantity: Quantity, row: Row, column: Column): number {
    const { dimension } = column.unit;
    const unit = quantity.unit ? findUnit(quantity.unit) : column.unit;
    if (unit?.dimension !== dimension) {
      throw this.fault(row, column, `has a unit that does not fit: ${UNIT_HINTS[dimension]}`);
    }
    return quantity.number * unit.factor;
  }

  /** Settles 1,234 or 1.234 by the table's other numbers, and failing that by its separator. */
  private isDecimal(mark: DecimalMark, digits: string, row: Row, column: Column): boolean {
    const proven = (this.provenMarks ??= this.findMarks());
    const hasOwn = proven.has(mark);
    const hasOther = proven.has(mark === "." ? "," : ".");
    if (hasOwn !== hasOther) return hasOwn;
    const readings = `${digits.replace(mark, "")} or ${digits.replace(mark, ".")}`;
    if (mark === "." && this.separator === ";" && !this.hasWarned) {
      this.hasWarned = true;
      this.source.note(`${digits} could mean ${readings}; the point is read as a decimal point`, row.line);
    }
    if (mark === "." || (this.separator === ";" && !hasOther)) return true;
    throw this.fault(row, column, `could mean ${readings}: write one of those`);
  }

  private findMarks(): Set<DecimalMark | undefined> {
    const marks = new Set<DecimalMark | undefined>();
    for (const { columns, cells } of this.rows) {
      for (const field in columns) {
        if (!isNumeric(field)) continue;
        for (const { index } of withOthers(columns[field as NumberField]!)) {
          const cell = cells[index];
          if (typeof cell !== "string") continue;
          // Only a comma can upset a file that is already known to use points.
          if (cell.includes(",") || (!marks.has(".") && cell.includes("."))) marks.add(provenMark(cell));
        }
      }
    }
    return marks;
  }
}
