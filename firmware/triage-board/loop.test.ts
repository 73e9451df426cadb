import { describe, expect, it } from "vitest";
import { addsUp, worker } from "../fixtures/checks";
import { espruinoSuite } from "../fixtures/espruino";
import { HOUR } from "../fixtures/rig";

const suite = espruinoSuite({ label: "triage", policy: "triage" }, it);

/** Two periodic tasks that each want about two thirds of the processor, after an overload of `ms`. */
function overload(ms: number, { before = 0 } = {}) {
  const board = suite.open();
  const s = board.create();
  const log: string[] = [];
  board.run(before);
  board.mark();
  const cheap = worker(board, s, log, { name: "cheap", cost: 60, deadline: 100, value: 1 });
  const dear = worker(board, s, log, { name: "dear", cost: 60, deadline: 100, value: 50 });
  const sources = { cheap: s.every(cheap, 100), dear: s.every(dear, 100) };
  board.run(ms);
  /** The jobs of a task that complete in the next `span`. */
  function completedIn(span: number, task = cheap) {
    const { completed } = s.stats(task);
    board.run(span);
    return s.stats(task).completed - completed;
  }
  const periodsOf = (task) => s.stats(task).released + s.stats(task).skipped;
  return { board, s, log, cheap, dear, sources, completedIn, periodsOf };
}

