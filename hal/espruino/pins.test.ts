import { expect, test } from "vitest";
import { VirtualEspruino } from "../../sim/virtual/espruino/board";

function watched(board, pin, options?) {
  const s = board.require("dstar").create();
  s.watch(s.task({ cost: 50, deadline: 60, run: () => board.spend(50) }), pin, "rising", 0, options);
  return s;
}

/** As jshPinWatch on an ESP32, which turns the pull-up on. */
function esp32(mode) {
  const board = new VirtualEspruino();
  const pin = board.global.D4 as { mode: (mode) => void; getMode: () => string };
  const setWatch = board.global.setWatch as (...args) => number;
  pin.mode(mode);
  Object.assign(board.global, {
    ESP32: {},
    getPinMode: () => pin.getMode(),
    setWatch: (...args) => (pin.mode("input_pullup"), setWatch(...args)),
  });
  return { board, pin };
}

test.each(["input", "input_pulldown", "input_pullup"])(
  "an ESP32's pin stays %s, after a storm too",
  (mode) => {
    for (const options of [undefined, { debounce: 0 }]) {
      const { board, pin } = esp32(mode);
      const s = watched(board, pin, options);
      expect(pin.getMode()).toBe(mode);
      board.storm(4, 500, 100);
      board.run(1000);
      expect(s.stats().storms).toBeGreaterThan(0);
      expect(pin.getMode()).toBe(mode);
    }
  },
);

test.each([
  ["the end of Espruino's own debouncing", undefined, 125],
  ["the edge, with a debounce of ours", { debounce: 25 }, 100],
])("a button's deadline counts from %s", (_name, options, expected) => {
  const board = new VirtualEspruino();
  const released: number[] = [];
  const trace = (event, time) => event === "released" && released.push(Math.round(time / 10));
  const s = board.require("dstar").create({ trace });
  s.watch(s.task({ cost: 1, deadline: 100, run() {} }), board.global.BTN1, "rising", 0, options);
  board.at(100, () => (board.setPin("BTN1", 1), board.spend(40)));
  board.run(300);
  expect(released).toEqual([expected]);
});
