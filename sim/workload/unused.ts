/** Tells the user of the columns that were not used, and picks out those that a verdict must mention. */
import { recognise, wordsOf, type Field, type Heading } from "./headings";
import { GROUPS } from "./meanings";
import { namesProcessors, namesSeveral, processorsIn } from "./processors";
import { isBlank, type Sheet } from "./sheet";
import type { Source } from "./source";
import type { Cell } from "./table";
import { DEFAULT_UNITS, findUnit } from "./units";
import { listOf, quote } from "./wording";

/** Judging a column takes a pass over the rows, and JSON may have new keys in every row. */
const MOST_JUDGED = 64;
const MOST_LISTED = 8;

export const PRIORITY_ADVICE =
  'a priority is not a value. To make it one, give a "value" that is larger for what matters more';

const PRIORITY = /\b(prio|prior|pri|priority|priorities|importance|weight|nice)\b|^p ?[ij]?$/;
/** Any column of times is taken to matter, and these words mark one that has no unit. */
const TIMING =
  /\b(start\w*|begin\w*|end|finish\w*|stop|fixed|slots?|windows?|latency|timeout|delay|offset|phase|release|arrival|activation|trigger\w*|sporadic|burst|gap|separation|time|timing)\b/;

/** By a header's words, with a space between them. */
const NOT_MODELLED: [RegExp, string][] = [
  [/jitter|^r?j ?i?( [mμun]?s)?$/, "jitter is not modelled"],
  [/\bblock(ing|ed)?\b|^b ?i?( [mμun]?s)?$/, "blocking is not modelled"],
  [/suspen/, "self-suspension is not modelled"],
  [/\b(pred|predecessors?|successors?|precedence|depend\w*|deps|after)\b/, "precedence is not modelled"],
  [/\b(resources?|mutex\w*|locks?|semaphores?|critical sections?)\b/, "shared resources are not modelled"],
  [/overhead|context switch|\bcrpd\b/, "overheads are not taken from a table"],
  [/criticality/, 'levels of criticality are not modelled, but a "critical" column takes yes or no'],
];

/** Not blank, no, zero, or the unit under a header. */
const isSet = (cell: Cell) =>
  !isBlank(cell) && !findUnit(String(cell)) && !/^(0*[.,]?0+ ?\p{L}*|no|false)$/iu.test(String(cell));

const plainly = (header: string) => wordsOf(header.slice(0, 80)).join(" ");

const renaming = (field: string) => `if it is the ${field}, call it "${field}"`;

class Unused {
  constructor(
    private readonly used: Heading[],
    private readonly sheet: Sheet,
  ) {}

  find(fields: Field[]): Heading | undefined {
    return this.used.find(({ field }) => fields.includes(field));
  }

  /** Why it matters that this column is left out, if it does. */
  concern(header: string): string | undefined {
    const words = plainly(header);
    const cells = () => this.sheet.cells(header);
    const isLetter = /^\w ?[ij]?$/.test(words);
    if (isLetter && !this.sheet.numbers({ header }).some(Boolean)) return undefined;
    if (PRIORITY.test(words)) {
      const doubt = isLetter && !this.find(GROUPS.period) ? 'if it is the period, call it "period"; ' : "";
      return doubt + PRIORITY_ADVICE;
    }
    if (namesProcessors(words)) {
      return new Set(cells().filter((cell) => !isBlank(cell))).size > 1 || cells().some(namesSeveral)
        ? "everything runs on one processor"
        : undefined;
    }
    if (/preempt/.test(words)) return "any job may be preempted";
    if (/^(time ?)?units?$/.test(words)) {
      const isOtherUnit = (cell: Cell) =>
        (findUnit(String(cell)) ?? DEFAULT_UNITS.time).factor !== DEFAULT_UNITS.time.factor;
      return cells().some(isOtherUnit) ? "a unit must follow its header or its number" : undefined;
    }
    const feature = NOT_MODELLED.find(([pattern]) => pattern.test(words))?.[1];
    if (feature) return cells().some(isSet) ? feature : undefined;
    const heading = recognise(header);
    if (heading) return this.rivalry(heading);
    const mayBeOffset = /\b(offset|phase|delay)\b/.test(words) && !this.find(GROUPS.release);
    if (mayBeOffset && this.sheet.numbers({ header }).some(Boolean)) return renaming("offset");
    const isTime = (unit = "") => findUnit(unit)?.dimension === "time";
    const holdsTimes =
      isTime(words.split(" ").slice(1).at(-1)) ||
      cells().some((cell) => isTime(/^[\d.,]+ ?(\p{L}+)$/u.exec(String(cell))?.[1]));
    // A start that is fixed at 0 is still fixed.
    const says = /\b(fixed|start\w*)\b/.test(words)
      ? (cell: Cell) => isSet(cell) || /^0/.test(`${cell}`)
      : isSet;
    return (holdsTimes || TIMING.test(words)) && cells().some(says) ? "it may bear on timing" : undefined;
  }

