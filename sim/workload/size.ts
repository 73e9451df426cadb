/** Refuses a file that is over a limit without parsing it, which would take many seconds and much memory. */
import { LIMITS } from "./limits";
import type { Source } from "./source";
import { formatNumber } from "./wording";

/** Whether a line of CSV ends inside a quoted cell. A quote opens one only at the cell's start. */
function endsQuoted(line: string, separator: string, startsQuoted: boolean): boolean {
  let isQuoted = startsQuoted;
  for (let at = line.indexOf('"'); at >= 0; at = line.indexOf('"', at + 1)) {
    if (isQuoted && line[at + 1] === '"') at++;
    else if (isQuoted) isQuoted = false;
    else {
      let before = at - 1;
      while (line[before] === " " && separator !== " ") before--;
      isQuoted = before < 0 || line[before] === separator;
    }
  }
  return isQuoted;
}

/**
 * Counts the rows under the header that are surely jobs or tasks: not comments, units, totals, or the further
 * lines of a quoted cell. `body` starts with the header, which has `width` cells.
 */
export function checkCsvSize(
  body: string,
  { separator, line: firstLine, width }: { separator: string; line: number; width: number },
  noun: "jobs" | "tasks",
  source: Source,
): void {
  const limit = noun === "jobs" ? LIMITS.listedJobs : LIMITS.tasks;
  const hasNumber = new RegExp(`(?:^|\\u{${separator.codePointAt(0)!.toString(16)}})[ "+.,[]*\\d`, "u");
  const isComment = (text: string) =>
    /^[\s"]*#/.test(text) && (/^[\s"]*#(?![\w])/.test(text) || text.split(separator).length < width);
  let rows = 0;
  let isQuoted = false;
  let isCounted = true;
  for (let start = 0, line = firstLine; start < body.length; line++) {
    const end = body.indexOf("\n", start) + 1 || body.length;
    if (end - start > LIMITS.lineLength) {
      throw source.error(`the line is over the limit of ${formatNumber(LIMITS.lineLength)} characters`, line);
    }
    if (line > LIMITS.lines) throw source.overLimit(LIMITS.lines, "lines");
    const text = body.slice(start, end);
    if (!isQuoted && line > firstLine) isCounted = isComment(text);
    if (!isCounted && hasNumber.test(text)) {
      isCounted = true;
      const mayBeTotal = rows === limit && /^\W*(grand |total|sum)/i.test(text);
      if (++rows > limit && !mayBeTotal) throw source.overLimit(limit, noun);
    }
    isQuoted = endsQuoted(text, separator, isQuoted);
    start = end;
  }
}

/** The place of the quote that ends a JSON string. */
function closingQuote(text: string, start: number): number {
  let at = start + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
  return at;
}

/** Counts the objects in the file's list, or in its "jobs" or "tasks". */
export function checkJsonSize(text: string, source: Source): void {
  let depth = 0;
  let listDepth = NaN;
  let key = "";
  let rows = 0;
  const endOf = (mark: string, from: number) =>
    (text.indexOf(mark, from) + 1 || text.length) + mark.length - 2;
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === '"') {
      const end = closingQuote(text, at);
      if (depth === 1) key = text.slice(at + 1, end);
      at = end;
    } else if (character === "/") at = endOf(text[at + 1] === "*" ? "*/" : "\n", at + 2);
    else if (character === "[") {
      if (++depth === 1 || (depth === 2 && !listDepth && /^(jobs|tasks)$/i.test(key))) listDepth = depth;
    } else if (character === "{") {
      if (depth++ === listDepth && ++rows > LIMITS.listedJobs)
        throw source.overLimit(LIMITS.listedJobs, "jobs");
    } else if ((character === "]" || character === "}") && depth-- === listDepth) listDepth = NaN;
  }
}