describe("the priority loop", () => {
  it("keeps the denser task, and turns away nearly every period of one that cannot finish", () => {
    const { s, cheap, dear } = overload(19_990);
    expect(s.stats(dear).completed).toBeGreaterThanOrEqual(199);
    expect(s.stats(cheap).released).toBeLessThan(25);
  });

  it("counts each period once, whenever it is asked", () => {
    const { board, cheap, periodsOf } = overload(50);
    for (let ask = 0; ask < 60; ask++) {
      board.run(250 - (board.now() % 100) + 100 * (ask % 3));
      expect(periodsOf(cheap)).toBe(Math.floor(board.now() / 100) + 1);
    }
  });

  it("gives a shed task the time that is left", () => {
    const board = suite.open();
    const s = board.create();
    const short = worker(board, s, [], { name: "short", cost: 50, deadline: 100, value: 1 });
    const long = worker(board, s, [], { name: "long", cost: 1000, deadline: 2000, value: 1000 });
    s.every(short, 100);
    s.every(long, 2000);
    board.run(40_000);
    expect(s.stats(long).completed).toBe(20);
    // The long task leaves eight of every twenty periods free.
    expect(s.stats(short).completed).toBeGreaterThan(100);
  });

  it("sheds nothing while the jobs fit, however much they declare", () => {
    const board = suite.open();
    const s = board.create();
    for (const value of [1, 2, 3])
      s.every(worker(board, s, [], { name: "generous", cost: 60, takes: 5, deadline: 100, value }), 100);
    board.run(9990);
    expect(s.stats()).toMatchObject({ completed: 300, dropped: 0, skipped: 0 });
  });

  it("counts no period after a shed source is cancelled", () => {
    const { board, s, cheap, sources, periodsOf } = overload(10_050);
    expect(s.cancel(sources.cheap)).toBe(true);
    board.run(60_000);
    expect(periodsOf(cheap)).toBe(101);
    addsUp(s.stats(cheap));
  });

  it.each([
    ["is cancelled", ({ s, sources }) => s.cancel(sources.dear)],
    ["slows down", ({ s, sources }) => s.setPeriod(sources.dear, 60_000)],
  ])("brings a shed task back at once when the other %s", (_name, change) => {
    const rig = overload(10_080);
    change(rig);
    expect(rig.completedIn(2000)).toBe(20);
    expect(rig.periodsOf(rig.cheap)).toBe(121);
  });

  it("admits a shed source whose new period fits", () => {
    const { board, s, cheap, dear, sources, completedIn } = overload(10_080);
    s.cancel(sources.cheap);
    const slow = worker(board, s, [], { name: "slow", cost: 60, deadline: 400, value: 1 });
    const source = s.every(slow, 70);
    board.run(10_000);
    expect(s.stats(slow).skipped).toBeGreaterThan(0);
    s.setPeriod(source, 400);
    board.run(800);
    expect([completedIn(4000, slow), completedIn(4000, dear), completedIn(400, cheap)]).toEqual([10, 40, 0]);
  });

  it("ends every job at a stop, and leaves no timer", () => {
    for (const ms of [130, 10_030]) {
      const { board, s, cheap, sources, periodsOf } = overload(ms);
      s.cancel(sources.dear);
      s.stop();
      board.run(60_000);
      addsUp(s.stats());
      // A period that is due at the stop may go uncounted.
      expect(Math.floor(ms / 100) + 1 - periodsOf(cheap)).toBeOneOf([0, 1]);
      expect(board.pending()).toBe(0);
    }
  });

  it("carries on as the clock is wound back", () => {
    const { s, cheap, dear, sources, completedIn, periodsOf } = overload(19_980, {
      before: 6 * HOUR - 10_000,
    });
    expect(s.stats(dear).completed).toBeGreaterThanOrEqual(199);
    expect(periodsOf(cheap)).toBe(200);
    expect(s.stats(cheap).released).toBeLessThan(30);
    s.cancel(sources.dear);
    expect(completedIn(2000)).toBe(20);
  });

  it.each([1e9, 2e9])(
    "carries on when the date leaps to %d behind setTime's back, while it sleeps",
    (date) => {
      const { board, dear, completedIn } = overload(10_080);
      board.setClock(date);
      board.run(2000);
      expect(completedIn(5000, dear)).toBe(50);
    },
  );

  it("loses nothing from a set that fits, soon after a stall", () => {
    const board = suite.open();
    const s = board.create();
    s.every(worker(board, s, [], { name: "short", cost: 20, deadline: 100, value: 1 }), 100);
    s.every(worker(board, s, [], { name: "long", cost: 300, deadline: 500, value: 1000 }), 500);
    for (let stall = 0; stall < 3; stall++) {
      board.run(5100);
      board.stall(450);
      board.run(2000);
      const { dropped, skipped } = s.stats();
      board.run(5000);
      expect(s.stats()).toMatchObject({ dropped, skipped });
    }
    expect(s.stats().dropped).toBeGreaterThan(0);
  });

  it("masks a pin for a valuable task that ranks below a cheap, dense one", () => {
    const storms = [1000, 3].map((value) => {
      const board = suite.open();
      const s = board.create();
      s.every(worker(board, s, [], { name: "dense", cost: 1, deadline: 1000, value: 4 }), 1000);
      s.every(worker(board, s, [], { name: "tight", cost: 400, deadline: 450, value }), 1000);
      s.every(worker(board, s, [], { name: "filler", cost: 900, deadline: 1000, value: 1 }), 1000);
      const button = worker(board, s, [], { name: "button", cost: 1, deadline: 500, value: 5 });
      s.watch(button, 4);
      board.run(5005);
      board.pulse(4);
      board.run(500);
      return s.stats(button).storms;
    });
    expect(storms).toEqual([1, 0]);
  });

  it("finishes a job that overruns by a little within its steps, but not one that goes beyond them", () => {
    const completed = [20, 21].map((steps) => {
      const { board, s, sources } = overload(1000);
      s.cancel(sources.dear);
      const run = (step) => (board.spend(10), step < steps - 1);
      const under = s.task({ cost: 188, steps: 20, deadline: 240, value: 1000, run });
      s.every(under, 240);
      board.run(2400);
      return s.stats(under).completed;
    });
    expect(completed[0]).toBeGreaterThanOrEqual(9);
    expect(completed[1]).toBeLessThan(completed[0]);
  });

  it("starts no long step just before the period of a higher task with little slack", () => {
    const board = suite.open();
    const s = board.create({ maxStep: 30 });
    const tight = s.task({ cost: 20, deadline: 40, value: 1000, run: () => board.spend(20) });
    const low = s.task({ cost: 270, deadline: 400, value: 1, run: (step) => (board.spend(27), step < 9) });
    s.every(tight, 70);
    s.every(low, 310);
    board.run(2000);
    const { completed } = s.stats(tight);
    board.run(14_000);
    expect(s.stats(tight).completed - completed).toBe(200);
  });

  it("lets a release ahead of the job in progress only if it is worth more", () => {
    const { board, s, sources } = overload(1000);
    s.cancel(sources.dear);
    const log: string[] = [];
    const declare = (name, steps, value) =>
      s.task({
        cost: 10 * steps,
        deadline: 500,
        value,
        run: (step) => (log.push(name + step), board.spend(9), step < steps - 1),
      });
    const [long, low, high] = [declare("long", 6, 600), declare("low", 1, 50), declare("high", 1, 900)];
    s.release(long);
    board.after(15, () => s.release(low));
    board.after(35, () => s.release(high));
    board.run(200);
    expect(log.join(" ")).toBe("long0 long1 long2 long3 high0 long4 long5 low0");
  });

  it("runs no further step of a job that a release has swept from a full pool", () => {
    const { board, s, sources } = overload(1000);
    s.cancel(sources.dear);
    const log: string[] = [];
    const run = (step) => (log.push(`step ${step}`), board.spend(9), step < 5);
    const tight = s.task({ cost: 60, deadline: 80, value: 1000, run, onDrop: (reason) => log.push(reason) });
    const filler = s.task({ cost: 1, deadline: 5000, value: 0.1, run() {} });
    s.release(tight);
    board.after(15, () => {
      board.spend(35);
      for (let count = 0; count < 15; count++) s.release(filler);
    });
    board.run(5000);
    expect(log).toEqual(["step 0", "step 1", "missed"]);
    expect(s.stats(filler).completed).toBe(15);
  });

  it("rests a task with no hooks whose jobs keep starting in vain", () => {
    const board = suite.open();
    const s = board.create();
    const declare = (steps, deadline, value) =>
      s.task({ cost: 10 * steps, deadline, value, run: (step) => (board.spend(9), step < steps - 1) });
    const vain = declare(12, 200, 1);
    s.every(declare(5, 100, 50), 100);
    s.every(vain, 200);
    board.run(20_000);
    expect(s.stats(vain).completed).toBe(0);
    expect(s.stats(vain).released).toBeLessThan(10);
  });

  it("counts a late period alike whether or not a hook must hear of it", () => {
    const [quiet, ...heard] = ["none", "onDrop", "onOverload"].map((hook) => {
      const board = suite.open();
      const calls: unknown[] = [];
      const s = board.create({ onOverload: hook === "onOverload" ? (is) => calls.push(is) : undefined });
      let stalls = [0, 0];
      const task = s.task({
        cost: 20,
        deadline: 100,
        value: 1000,
        onDrop: hook === "onDrop" ? (reason) => calls.push(reason) : undefined,
        run(step) {
          board.spend(9);
          if (step === 0) board.quietly(0, () => board.spend(stalls[0]));
          else board.spend(stalls[1]);
          return step === 0;
        },
      });
      s.every(task, 200);
      s.every(s.task({ cost: 99, deadline: 100, value: 1, run: () => board.spend(9) }), 100);
      s.every(s.task({ cost: 99, deadline: 100, value: 1, run: () => board.spend(9) }), 100);
      board.run(1190);
      calls.length = 0;
      // One job runs out of time before its last step, and one during it.
      for (stalls of [
        [95, 0],
        [0, 0],
        [0, 90],
        [0, 0],
      ])
        board.run(200);
      const { released, completed, missed, longSteps, longestJob } = s.stats(task);
      expect(calls.filter(Boolean)).toHaveLength(hook === "none" ? 0 : 2);
      return { released, completed, missed, longSteps, longestJob };
    });
    expect(quiet).toEqual({ released: 10, completed: 8, missed: 2, longSteps: 1, longestJob: 108 });
    expect(heard).toEqual([quiet, quiet]);
  });

  it("still calls a shed task's onDrop", () => {
    const { s, log, cheap } = overload(5000);
    expect(log.filter((entry) => entry.startsWith("cheap:"))).toHaveLength(s.stats(cheap).dropped);
  });
});
