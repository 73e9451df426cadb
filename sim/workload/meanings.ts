/** Decides what the headers that are not standard mean, from the other headers and from the cells. */
import { CLOCK_UNITS, isNumeric, recognise, type Field, type Heading } from "./headings";
import { settleQualifiers } from "./qualifiers";
import { isBlank, type Sheet } from "./sheet";
import type { Source } from "./source";
import { findUnit } from "./units";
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

/** Weighs one table's headers against one another. */
class Judge {
  private readonly isStandard: boolean;
  private readonly headings: Heading[];

  constructor(
    private readonly sheet: Sheet,
    private readonly source: Source,
    private readonly line?: number,
  ) {
    const all = settleQualifiers(sheet.headers.flatMap((header) => recognise(header) ?? []));
    this.isStandard = isStandardTable(all);
    this.headings = all.flatMap((heading) => this.fitToCells(heading) ?? []);
  }

  meanings(): Heading[] {
    const period = this.best(GROUPS.period);
    const repeats = period !== undefined && this.repeats(period);
    return this.headings.flatMap((heading) => {
      // Beside any other period, P is the priority.
      if (isSymbol(heading, "P") && !isSymbol(period!, "P")) return [];
      return (repeats ? this.inTaskTable(heading) : this.inJobList(heading)) ?? [];
    });
  }

  private best(fields: Field[]): Heading | undefined {
    return this.headings
      .filter(({ field }) => fields.includes(field))
      .sort(
        (a, b) =>
          Number(isPlain(b)) - Number(isPlain(a)) ||
          Number(a.end === "min") - Number(b.end === "min") ||
          a.rank - b.rank,
      )[0];
  }

  /** A D over words is no deadline, and nor is `D (mm)`. */
  private fitToCells(heading: Heading): Heading | undefined {
    const { field, isStandard, symbol, unit } = heading;
    if (isStandard || field === "critical") return heading;
    if (!isNumeric(field)) return this.isStandard ? undefined : heading;
    if (this.isStandard && symbol && unit && !findUnit(unit) && !CLOCK_UNITS.test(unit)) return undefined;
    if (this.sheet.holdsNumbers(heading)) return heading;
    if (this.isStandard) return undefined;
    if (this.sheet.cells(heading.header).every(isBlank)) return field === "period" ? undefined : heading;
    if (isSymbol(heading, "T")) return { ...heading, field: "name" };
    // A cost or a full name over words is a fault, which its cell will report.
    return field === "cost" || !symbol ? heading : undefined;
  }

  /** Whether the rows are tasks, given the likeliest column for a period. */
  private repeats(period: Heading): boolean {
    const [release, deadline] = [this.best(["release"]), this.best(GROUPS.deadline)];
    const job = this.headings.find(({ field, header }) => field === "id" && /^\W*j/i.test(header));
    const task = this.best(["name"]);
    if (isPlain(period) && (this.isStandard || !(job && task && release && deadline))) return true;
    if (job && task) return false;
    const isP = isSymbol(period, "P") && !this.sheet.headers.some((header) => /^\W*prio/i.test(header));
    const unclear = () => {
      const cure = 'call it "period" or "priority"';
      return this.source.error(
        `${quote(period.header)} could be the period or a priority: ${cure}`,
        this.line,
      );
    };
    const isPriority = isP && this.looksLikePriority(period);
    if (!release || !deadline) {
      if (isPriority) throw unclear();
      return true;
    }

    // The other columns would make a job list.
    const hasGaps = this.sheet.numbers(period).some((number, row) => row > 0 && !number);
    if (isPriority || job || (hasGaps && !period.isStandard) || deadline.field === "absoluteDeadline")
      return false;
    if (this.isStandard) {
      const names = task ? this.sheet.cells(task.header) : [];
      const isCalledPeriod = isSymbol(period, "T") || /period/i.test(period.header);
      if (!isCalledPeriod || this.isUnderCost(period) || new Set(names).size < names.length) return false;
      const startTogether = !this.sheet.numbers(release).some(Boolean);
      return startTogether || (deadline.field === "deadline" && this.sheet.isEverBelow(deadline, release));
    }
    if (!isP || period.unit || /task/i.test(task?.header ?? "")) return true;
    throw unclear();
  }

  private isUnderCost(heading: Heading): boolean {
    const cost = this.best(["cost"]);
    return cost !== undefined && this.sheet.isEverBelow(heading, cost);
  }

  /** Whole numbers that are too small for periods, or that count the rows off. */
  private looksLikePriority(heading: Heading): boolean {
    const cells = this.sheet.cells(heading.header).filter((cell) => cell !== "");
    if (heading.unit || !cells.every((cell) => /^[+-]?\d+([.,]0+)?$/.test(String(cell)))) return false;
    const numbers = cells.map((cell) => parseInt(String(cell))).sort((a, b) => a - b);
    const deadline = this.best(GROUPS.deadline);
    const isRanking = numbers.length > 1 && numbers.every((number, place) => number === place + 1);
    const isUnderDeadlines =
      deadline !== undefined &&
      this.sheet.isEverBelow(heading, deadline) &&
      !this.sheet.isEverBelow(deadline, heading);
    return (
      numbers[0] <= 0 ||
      isRanking ||
      this.isUnderCost(heading) ||
      (isUnderDeadlines && numbers.at(-1)! <= numbers.length)
    );
  }

  private inTaskTable(heading: Heading): Heading | undefined {
    if (isPlain(heading)) return heading;
    if (heading.field === "absoluteDeadline") return undefined;
    if (heading.field === "deadline") return { ...heading, field: "relativeDeadline" };
    if (heading.field !== "release") return heading;
    // R is also the response time, which is never under the cost, and A is many things.
    const symbols = this.headings.flatMap(({ symbol }) => symbol ?? []);
    const isCaseLost = symbols.length > 2 && symbols.every((symbol) => symbol === symbol.toLowerCase());
    const mayBeResponse = heading.symbol === "R" || (heading.symbol === "r" && isCaseLost);
    if (mayBeResponse && !this.isUnderCost(heading)) return undefined;
    if (isSymbol(heading, "A") && this.isStandard) return undefined;
    return { ...heading, field: "offset", rank: heading.rank + 50 };
  }

  private inJobList(heading: Heading): Heading | undefined {
    const { field, symbol } = heading;
    if (field === "period" || field === "rate" || field === "utilisation") return undefined;
    if (field === "offset") return this.isStandard && heading.isStandard ? heading : undefined;
    if (field !== "deadline" || !symbol) return heading;
    // Textbooks write d for the absolute deadline and D for the relative one, but tables often do not.
    // So D is absolute, which is the stricter reading, unless it cannot be.
    const release = this.best(["release"]);
    if (symbol === "d") return { ...heading, field: "absoluteDeadline", rank: heading.rank - 1 };
    const isRelative = release !== undefined && this.sheet.isEverBelow(heading, release);
    return { ...heading, field: isRelative ? "relativeDeadline" : "absoluteDeadline" };
  }
}

/** The headers that mean something in this table. Several may still be rivals for one field. */
export const findMeanings = (sheet: Sheet, source: Source, line?: number): Heading[] =>
  new Judge(sheet, source, line).meanings();
