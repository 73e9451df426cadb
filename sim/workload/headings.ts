/** What one header, or one key, may mean by itself. */
import { findUnit } from "./units";

/** Each field's names, without spaces or punctuation. The first wins over the others, and for text so does each over the next. */
const STANDARD_NAMES = {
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
};

export type Field = keyof typeof STANDARD_NAMES | "utilisation" | "critical";

/** These count only where no standard name gives the field. */
const OTHER_NAMES: Partial<Record<Field, string>> = {
  id: "jid",
  name: "tid thread process τ τi tau taui pid",
  release: "readytime releasedate activationtime start",
  cost: "costs wcets exec runtime processing burst cpuburst cputime service comp budget capacity duration bcet acet",
  deadline: "deadlines dl ddl duedate harddeadline",
  period: "periods periodicity interarrival mit cycletime",
  offset:
    "offsets phasing phaseoffset releaseoffset startoffset initialoffset firstarrival activationdate startdelay initialdelay",
  utilisation: "utilisation utilization util cpuutilisation cpuutilization cpuload load",
  critical: "critical iscritical",
};

/** The textbooks' symbols, in their usual case. */
const SYMBOLS: Partial<Record<Field, string>> = {
  release: "r a",
  cost: "C e",
  deadline: "D",
  period: "T P",
  offset: "O phi φ",
  utilisation: "U",
};

/** Which part of a range a column holds. */
export type End = "min" | "mean" | "max";

function endNamedBy(word: string): End | undefined {
  if (/^(min|minimum|minimal|shortest|earliest|best|lower|low|lo|l)$/i.test(word)) return "min";
  if (/^(mean|avg|average|typ|typical|nominal)$/i.test(word)) return "mean";
  if (/^(max|maximum|maximal|longest|latest|worst|upper|high|hi)$/i.test(word)) return "max";
}

export interface Heading {
  /** As the user wrote it. */
  header: string;
  field: Field;
  /** Among the names for one field, the lowest wins. */
  rank: number;
  isStandard: boolean;
  /** The symbol that is its whole name, as written: "C" for `C_i (ms)`. */
  symbol?: string;
  /** The symbol that stands beside its name: "T" for `Period (T)`. */
  gloss?: string;
  end?: End;
  /** As written, and not always known. */
  unit?: string;
}

type Name = Pick<Heading, "field" | "rank">;

/** Each word of each list, with its field and its place there, counted from `first`. */
function byWord(lists: Partial<Record<Field, string>>, first: number): Map<string, Name> {
  const names = Object.entries(lists).flatMap(([field, list]) =>
    list.split(" ").map((word, place) => [word, { field: field as Field, rank: first + place }] as const),
  );
  return new Map(names);
}

const STANDARD = byWord(STANDARD_NAMES, 0);
const OTHER = byWord(OTHER_NAMES, 100);
const SYMBOL = byWord(SYMBOLS, 200);
const IMPLIED_ENDS: Record<string, End> = { bcet: "min", acet: "mean" };

/** Some need a clock's speed. Knowing them gives a better message than a column that is not found. */
export const isUnit = (word: string): boolean =>
  !!findUnit(word) || /^(tick|cycle|clock|slot)s?$/i.test(word);

export const isNumeric = (field: string): boolean => !["id", "name", "critical"].includes(field);

function splitWords(text: string): string[] {
  const spaced = text.normalize("NFKC").replace(/(?!kHz)(\p{Ll})(\p{Lu}\p{Ll})/gu, "$1 $2");
  return spaced.match(/[\p{L}\d%]+/gu) ?? [];
}

export const wordsOf = (text: string): string[] => splitWords(text).map((word) => word.toLowerCase());

