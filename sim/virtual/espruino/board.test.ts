import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { espruinoBin } from "../../interpreters";
import { type EspruinoOptions, VirtualEspruino } from "./board";

/** The script's `note` records the true time. */
function start(code: string, options?: EspruinoOptions) {
  const board = new VirtualEspruino(options);
  const log: (string | number)[] = [];
  board.global.note = (text) => log.push(text ? `${text}@${board.now()}` : board.now());
  board.global.spend = (ms) => board.spend(ms);
  board.evaluate(code);
  return { board, log };
}

describe("timers", () => {
  it("run callbacks to completion, each after its cost", () => {
    const code = `setTimeout(spend, 10, 30); setTimeout(note, 20, "timer")`;
    const { board, log } = start(code, { callbackCost: 2 });
    board.at(15, () => log.push(`at@${board.now()}`));
    board.interrupt(16, () => log.push(`interrupt@${board.now()}`));
    board.run(100);
    expect(log).toEqual(["interrupt@16", "at@42", "timer@44"]);
    expect([board.now(), board.wakeups, board.pendingTimers()]).toEqual([100, 1, 0]);
  });

  it("wait at least 0.1 ms", () => {
    const { board, log } = start(`setTimeout(note, 0); setTimeout(note, -5); setTimeout("note()")`);
    board.run(1);
    expect(log).toEqual([0.1, 0.1, 0.1]);
  });

  it("fire in order of creation when overdue, and intervals catch up", () => {
    const { board, log } = start(`setTimeout(note, 30, "first"); setInterval(note, 10, "tick")`);
    board.stall(35);
    board.run(5);
    expect(log).toEqual(["first@35", "tick@35", "tick@35", "tick@35", "tick@40"]);
  });

  it("count changeInterval in its own callback from the old due time", () => {
    const { board, log } = start(
      `var id = setInterval(() => { note(); spend(6); changeInterval(id, 20) }, 10)`,
    );
    board.run(35);
    expect(log).toEqual([10, 30]);
  });

  it("let pins in before a timeout that a timer's callback sets", () => {
    const { board, log } = start(`
      setWatch(() => note("pin"), D4, { edge: "rising" });
      setTimeout(() => { setTimeout(note, 0, "timer"); spend(5) }, 1)`);
    board.interrupt(3, () => board.pulse("D4"));
    board.run(10);
    expect(log).toEqual(["pin@6", "timer@6"]);
  });

  it("are late and early within bounds, by the seed alone", () => {
    const errors = (seed) => {
      const { board, log } = start(`setInterval(note, 100)`, { late: 3, early: 2, seed });
      board.run(20_050);
      return log.map((time, index) => (time as number) - 100 * (index + 1));
    };
    expect(Math.min(...errors(5))).toBeCloseTo(-1.95, 0.9);
    expect(Math.max(...errors(5))).toBeCloseTo(2.95, 0.9);
    expect(errors(5)).toEqual(errors(5));
    expect(errors(5)).not.toEqual(errors(6));
  });

  it("keep exact time for 400 days", () => {
    const { board, log } = start(`setInterval(note, 3600000.1)`);
    board.run(400 * 86_400_000);
    expect([log.length, log.at(-1), board.wakeups]).toEqual([9599, 34_556_400_959.9, 9599]);
  });
});

describe("the clock", () => {
  it.each([1e9, -500])("jumps by %d s on setTime, and timers keep their delay", (jump) => {
    const { board, log } = start(`setTimeout(() => note(getTime().toFixed(2)), 100)`, { date: 1000 });
    board.run(40);
    board.setTime(1000 + jump);
    board.run(100);
    expect(log).toEqual([`${1000 + jump}.06@100`]);
  });

  it("takes timers with it under SNTP", () => {
    const { board, log } = start(`setTimeout(note, 5000); setTimeout(note, 20000)`, { date: 1000 });
    board.sntp(1010);
    board.run(1000);
    board.sntp(1000);
    board.run(60_000);
    expect(log).toEqual([0, 21_000]);
  });

  it("moves in steps", () => {
    const { board } = start("", { clockStep: 1000 / 32768 });
    board.spend(0.07);
    expect(board.evaluate("getTime()")).toBeCloseTo(2 / 32768, 12);
  });

  it("moves for a script that waits on it", () => {
    const { board } = start("while (getTime() < 0.005);", { spin: 0.1 });
    expect(board.now()).toBe(5);
  });
});

