import stringWidth from "string-width";
import wrapAnsi from "wrap-ansi";
import { printable } from "../workload/wording";

/** Pads to a number of terminal columns, which is not the length for every script. */
export function pad(text: string, width: number, side: "left" | "right" = "right"): string {
  const spaces = " ".repeat(Math.max(0, width - stringWidth(text)));
  return side === "left" ? spaces + text : text + spaces;
}

export const widest = (texts: string[]): number =>
  texts.reduce((width, text) => Math.max(width, stringWidth(text)), 0);

/** Breaks a paragraph between words. `indent` starts its first line, and `hang` the others. */
export function wrap(text: string, width: number, indent = "", hang = indent): string {
  const [first, ...rest] = wrapAnsi(printable(text), width - indent.length).split("\n");
  const others = rest.length > 0 ? wrapAnsi(rest.join(" "), width - hang.length).split("\n") : [];
  return [indent + first, ...others.map((line) => hang + line)].join("\n");
}

const isFigure = (cell: string) => /^([-+≤≥<>~]? ?\d[\d,.]*( ?(%|ms|s|KB)| of [\d,]+)?|-?)$/.test(cell);

/**
 * Lines up rows, the first of which is the header. Columns of figures, other than the first, go to the
 * right. Cells are made printable. There is no line end after the last row.
 */
export function textTable(rows: (string | number)[][]): string {
  const cells = rows.map((row) => row.map((cell) => printable(String(cell))));
  const columns = cells[0].map((_, index) => {
    const column = cells.map((row) => row[index] ?? "");
    const side = index > 0 && column.slice(1).every(isFigure) ? ("left" as const) : ("right" as const);
    return { width: widest(column), side };
  });
  const line = (row: string[]) => columns.map(({ width, side }, index) => pad(row[index] ?? "", width, side));
  return cells.map((row) => line(row).join("  ").trimEnd()).join("\n");
}
