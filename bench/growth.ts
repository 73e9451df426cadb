/** What a whole job costs while many are alive. */
import { countBetweenMarks, MARK } from "./callgrind";
import { espruinoModules, luaBoard, type Interpreter } from "./script";

const STEPS = 48;

/**
 * Each job is one step of 10 ms on a virtual clock, and releases `load` more, drawn from seven tasks. At load 1 the
 * first `alive` stay as a backlog with time to spare. At load 2 about as many wait out their deadlines.
 */
export function measureGrowth(interpreter: Interpreter, policy: string, alive: number, load: number): number {
  const windows = [4, 1, 6, 3, 0, 5, 2].map((rank) =>
    load === 1 ? alive * (20 + 2 * rank) + 100 : Math.round(35 + alive * (2.5 + (5 * rank) / 6)),
  );
  const warmUp = load === 1 ? 16 : 48 + alive / 2;
  const capacity = 2 * alive;
  const first = load === 1 ? alive : alive / 2;
  // It lost jobs if, and only if, it was meant to.
  const check = `s.stats().dropped ${load === 1 ? "==" : ">"} 0`;
  const scripts = {
    js: `${espruinoModules()}
      var clock = 1, steps = 0, draw = 1;
      global.getTime = function () { return clock; };
      var s = require("dstar").create({ policy: "${policy}", capacity: ${capacity}, overhead: 0 });
      function run() {
        clock += 0.01;
        ${"s.release(tasks[(draw = draw * 75 % 65537) % 7]);".repeat(load)}
        if (++steps == ${warmUp} || steps == ${warmUp + STEPS}) ${MARK.js.statement}
        if (steps == ${warmUp + STEPS}) { if (${check}) print("finished"); quit(); }
      }
      var tasks = [${windows}].map(function (deadline, index) {
        return s.task({ cost: 10, deadline: deadline, value: 10 + index, run: run });
      });
      for (var i = 0; i < ${first}; i++) s.release(tasks[i % 7]);`,
    lua: `${luaBoard()}
      local steps, draw, tasks = 0, 1, {}
      local s = require("dstar").create{ policy = "${policy}", capacity = ${capacity}, overhead = 0 }
      local function run()
        board.now, steps = board.now + 10000, steps + 1
        ${"draw = draw * 75 % 65537 s.release(tasks[draw % 7]) ".repeat(load)}
        if steps == ${warmUp} or steps == ${warmUp + STEPS} then ${MARK.lua.statement} end
        board.isDone = steps == ${warmUp + STEPS}
      end
      for index, deadline in ipairs{${windows}} do
        tasks[index - 1] = s.task{ cost = 10, deadline = deadline, value = 9 + index, run = run }
      end
      for i = 0, ${first - 1} do s.release(tasks[i % 7]) end
      board.run(1e9)
      if ${check} then print("finished") end`,
  };
  return countBetweenMarks(interpreter, scripts[interpreter.language])[0] / (STEPS * load);
}