describe("pins", () => {
  it("queue both edges of a storm, and lose what does not fit", () => {
    const { board, log } = start(
      `setWatch((e) => note("t" + e.time), D4, { repeat: true, edge: "rising" })`,
      { inputQueue: 4 },
    );
    board.storm("D4", 1000, 10);
    board.stall(20);
    board.run(1);
    expect(log).toEqual(["t0@20", "t0.001@20"]);
    expect(board.overflows).toBe(16);
  });

  it("debounce a button for 25 ms unless told otherwise", () => {
    const { board, log } = start(`
      setWatch(() => note("slow"), BTN, true);
      setWatch(() => note("raw"), BTN1, { repeat: true, debounce: 0 })`);
    board.at(10, () => board.pulse("BTN1"));
    board.at(20, () => board.setPin("BTN1", 1));
    board.run(100);
    expect(log).toEqual(["raw@10", "raw@20", "slow@45"]);
  });

  it("give a debounced edge the time of its last bounce, and the time of the edge before", () => {
    const { board, log } = start(`setWatch((e) => note([e.state, e.time, e.lastTime]), BTN1, true)`);
    for (const ms of [10, 12, 14, 100, 200]) board.interrupt(ms, () => board.toggle("BTN1"));
    board.run(300);
    expect(log).toEqual(["true,0.014,@39", "true,0.2,0.1@225"]);
  });

  it("give an edge its own time, however late the callback", () => {
    const { board, log } = start(`setWatch((e) => note([e.state, e.time, e.lastTime]), D4, true)`);
    for (const ms of [10, 20]) board.interrupt(ms, () => board.toggle("D4"));
    board.stall(50);
    board.run(1);
    expect(log).toEqual(["true,0.01,@50", "false,0.02,0.01@50"]);
  });

  it("lose a debounced press that begins and ends during one callback", () => {
    const { board, log } = start(`setWatch(() => note(), BTN1, true); setTimeout(spend, 5, 200)`);
    for (const ms of [10, 110, 300]) board.interrupt(ms, () => board.toggle("BTN1"));
    board.run(400);
    expect(log).toEqual([325]);
  });

  it("end a watch that does not repeat, and follow pull-ups", () => {
    const { board, log } = start(`pinMode(D2, "input_pullup"); setWatch((e) => note("" + e.state), 2)`);
    board.pulse(2);
    board.run(1);
    expect([log, board.pendingWatches()]).toEqual([["false@0"], 0]);
  });
});

describe("promises", () => {
  it("settle from the event loop, in virtual time", () => {
    const { board, log } = start(`new Promise((done) => setTimeout(done, 750, "read")).then(note)`);
    board.run(1000);
    expect(log).toEqual(["read@750.2"]);
  });

  it("shut out timers while they chain", () => {
    const { board, log } = start(
      `setTimeout(note, 1); (function again() { Promise.resolve().then(again) })()`,
    );
    board.run(500);
    expect([log, Math.round(board.now())]).toEqual([[], 500]);
  });

  it("report a rejection that nothing handles", () => {
    const { board } = start(`Promise.reject("no").then(note)`);
    board.run(1);
    expect(board.errors.map(String)).toEqual(["Error: Unhandled promise rejection: no"]);
  });
});

describe("faults", () => {
  it("carries on after an uncaught error", () => {
    const { board } = start(`setInterval(() => { throw "boom" }, 10)`);
    board.run(25);
    expect([board.errors, board.restarts]).toEqual([["boom", "boom"], 0]);
  });

  it("restarts when long-running code starves the watchdog, whatever the script catches", () => {
    const code = `setInterval(spend, 100, 90); setTimeout(() => { try { spend(600) } catch (e) {} }, 2000)`;
    const { board } = start(code, { watchdog: 500 });
    board.run(1900);
    expect(board.restarts).toBe(0);
    board.run(1000);
    expect([board.restarts, board.pendingTimers()]).toEqual([1, 0]);
  });
});

/** Its output depends on order alone, so a slow machine cannot change it. */
const PROBE = `
function attempt(action) { try { action(); print("ok"); } catch (error) { print(error.message); } }
print(typeof Map, typeof Set, typeof Symbol, typeof RangeError, typeof Number.isInteger, typeof Math.trunc);
attempt(function () { clearTimeout(undefined); });
attempt(function () { clearTimeout(12345); });
attempt(function () { clearWatch(12345); });
attempt(function () { changeInterval(12345, 1); });
attempt(function () { setTimeout(5, 5); });
setTimeout(function () {
  setTimeout(function () { print("made first"); setTimeout(print, 0, "next pass"); }, 20);
  setTimeout(print, 1, "due first");
  var ticks = 0, id = setInterval(function () { print("tick"); if (++ticks == 1) clearInterval(id); }, 5);
  var end = getTime() + 0.05;
  while (getTime() < end);
}, 1);
setTimeout(function () {
  var done = Promise.resolve(1);
  done.then(function () { print("first"); return Promise.resolve("nested"); }).then(print);
  Promise.all([done, 2]).then(function (all) { print("all " + all); });
  new Promise(function () { throw "thrown"; }).then(print).catch(print);
  Promise.resolve().then(function () { print("second"); }).then(function () {
    print("third", typeof done.finally, typeof Promise.race);
    done.catch(print).then(null, function (value) { print("rejected with " + value); });
  });
  print("before");
}, 90);`;

const EXPECTED = [
  "undefined undefined undefined undefined undefined undefined",
  "clearTimeout(undefined) not allowed. Use clearTimeout() instead",
  "ok",
  "Unknown Watch 12345",
  "Unknown Interval",
  "Function or String not supplied!",
  "made first",
  "due first",
  "tick",
  "next pass",
  "before",
  "first",
  "second",
  "thrown",
  "third undefined undefined",
  "all 1,2",
  "nested",
  "rejected with 1",
];

describe("one script", () => {
  it("gives the expected output on the virtual board", () => {
    const { board } = start(PROBE, { spin: 0.1 });
    board.run(100);
    expect(board.output).toEqual(EXPECTED);
  });

  it.skipIf(!espruinoBin())("gives the same on Espruino's own interpreter", () => {
    const cwd = mkdtempSync(join(tmpdir(), "dstar-espruino-"));
    writeFileSync(join(cwd, "probe.js"), PROBE);
    const output = execFileSync(espruinoBin()!, ["probe.js"], { cwd, encoding: "utf8", input: "" });
    rmSync(cwd, { recursive: true });
    const lines = output.split(/\r?\n/).map((line) => line.replace(/^.*\[J|^>/s, "").trim());
    expect(lines.filter(Boolean).slice(-EXPECTED.length)).toEqual(EXPECTED);
  });
});
