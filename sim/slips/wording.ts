/** Slips that a board accepts in silence, in the same words whether the source or a run shows them. */
import { distance as editDistance } from "fastest-levenshtein";
import { printable, quote } from "../workload/wording";

/** The names that each call reads from its record. */
export const KNOWN = {
  create: "capacity maxStep overhead releaseOverhead dropOverhead policy k trace onOverload onError".split(
    " ",
  ),
  task: "name cost deadline value steps wait critical atLeast watchdog run onDrop".split(" "),
  every: ["first", "times"],
  watch: ["debounce", "shared", "merge"],
};
type Taker = keyof typeof KNOWN;

const KINDS: Record<Taker, string> = {
  create: "an option of create",
  task: "a field of a task",
  every: "an option of every",
  watch: "an option of watch",
};

/** What other schedulers call them. */
const OTHER_NAMES: Record<string, string> = {
  value: "priority prio weight importance",
  cost: "wcet duration budget time",
  deadline: "timeout",
  run: "fn func callback handler body",
  name: "id label",
  capacity: "size slots maxjobs",
  first: "delay offset phase",
};

function hintFor(taker: Taker, key: string): string {
  const plain = key
    .slice(0, 40)
    .toLowerCase()
    .replace(/[^a-z]/g, "");
  const home = (Object.keys(KNOWN) as Taker[]).find((other) => KNOWN[other].includes(key));
  if (home) return `It is ${KINDS[home]}`;
  if (/^(period|interval|every)$/.test(plain)) return "The period is the second argument of every";
  const distance = (name: string) =>
    OTHER_NAMES[name]?.split(" ").includes(plain)
      ? 0
      : editDistance(plain, name.toLowerCase()) / Math.max(plain.length, name.length);
  const nearest = KNOWN[taker].reduce((best, name) => (distance(name) < distance(best) ? name : best));
  return distance(nearest) <= 0.5
    ? `Did you mean ${nearest}?`
    : `The nearest is ${nearest}, of ${KNOWN[taker].join(", ")}`;
}

/** Nothing, if the call reads that name. */
export function unknownName(taker: Taker, key: string): string | undefined {
  if (KNOWN[taker].includes(key)) return undefined;
  return `${quote(key)} is not ${KINDS[taker]}, and is ignored. ${hintFor(taker, key)}`;
}

export const SLIPS = {
  returned: (task: string, type: string) =>
    `the run of ${quote(task)} returns ${type === "object" ? "an" : "a"} ${type}, which asks for another step ` +
    "whenever it counts as true. Return nothing to end the job",
  early: (call: string) =>
    `the options of ${call} are in the place of its argument: put undefined or nil first`,
  colon: (call: string) =>
    `${call} is called with a colon, which shifts its arguments by one. Write .${call}, with a dot`,
  second: () =>
    "this makes a second scheduler. Neither plans for the other's jobs, so neither keeps its guarantee. Share one",
  replaced: (task: string, pin: string) =>
    `this second watch on pin ${printable(pin)} replaces the first, so ${quote(task)} hears no more edges. ` +
    "Give both { shared = true } to keep both",
  unread: (sensor: string) =>
    `nothing read the script's ${printable(sensor)}, so check its type, pin or address`,
  stopped: (call: string) => `${call} is called after stop, and releases nothing`,
};

export type Slip = keyof typeof SLIPS;

export interface Note {
  text: string;
  /** 0 where it is not known. */
  line: number;
}

/** Compiled TypeScript has other lines than its file, so it gets none. */
export const locate = (file: string, { text, line }: Note): string =>
  `${printable(file)}${line > 0 && !/\.ts$/i.test(file) ? `, line ${line}` : ""}: ${text}`;
