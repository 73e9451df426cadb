/** Tells the user of the columns that were not used, and picks out those that a verdict must mention. */
import { recognise, wordsOf, type Field, type Heading } from "./headings";
import { GROUPS } from "./meanings";
import { namesSeveral, PROCESSORS, takeProcessors } from "./processors";
import { isBlank, type Sheet } from "./sheet";
import type { Cell } from "./table";
import { DEFAULT_UNITS, findUnit } from "./units";
import { listOf, quote, quoteSome } from "./wording";

/** Judging a column takes a pass over the rows, and JSON may have new keys in every row. */
const MOST_JUDGED = 64;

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

const giving = (used: Heading[], fields: Field[]) => used.find(({ field }) => fields.includes(field));

/** Why it matters that this column is left out, if it does. */
function concernOver(header: string, used: Heading[], sheet: Sheet): string | false {
  const words = plainly(header);
  const cells = sheet.cells(header);
  const isLetter = /^\w ?[ij]?$/.test(words);
  if (isLetter && !sheet.hasNonZero({ header })) return false;
  if (PRIORITY.test(words)) {
    const doubt = isLetter && !giving(used, GROUPS.period) ? `${renaming("period")}; ` : "";
    return doubt + PRIORITY_ADVICE;
  }
  if (PROCESSORS.test(words)) {
    const named = new Set(cells.filter((cell) => !isBlank(cell)));
    return (named.size > 1 || cells.some(namesSeveral)) && "everything runs on one processor";
  }
  if (/preempt/.test(words)) return "any job may be preempted";
  if (/^(time ?)?units?$/.test(words)) {
    const isOther = (unit = DEFAULT_UNITS.time) => unit.factor !== DEFAULT_UNITS.time.factor;
    const hasOther = cells.some((cell) => isOther(findUnit(`${cell}`)));
    return hasOther && "a unit must follow its header or its number";
  }
  const feature = NOT_MODELLED.find(([pattern]) => pattern.test(words))?.[1];
  if (feature) return cells.some(isSet) && feature;
  const heading = recognise(header);
  if (heading) return rivalryOf(heading, used, sheet);
  const mayBeOffset = /\b(offset|phase|delay)\b/.test(words) && !giving(used, GROUPS.release);
  if (mayBeOffset && sheet.hasNonZero({ header })) return renaming("offset");
  const isTime = (unit = "") => findUnit(unit)?.dimension === "time";
  const holdsTimes =
    isTime(words.split(" ").slice(1).at(-1)) ||
    cells.some((cell) => isTime(/^[\d.,]+ ?(\p{L}+)$/u.exec(String(cell))?.[1]));
  // A start that is fixed at 0 is still fixed.
  const says = (cell: Cell) => isSet(cell) || (/^0/.test(`${cell}`) && /\b(fixed|start\w*)\b/.test(words));
  return (holdsTimes || TIMING.test(words)) && cells.some(says) && "it may bear on timing";
}

/** The same for a column that could have given a field. */
function rivalryOf(heading: Heading, used: Heading[], sheet: Sheet): string | false {
  const { field, isStandard, end } = heading;
  const [name, group] = Object.entries<Field[]>(GROUPS).find(([, fields]) => fields.includes(field)) ?? [];
  if (!group || !sheet.hasNonZero(heading)) return false;
  const winner = giving(used, group);
  if (!winner && name === "period") return 'if the rows repeat, call it "period", and their release "offset"';
  if (!winner) return renaming(name === "release" ? "offset" : name!);
  const [isShorter, isLonger] = [sheet.isEverBelow(heading, winner), sheet.isEverBelow(winner, heading)];
  const other = `${quote(winner.header)}, which wins`;
  if (name === "release") return (isShorter || isLonger) && `it differs from ${other}`;
  if (!isStandard && !end) return false;
  if (field === "cost") return isLonger && `it is longer than ${other}`;
  return isShorter && field === winner.field && field !== "rate" && `it is shorter than ${other}`;
}

export function reportUnused(headers: string[], used: Heading[], sheet: Sheet): void {
  const { source, line } = sheet;
  const processors = headers
    .slice(0, MOST_JUDGED)
    .filter((header) => PROCESSORS.test(plainly(header)))
    .find((header) => takeProcessors(plainly(header), sheet.cells(header), sheet.rows));
  const harmless = headers.filter((header, place) => {
    if (header === processors) return false;
    const concern = place < MOST_JUDGED && concernOver(header, used, sheet);
    if (concern) source.leaveOut(`${quote(header)} is not used: ${concern}`, line);
    return !concern;
  });
  if (harmless.length > 0) source.note(`not used: ${quoteSome(harmless).join(", ")}`, line);

  const offset = giving(used, ["offset"]);
  if (offset && !giving(used, GROUPS.period) && sheet.hasNonZero(offset)) {
    source.leaveOut(`${quote(offset.header)} is not used: only a task with a period has an offset`, line);
  }
  // A deadline may hide under a name that is misspelt, or in another language.
  if (giving(used, GROUPS.deadline)) return;
  const unknown = harmless
    .slice(0, MOST_JUDGED)
    .filter((header) => !recognise(header) && sheet.holdsNumbers({ header }) && sheet.hasNonZero({ header }));
  const listed = listOf(quoteSome(unknown));
  if (listed)
    source.leaveOut(`each deadline is taken to be the period, and not the numbers in ${listed}`, line);
}
