/** The module. The date is Espruino's only clock, so time is steady only if every change of date is known. */
import type { Options, Scheduler } from "../../firmware/api";
import type { Library } from "./library";

/** The build makes this of firmware/runtime. */
declare function createScheduler(library: Library, given?: Options): Scheduler;
declare const exports: Library["exported"];

const enum Stall {
  /** Five minutes: far less than the years by which a first SNTP answer leaps. */
  Followed = 3000000,
  /** 15 s, where every change must be guessed: in a test that mocks getTime, but not setTime. */
  Guessed = 150000,
}

const globals = typeof global === "object" ? global : {};
const setDate = globals.setTime;
const shared: Library = {
  clocks: [],
  longestStall: setDate ? Stall.Followed : Stall.Guessed,
  globals,
  exported: exports,
};
if (setDate) {
  globals.setTime = (date) => {
    const before = getTime();
    setDate(date);
    const moved = (getTime() - before) * 1e4;
    shared.clocks.forEach((clock) => {
      clock.origin += moved;
    });
  };
}

exports.create = createScheduler.bind(0, shared);
// A closure with more than one scope spends three blocks on a list of them, and copies that list at every call. So
// `create` lets go of this module's scope, which it does not use. Only Espruino has anything here to delete.
delete (exports.create as Record<string, unknown>)["\xFFsco"];
