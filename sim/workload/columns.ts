/** Chooses the column that gives each field, and tells the user of every choice that was not plain. */
import { isNumeric, type End, type Field, type Heading } from "./headings";
import { findMeanings, GROUPS, isPlain } from "./meanings";
import { mayMeanMinimum } from "./qualifiers";
import type { Sheet } from "./sheet";
import type { Source } from "./source";
import { DEFAULT_UNITS, findUnit, UNIT_HINTS, type Dimension, type Unit } from "./units";
import { reportUnused } from "./unused";
import { listOf, quote } from "./wording";

export type TextField = "id" | "name";
export type NumberField = Exclude<Field, TextField | "critical">;

export interface Column {
  index: number;
  /** As the user wrote it. */
  header: string;
  /** What a bare number means. */
  unit: Unit;
  /** Its name is not a standard one for a single number. */
  isInferred?: boolean;
  end?: End;
  /** The other columns of its range. */
  others?: Column[];
}

export type Columns = Partial<Record<Field, Column>>;

/** The end of a range that is hardest to schedule. A late release shortens a job's window; early offsets coincide. */
export const HARDEST: Partial<Record<Field, { end: End; phrase: string }>> = {
  cost: { end: "max", phrase: "the longest cost" },
  utilisation: { end: "max", phrase: "the highest utilisation" },
  period: { end: "min", phrase: "the shortest period" },
  rate: { end: "max", phrase: "the highest rate" },
  release: { end: "max", phrase: "the latest arrival" },
  offset: { end: "min", phrase: "the earliest offset" },
  deadline: { end: "min", phrase: "the earliest deadline" },
  absoluteDeadline: { end: "min", phrase: "the earliest deadline" },
  relativeDeadline: { end: "min", phrase: "the shortest deadline" },
};

export const withOthers = (column: Column): Column[] => [column, ...(column.others ?? [])];

const dimensionOf = (field: Field): Dimension =>
  field === "rate" || field === "value" || field === "utilisation" ? field : "time";

const inWords = (field: Field) => field.replace("Deadline", " deadline");

type Candidate = Heading & { index: number };

/** The one column that gives a field, or the columns of its range with the hardest end first. */
function choose(field: Field, all: Candidate[], source: Source, line: number): Candidate[] {
  const byRank = all.toSorted((a, b) => a.rank - b.rank);
  const plain = byRank.filter(isPlain);
  const isRange =
    plain.length > 0 ? all.some(({ isStandard, end }) => isStandard && end) : all.some(({ end }) => end);
  if (isRange) {
    const hardness = ({ end }: Heading) => (end === HARDEST[field]!.end ? 2 : Number(!end));
    // A name such as "duration" is no part of a range that "Cmax" ends.
    const family = byRank.filter(
      (one) => one.end ?? (one.isStandard || one.rank === byRank[0].rank || one.symbol),
    );
    const hasHardest = all.some((one) => hardness(one) === 2);
    return (hasHardest ? family : byRank).sort((a, b) => hardness(b) - hardness(a));
  }
  const [best, second] = plain.length > 0 ? plain : byRank;
  const isTie = second?.rank === best.rank || (plain.length > 1 && best.rank > 0 && isNumeric(field));
  if (isTie && field !== "critical") {
    const both = all.filter((one) => one === best || one === second).map(({ header }) => quote(header));
    throw source.error(`${listOf(both)} both give the ${inWords(field)}: keep one`, line);
  }
  return [best];
}

/** Drops the fields that a better name makes needless, such as a utilisation beside a cost. */
function withoutStandIns(candidates: Candidate[]): Candidate[] {
  return Object.values<Field[]>(GROUPS).reduce((kept, group) => {
    const members = kept.filter(({ field }) => group.includes(field));
    const isCost = (one: Heading) => Number(one.field === "cost" && one.end !== "min");
    const [best] = members.toSorted(
      (a, b) => Number(b.isStandard) - Number(a.isStandard) || isCost(b) - isCost(a) || a.rank - b.rank,
    );
    const fields = members.filter((one) => one === best || one.isStandard).map(({ field }) => field);
    return kept.filter(({ field }) => !group.includes(field) || fields.includes(field));
  }, candidates);
}

