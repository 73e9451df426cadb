/** Recognises a table's columns, or an object's keys, by their names. */
import type { Source } from "./source";
import { DEFAULT_UNITS, findUnit, UNIT_HINTS, type Dimension, type Unit } from "./units";
import { quote } from "./wording";

/** Each field's names, without spaces or punctuation. The first wins over the others, and for text so does each over the next. */
const NAMES = {
  id: "id job jobid jobname",
  name: "name taskname task taskid",
  release: "release releasetime released arrival arrivaltime",
  cost: "cost wcet executiontime exectime execution computationtime computation",
  deadline: "deadline due",
  absoluteDeadline: "absolutedeadline absdeadline deadlineabsolute deadlineabs",
  relativeDeadline: "relativedeadline reldeadline deadlinerelative deadlinerel",
  value: "value utility reward",
  period: "period interval",
  rate: "rate frequency freq hz",
  offset: "offset phase firstrelease",
  critical: "critical",
};

export type Field = keyof typeof NAMES;
export type TextField = "id" | "name";
export type NumberField = Exclude<Field, TextField | "critical">;

export interface Column {
  index: number;
  /** As the user wrote it. */
  header: string;
  /** What a bare number means. */
  unit: Unit;
}

export type Columns = Partial<Record<Field, Column>>;

const FIELDS = new Map(
  Object.entries(NAMES).flatMap(([field, names]) =>
    names.split(" ").map((name, place) => [name, { field: field as Field, place }]),
  ),
);

export const isNumeric = (field: string): boolean =>
  field !== "id" && field !== "name" && field !== "critical";

export const dimensionOf = (field: Field): Dimension =>
  field === "rate" || field === "value" ? field : "time";

/** `cost_us`, `Cost (µs)`, `costUs` and `Cost in us` are all the cost, with a unit. */
export function recognise(header: string): { field: Field; place: number; unit?: string } | undefined {
  if (header.length > 80) return undefined;
  const wordsOf = (text: string) =>
    text
      .normalize("NFKC")
      .replace(/(\p{Ll})(\p{Lu}\p{Ll})/gu, (pair, a, b) =>
        /^hz$/i.test(b) && a === "k" ? pair : `${a} ${b}`,
      )
      .toLowerCase()
      .match(/[\p{L}\d%]+/gu) ?? [];
  const words = wordsOf(header);
  const whole = FIELDS.get(words.join(""));
  if (whole) return whole;
  const unit = words.at(-1) ?? "";
  const stem = FIELDS.get(words.slice(0, words.at(-2) === "in" ? -2 : -1).join(""));
  if (stem && findUnit(unit)) return { ...stem, unit };
  const [, before, bracketed] = /^([^([]*)[([](.*)[)\]]$/s.exec(header.trim()) ?? [];
  const named = before ? FIELDS.get(wordsOf(before).join("")) : undefined;
  return named && { ...named, unit: bracketed.trim() };
}

/** Also returns the headers that it has no use for. */
export function findColumns(
  headers: string[],
  source: Source,
  line: number,
): { columns: Columns; ignored: string[] } {
  const columns: Columns = {};
  const ignored: string[] = [];
  const meanings = headers.map(recognise);
  const bestPlaces = new Map<Field, number>();
  for (const { field, place } of meanings.filter((meaning) => meaning !== undefined)) {
    bestPlaces.set(field, Math.min(place, bestPlaces.get(field) ?? place));
  }
  const isOutranked = (field: Field, place: number) =>
    place > bestPlaces.get(field)! && (bestPlaces.get(field) === 0 || !isNumeric(field));
  meanings.forEach((meaning, index) => {
    const header = headers[index];
    if (!meaning || isOutranked(meaning.field, meaning.place)) {
      if (header !== "") ignored.push(header);
      return;
    }
    const { field } = meaning;
    const rival = columns[field];
    if (rival) {
      throw source.error(
        `${quote(rival.header)} and ${quote(header)} both give the ${field}: keep one`,
        line,
      );
    }
    const dimension = dimensionOf(field);
    // A value may be counted in anything: "Value (EUR)".
    const hasUnit = meaning.unit && isNumeric(field) && dimension !== "value";
    const unit = hasUnit ? findUnit(meaning.unit!) : DEFAULT_UNITS[dimension];
    if (unit?.dimension !== dimension) {
      throw source.error(`the unit of ${quote(header)} is not known: ${UNIT_HINTS[dimension]}`, line);
    }
    columns[field] = { index, header, unit };
  });
  return { columns, ignored };
}
