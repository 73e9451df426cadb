import { expect, test } from "vitest";
import { VirtualEspruino } from "../../sim/virtual/espruino/board";

/** A period of a second, and the true times at which its jobs start. */
function beating(board) {
  const s = board.require("dstar").create();
  const starts: number[] = [];
  s.every(s.task({ cost: 5, deadline: 100, run: () => void starts.push(Math.floor(board.now())) }), 1000);
  return { s, starts };
}

test("setTime still sets the date", () => {
  const board = new VirtualEspruino({ date: 1000 });
  beating(board);
  expect(board.evaluate("setTime(5000), getTime()")).toBe(5000);
});

test.each([
  ["forward by years brings one period forward", 1.7e9, [0, 1000, 1400, 2400, 3400, 4400]],
  ["forward by a little passes for time", 0.2, [0, 1000, 1800, 2800, 3800, 4800]],
  ["back holds the timer up by as much", -0.5, [0, 1000, 2500, 3500, 4500]],
])("an ESP32's SNTP step %s, and loses no job", (_name, step, expected) => {
  const board = new VirtualEspruino({ date: 1000 });
  const { s, starts } = beating(board);
  board.at(1400, () => board.sntp(1001.4 + step));
  board.run(4900);
  expect(starts).toEqual(expected);
  expect(s.stats()).toMatchObject({ dropped: 0, skipped: 0 });
});

test.each(["setTime", "global"])("where a mock has no %s, a leap over 15 s is a change of date", (name) => {
  const board = new VirtualEspruino({ date: 1000 });
  board.global[name] = undefined;
  const { s, starts } = beating(board);
  board.at(1400, () => board.setClock(1017));
  board.run(3500);
  expect(starts).toEqual([0, 1000, 2000, 3000]);
  expect(s.stats().skipped).toBe(0);
});
