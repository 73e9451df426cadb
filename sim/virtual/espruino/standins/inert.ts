/** Names without a stand-in: those that stop a run, and those that a script has declared inert. */
import type { Kit, Loose } from "./kit";

/** Espruino's globals that have no stand-in. */
const ABSENT = `Waveform Terminal peek8 peek16 peek32 poke8 poke16 poke32 load save reset dump edit`.split(
  " ",
);

/** The same for particular boards. Scripts tell boards apart by these, so one of a known family lacks them. */
const OF_BOARDS = ["Bangle", "Pixl", "ESP8266"];

export function addAbsent({ board, chip, unavailable }: Kit): void {
  for (const name of chip.family ? ABSENT : [...ABSENT, ...OF_BOARDS]) {
    const refuse = () => unavailable(name);
    board.global[name] = new Proxy(function () {}, {
      apply: refuse,
      construct: refuse,
      get: (target, key) =>
        typeof key !== "string" || Object.hasOwn(target, key)
          ? Reflect.get(target, key)
          : () => unavailable(`${name}.${key}`),
    });
  }
}

/**
 * Every member, call and instance of this is inert too. It reads as 0, and keeps what is stored in it.
 * It also passes for a promise, of something inert that does not.
 */
function createInert(kit: Kit, isPromise = true): object {
  const then = (callback: unknown) => (kit.later(callback, createInert(kit, false)), inert);
  const stored = new Map<string | symbol, unknown>([
    [Symbol.toPrimitive, () => 0],
    ["then", isPromise ? then : undefined],
    ["length", 0],
  ]);
  const inert: object = new Proxy(function () {}.bind(null), {
    apply: () => inert,
    construct: () => inert,
    get: (_, key) => (stored.has(key) || typeof key === "symbol" ? stored.get(key) : inert),
    set: (_, key, value) => Boolean(stored.set(key, value)),
  });
  return inert;
}

/** "Bangle" is a global or a module, and "E.FFT" a member of one. */
export function makeInert(kit: Kit, name: string): void {
  const { board } = kit;
  const [owner, member, ...deeper] = name.split(".");
  const holder = (board.builtIn.get(owner) ?? board.global[owner]) as Loose | undefined;
  if (member && holder && deeper.length === 0)
    (holder.prototype?.[member] ? holder.prototype : holder)[member] = createInert(kit);
  else board.builtIn.set(name, (board.global[owner] = createInert(kit)));
}

/** Why a run stops for want of `name`, and the cure. */
export function describeMissing(name: string): string {
  const [owner] = name.split(".");
  const word =
    /^require\("(.*?)"\)/.exec(name)?.[1] ?? ([...ABSENT, ...OF_BOARDS].includes(owner) ? owner : name);
  return `the virtual board has no stand-in for ${name}: ${cureFor(word)}`;
}

export const cureFor = (name: string): string =>
  `if it need do nothing, put "inert": [${JSON.stringify(name)}] in a script; or supply one in the script's setup file`;