function toColumn(chosen: Candidate[], source: Source, line: number): Column {
  // "Cost min, Cost max (us)" gives the unit once.
  const shared = chosen.find(({ end, unit }) => end && unit)?.unit;
  const [first, ...others] = chosen.map((candidate): Column => {
    const { index, header, field, end } = candidate;
    const written = candidate.unit ?? (end && shared);
    const dimension = dimensionOf(field);
    // A value may be counted in anything: "Value (EUR)".
    const unit =
      written && isNumeric(field) && field !== "value" ? findUnit(written) : DEFAULT_UNITS[dimension];
    if (unit?.dimension !== dimension) {
      throw source.error(`the unit of ${quote(header)} is not known: ${UNIT_HINTS[dimension]}`, line);
    }
    return { index, header, unit, end, isInferred: !isPlain(candidate) };
  });
  return others.length > 0 ? { ...first, others } : first;
}

function reportChoice(chosen: Heading[], sheet: Sheet): void {
  const { source, line } = sheet;
  const [first] = chosen;
  const { header, field, end } = first;
  const hardest = HARDEST[field];
  if (mayMeanMinimum(first) && !findUnit(String(sheet.cells(header)[0]))) {
    const cure = `if it is a minimum, call it "min_${field === "relativeDeadline" ? "deadline" : field}"`;
    source.note(`${quote(header)} is read as minutes; ${cure}`, line);
  }
  if (!hardest || (chosen.length === 1 && !end)) return;
  const headers = listOf(chosen.map((one) => quote(one.header)));
  if (!end || end === hardest.end) source.note(`${hardest.phrase} is used, from ${headers}`, line);
  else if (field === "cost" && chosen.every((one) => one.end === "min")) {
    const cure = 'add the longest cost, as "cost" or "WCET"';
    throw source.error(`${quote(header)} is only the best case: ${cure}`, line);
  } else source.leaveOut(`no column gives ${hardest.phrase}, so ${headers} stands in for it`, line);
}

/** Fills in each layout's columns. */
export function findColumns(sheet: Sheet): void {
  const { source, line } = sheet;
  const meanings = new Map(findMeanings(sheet).map((heading) => [heading.header, heading]));
  const choices = new Map<string, Heading[]>();
  const unused = new Set<string>();
  for (const { headers, columns, line } of sheet.layouts) {
    const candidates = withoutStandIns(
      headers.flatMap((header, index) => (meanings.has(header) ? { ...meanings.get(header)!, index } : [])),
    );
    const used = new Set<number>();
    for (const field of new Set(candidates.map((one) => one.field))) {
      const rivals = candidates.filter((one) => one.field === field);
      const chosen = choose(field, rivals, source, line);
      columns[field] = toColumn(chosen, source, line);
      choices.set(chosen.map(({ header }) => header).join("\0"), chosen);
      for (const { index } of chosen) used.add(index);
    }
    headers.forEach((header, index) => header && !used.has(index) && unused.add(header));
  }

  const inferred = [...choices.values()]
    .filter(([{ field, isStandard, end }, other]) => !isStandard && !end && !other && isNumeric(field))
    .map(([{ header, field }]) => `${quote(header)} as the ${inWords(field)}`);
  if (inferred.length > 0) source.note(`read ${listOf(inferred)}`, line);
  for (const chosen of choices.values()) reportChoice(chosen, sheet);
  reportUnused([...unused], [...choices.values()].flat(), sheet);
}

/** For a format whose columns are fixed: each field with its header, in the order of a row's cells. */
export function fixedColumns(headers: Partial<Record<Field, string>>, time = "ms"): Columns {
  const unitOf = (field: string) => (field === "value" ? DEFAULT_UNITS.value : findUnit(time));
  return Object.fromEntries(
    Object.entries(headers).map(([field, header], index) => [field, { index, header, unit: unitOf(field) }]),
  );
}
