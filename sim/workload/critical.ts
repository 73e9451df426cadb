/** Reads the `critical` column. */
import type { Row, Table } from "./table";
import { quote } from "./wording";

const YES = /^(yes|y|true|1([.,]0+)?|x)$/i;
const NO = /^(no|n|false|0([.,]0+)?|-|)$/i;

/** A column that holds anything but yes and no means something else, such as a level, so none of it is used. */
export function criticalRows({ rows, source }: Table): Set<Row> {
  const critical = new Set<Row>();
  for (const row of rows) {
    const column = row.columns.critical;
    if (!column) continue;
    const text = String(row.cells[column.index] ?? "");
    if (YES.test(text)) critical.add(row);
    else if (!NO.test(text)) {
      source.leaveOut(
        `${quote(column.header)} is not used, because ${quote(text)} is neither yes nor no`,
        row.line,
      );
      return new Set();
    }
  }
  return critical;
}
