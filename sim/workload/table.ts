/** What every format is read into, and how its cells become checked names and numbers. */
import { isNumeric, type Column, type Columns, type NumberField, type TextField } from "./columns";
import { LIMITS } from "./limits";
import { parseQuantity, provenMark, type DecimalMark } from "./numbers";
import type { Source } from "./source";
import { findUnit, UNIT_HINTS } from "./units";
import { formatNumber, quote } from "./wording";

/** A number needs no interpreting. An empty string is a missing cell. */
export type Cell = string | number;

export interface Row {
  line: number;
  columns: Columns;
  cells: Cell[];
}

export class Table {
  private provenMarks?: Set<DecimalMark | undefined>;
  private hasWarned = false;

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
    const text = String(row.cells[column.index])
      .replaceAll("\0", "")
      .replaceAll("\u00a0", " ")
      .trim()
      .normalize();
    if (text.length > LIMITS.nameLength) {
      throw this.source.error(`the ${field} is over the limit of ${LIMITS.nameLength} characters`, row.line);
    }
    return text || undefined;
  }

  /** In microseconds, hertz or Points: not negative, within the limit, and not yet rounded. */
  number(row: Row, field: NumberField): number | undefined {
    const column = row.columns[field];
    if (!column || row.cells[column.index] === "") return undefined;
    const number = this.convert(row, column);
    if (number < 0) throw this.fault(row, field, "is negative");
    if (number > LIMITS.number * 1000) {
      const unit = column.unit.dimension === "time" ? " ms" : "";
      throw this.fault(row, field, `is over the limit of ${formatNumber(LIMITS.number)}${unit}`);
    }
    return number;
  }

  required(row: Row, field: NumberField): number {
    const number = this.number(row, field);
    if (number === undefined) throw this.source.error(`the ${field} is missing`, row.line);
    return number;
  }

  /** An error that shows the cell: `cost "-1" is negative`. */
  fault(row: Row, field: NumberField, cause: string): Error {
    return this.cellError(row, row.columns[field]!, cause);
  }

  private cellError(row: Row, column: Column, cause: string): Error {
    const name = quote(column.header).slice(1, -1);
    return this.source.error(`${name} ${quote(String(row.cells[column.index]))} ${cause}`, row.line);
  }

  private convert(row: Row, column: Column): number {
    const cell = row.cells[column.index];
    if (typeof cell === "number") return cell * column.unit.factor;
    if (/^\d+(?:\.\d\d?)?$/.test(cell)) return Number(cell) * column.unit.factor;
    const quantity = parseQuantity(cell.trim(), (mark, digits) => this.isDecimal(mark, digits, row, column));
    if (!quantity) throw this.cellError(row, column, "is not a number");
    const { dimension } = column.unit;
    const unit = quantity.unit ? findUnit(quantity.unit) : column.unit;
    if (unit?.dimension !== dimension) {
      throw this.cellError(row, column, `has a unit that does not fit: ${UNIT_HINTS[dimension]}`);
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
    throw this.cellError(row, column, `could mean ${readings}: write one of those`);
  }

  private findMarks(): Set<DecimalMark | undefined> {
    const marks = new Set<DecimalMark | undefined>();
    for (const { columns, cells } of this.rows) {
      for (const field in columns) {
        const cell = cells[columns[field as NumberField]!.index];
        if (!isNumeric(field) || typeof cell !== "string") continue;
        // Only a comma can upset a file that is already known to use points.
        if (cell.includes(",") || (!marks.has(".") && cell.includes("."))) marks.add(provenMark(cell));
      }
    }
    return marks;
  }
}
