/** Decides what the headers that are not standard mean, from the other headers and from the cells. */
import { isNumeric, isUnit, recognise, type Field, type Heading } from "./headings";
import { settleQualifiers } from "./qualifiers";
import { isBlank, type Sheet } from "./sheet";
import { quote } from "./wording";

/** Fields that stand in for one another. */
export const GROUPS = {
  release: ["release", "offset"],
  cost: ["cost", "utilisation"],
  deadline: ["deadline", "absoluteDeadline", "relativeDeadline"],
  period: ["period", "rate"],
} satisfies Record<string, Field[]>;

/** A standard name for one number, rather than for an end of a range. Nothing overrules it. */
export const isPlain = ({ isStandard, end }: Heading): boolean => isStandard && !end;

/** The first of the fields that a table needs and does not have. */
export function missingField(fields: Field[]): string | undefined {
  const has = (group: Field[]) => group.some((field) => fields.includes(field));
  if (has(GROUPS.period)) return has(GROUPS.cost) ? undefined : "cost";
  if (!has(["release"])) return "release or period";
  if (!has(["cost"])) return "cost";
  return has(GROUPS.deadline) ? undefined : "deadline";
}

/** Whether the standard names alone make a table. Then other names may add a deadline or an offset, but little else. */
export const isStandardTable = (headings: Heading[]): boolean =>
  !missingField(headings.filter(isPlain).map(({ field }) => field));

const isSymbol = ({ symbol }: Heading, letter: string) => symbol?.toUpperCase() === letter;

/** A D over words is no deadline, and nor is `D (mm)`. */
function fitToCells(heading: Heading, sheet: Sheet, isStandard: boolean): Heading | undefined {
  const { field, symbol, unit } = heading;
  if (heading.isStandard || field === "critical") return heading;
  if (!isNumeric(field)) return isStandard ? undefined : heading;
  if (isStandard && symbol && unit && !isUnit(unit)) return undefined;
  if (sheet.holdsNumbers(heading)) return heading;
  if (isStandard) return undefined;
  if (sheet.cells(heading.header).every(isBlank)) return field === "period" ? undefined : heading;
  if (isSymbol(heading, "T")) return { ...heading, field: "name" };
  // A cost or a full name over words is a fault, which its cell will report.
  return field === "cost" || !symbol ? heading : undefined;
}

/** The headers that mean something in this table. Several may still be rivals for one field. */
export function findMeanings(sheet: Sheet): Heading[] {
  const all = settleQualifiers(sheet.headers.flatMap((header) => recognise(header) ?? []));
  const isStandard = isStandardTable(all);
  const headings = all.flatMap((heading) => fitToCells(heading, sheet, isStandard) ?? []);
  const doubt = (one: Heading) => (isPlain(one) ? 0 : one.end === "min" ? 2 : 1);
  const ranked = headings.toSorted((a, b) => doubt(a) - doubt(b) || a.rank - b.rank);
  const best = (...fields: Field[]) => ranked.find(({ field }) => fields.includes(field));
  const [task, release, cost] = [best("name"), best("release"), best("cost")];
  const [deadline, period] = [best(...GROUPS.deadline), best(...GROUPS.period)];

  /** Whole numbers that are too small for periods, or that count the rows off. */
  function looksLikePriority(heading: Heading): boolean {
    const cells = sheet.cells(heading.header).filter((cell) => cell !== "");
    if (heading.unit || !cells.every((cell) => /^[+-]?\d+([.,]0+)?$/.test(String(cell)))) return false;
    const numbers = cells.map((cell) => parseInt(String(cell))).sort((a, b) => a - b);
    const isRanking = numbers.length > 1 && numbers.every((number, place) => number === place + 1);
    if (numbers[0] <= 0 || isRanking || sheet.isEverBelow(heading, cost)) return true;
    const isUnderDeadlines = sheet.isEverBelow(heading, deadline) && !sheet.isEverBelow(deadline, heading);
    return isUnderDeadlines && numbers.at(-1)! <= numbers.length;
  }

  /** Whether the rows are tasks. Undefined if a P leaves that open. */
  function repeats(period: Heading): boolean | undefined {
    const job = headings.find(({ field, header }) => field === "id" && /^\W*j/i.test(header));
    if (isPlain(period) && (isStandard || !(job && task && release && deadline))) return true;
    if (job && task) return false;
    const isP = isSymbol(period, "P") && !sheet.headers.some((header) => /^\W*prio/i.test(header));
    const isPriority = isP && looksLikePriority(period);
    if (!release || !deadline) return isPriority ? undefined : true;

    // The other columns would make a job list.
    const hasGaps = !period.isStandard && sheet.numbers(period).some((number, row) => row > 0 && !number);
    if (isPriority || job || hasGaps || deadline.field === "absoluteDeadline") return false;
    if (!isStandard) return !isP || period.unit || /task/i.test(task?.header ?? "") ? true : undefined;
    const names = task ? sheet.cells(task.header) : [];
    const isCalledPeriod = isSymbol(period, "T") || /period/i.test(period.header);
    if (!isCalledPeriod || sheet.isEverBelow(period, cost) || new Set(names).size < names.length)
      return false;
    const startTogether = !sheet.hasNonZero(release);
    return startTogether || (deadline.field === "deadline" && sheet.isEverBelow(deadline, release));
  }

  function inTaskTable(heading: Heading): Heading | undefined {
    if (isPlain(heading)) return heading;
    if (heading.field === "absoluteDeadline") return undefined;
    if (heading.field === "deadline") return { ...heading, field: "relativeDeadline" };
    if (heading.field !== "release") return heading;
    // R is also the response time, which is never under the cost, and A is many things.
    const symbols = headings.flatMap(({ symbol }) => symbol ?? []);
    const isCaseLost = symbols.length > 2 && symbols.every((symbol) => symbol === symbol.toLowerCase());
    const mayBeResponse = heading.symbol === "R" || (heading.symbol === "r" && isCaseLost);
    if (mayBeResponse && !sheet.isEverBelow(heading, cost)) return undefined;
    if (isSymbol(heading, "A") && isStandard) return undefined;
    return { ...heading, field: "offset", rank: heading.rank + 50 };
  }

  function inJobList(heading: Heading): Heading | undefined {
    const { field, symbol } = heading;
    if (field === "period" || field === "rate" || field === "utilisation") return undefined;
    if (field === "offset") return isStandard && heading.isStandard ? heading : undefined;
    if (field !== "deadline" || !symbol) return heading;
    // Textbooks write d for the absolute deadline and D for the relative one, but tables often do not.
    // So D is absolute, which is the stricter reading, unless it cannot be.
    if (symbol === "d") return { ...heading, field: "absoluteDeadline", rank: heading.rank - 1 };
    const isRelative = sheet.isEverBelow(heading, release);
    return { ...heading, field: isRelative ? "relativeDeadline" : "absoluteDeadline" };
  }

  const areTasks = period ? repeats(period) : false;
  if (areTasks === undefined) {
    const doubt = `${quote(period!.header)} could be the period or a priority`;
    throw sheet.source.error(`${doubt}: call it "period" or "priority"`, sheet.line);
  }
  // Beside any other period, P is the priority.
  const useful = headings.filter((heading) => !isSymbol(heading, "P") || isSymbol(period!, "P"));
  return useful.flatMap((heading) => (areTasks ? inTaskTable : inJobList)(heading) ?? []);
}