/** `Cost (µs)` gives "Cost " and "µs". */
const splitBrackets = (header: string): string[] =>
  /^([^([]*)[([](.*)[)\]]$/s.exec(header.trim())?.slice(1) ?? [];

/** `cost_us`, `Cost (µs)`, `costUs` and `Cost in us` are all the cost, with a unit. */
export function standardHeading(header: string): Heading | undefined {
  if (header.length > 80) return undefined;
  const named = (words: string[], unit?: string) => {
    const name = STANDARD.get(words.join(""));
    return name && { header, ...name, isStandard: true, unit };
  };
  const words = wordsOf(header);
  const last = words.at(-1) ?? "";
  const [before, bracketed] = splitBrackets(header);
  return (
    named(words) ??
    (findUnit(last) && named(words.slice(0, words.at(-2) === "in" ? -2 : -1), last)) ??
    (before ? named(wordsOf(before), bracketed.trim()) : undefined)
  );
}

/** A symbol in either case, with or without a subscript. */
function symbolIn(words: string[]): (Name & { symbol: string }) | undefined {
  const symbol = /^(?:var)?(phi|\p{L})[ij]?$/iu.exec(words.join(""))?.[1];
  if (!symbol) return undefined;
  const usual = SYMBOL.get(symbol);
  const name = usual ?? SYMBOL.get(symbol.toLowerCase()) ?? SYMBOL.get(symbol.toUpperCase());
  return name && { field: name.field, rank: name.rank + (usual ? 0 : 0.5), symbol };
}

function nameIn(words: string[]): (Name & Pick<Heading, "end">) | undefined {
  const whole = words.join("").toLowerCase();
  for (const stem of [whole, whole.replace(/^(task|job|dl)|time$/g, "")]) {
    const name = STANDARD.get(stem) ?? OTHER.get(stem);
    if (name) return { ...name, end: IMPLIED_ENDS[stem] };
  }
  return undefined;
}

/** A name, a symbol, or both for the same field in either order. */
function stemIn(words: string[]): Omit<Heading, "header" | "isStandard"> | undefined {
  const alone = nameIn(words) ?? symbolIn(words);
  if (alone) return alone;
  for (let cut = 1; cut < words.length; cut++) {
    const parts = [words.slice(0, cut), words.slice(cut)];
    for (const [a, b] of [parts, parts.toReversed()]) {
      const [name, symbol] = [nameIn(a), symbolIn(b)];
      if (symbol && name?.field.toLowerCase().endsWith(symbol.field))
        return { ...name, gloss: symbol.symbol };
    }
  }
  return undefined;
}

/** Any name or symbol, with a qualifier and a unit: `max_cost_us`, `Cmin`, `Period T (ms)`. */
function looseHeading(header: string): Omit<Heading, "header" | "isStandard"> | undefined {
  const words = splitWords(
    header.replace(/(?<=^[^a-z]*(?:min|max))(?!im)|(?=(?:min|max)[^a-z]*$)|(?<=[a-z]{4})(?=[mun]s$)/gi, " "),
  ).filter((word) => !/^(case|bound)$/i.test(word));
  const take = (place: number) => (place < 0 ? undefined : words.splice(place, 1)[0].toLowerCase());

  // A last "min" is a unit for now. Only the other headers can tell.
  const unitPlace = words.findLastIndex(
    (word, place) => place > 0 && isUnit(word) && (!endNamedBy(word) || place === words.length - 1),
  );
  const unit = take(unitPlace);
  if (unit && /^in$/i.test(words[unitPlace - 1])) take(unitPlace - 1);
  const qualifier = take(words.findIndex(endNamedBy));
  const stem = stemIn(words);
  if (!stem || stem.field === "value") return undefined;
  if (!isNumeric(stem.field) && (unit ?? qualifier ?? stem.rank < 100)) return undefined;
  return { ...stem, unit, end: qualifier ? endNamedBy(qualifier) : stem.end };
}

export function recognise(header: string): Heading | undefined {
  if (header.length > 80) return undefined;
  const standard = standardHeading(header);
  // What a standard name has in brackets is its unit, unless it is a qualifier or the field's symbol.
  if (standard && (!standard.unit || isUnit(standard.unit))) return standard;
  const loose = looseHeading(header);
  if (loose) return { ...loose, header, isStandard: false };
  if (standard) return standard;
  const [before, bracketed] = splitBrackets(header);
  const named = before ? looseHeading(before) : undefined;
  return named && { ...named, header, isStandard: false, unit: bracketed.trim() };
}