  /** For a column that could have given a field. */
  private rivalry(heading: Heading): string | undefined {
    const { sheet } = this;
    const [name, group] =
      Object.entries<Field[]>(GROUPS).find(([, fields]) => fields.includes(heading.field)) ?? [];
    if (!group || !sheet.numbers(heading).some(Boolean)) return undefined;
    const winner = this.find(group);
    if (!winner) {
      if (name === "period") return 'if the rows repeat, call it "period", and their release "offset"';
      return renaming(name === "release" ? "offset" : name!);
    }
    if (name === "release") {
      const differs = sheet.isEverBelow(heading, winner) || sheet.isEverBelow(winner, heading);
      return differs ? `it differs from ${quote(winner.header)}, which wins` : undefined;
    }
    if (!(heading.isStandard || heading.end)) return undefined;
    if (heading.field === "cost") {
      return sheet.isEverBelow(winner, heading)
        ? `it is longer than ${quote(winner.header)}, which wins`
        : undefined;
    }
    const isShorter =
      heading.field === winner.field && heading.field !== "rate" && sheet.isEverBelow(heading, winner);
    return isShorter ? `it is shorter than ${quote(winner.header)}, which wins` : undefined;
  }
}

/** Gives each row its processor, if this column divides them among several. */
function takeProcessors(header: string, sheet: Sheet): boolean {
  const words = plainly(header);
  const processors = namesProcessors(words) && processorsIn(words, sheet.cells(header));
  if (processors) sheet.rows.forEach((row, index) => (row.processor = processors[index]));
  return Boolean(processors);
}

export function reportUnused(
  headers: string[],
  used: Heading[],
  sheet: Sheet,
  source: Source,
  line?: number,
): void {
  const unused = new Unused(used, sheet);
  const processors = headers.slice(0, MOST_JUDGED).find((header) => takeProcessors(header, sheet));
  const harmless = headers.filter((header, place) => {
    if (header === processors) return false;
    const concern = place < MOST_JUDGED ? unused.concern(header) : undefined;
    if (concern) source.leaveOut(`${quote(header)} is not used: ${concern}`, line);
    return !concern;
  });
  const listed = (some: string[]) => some.slice(0, MOST_LISTED).map(quote);
  if (harmless.length > 0) source.note(`not used: ${listed(harmless).join(", ")}`, line);

  const offset = unused.find(["offset"]);
  if (offset && !unused.find(GROUPS.period) && sheet.numbers(offset).some(Boolean)) {
    source.leaveOut(`${quote(offset.header)} is not used: only a task with a period has an offset`, line);
  }
  // A deadline may hide under a name that is misspelt, or in another language.
  if (unused.find(GROUPS.deadline)) return;
  const unknown = harmless
    .slice(0, MOST_JUDGED)
    .filter(
      (header) =>
        !recognise(header) && sheet.holdsNumbers({ header }) && sheet.numbers({ header }).some(Boolean),
    );
  if (unknown.length > 0) {
    source.leaveOut(
      `each deadline is taken to be the period, and not the numbers in ${listOf(listed(unknown))}`,
      line,
    );
  }
}
