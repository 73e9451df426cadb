/** What an empty job costs, beside the bare callback or interval tick that would do in its place. */
import { countBetweenMarks, MARK } from "./callgrind";
import { espruinoModules, luaBoard, type Interpreter } from "./script";

/** In instructions. */
export interface JobCosts {
  callback: number;
  tick: number;
  /** From `release` on an idle scheduler to completion. */
  release: number;
  /** A further step of a job. */
  step: number;
  period: number;
  /** One of four periodic jobs that fall due together. */
  four: number;
}

const WARM_UP = 8;
const CALLS = 24;

/**
 * Each body is the least that can count its calls: one comparison. `pass` marks the end of the warm-up, and then of
 * the run.
 */
const JS = {
  callback: "function go() { if (--left || pass()) setTimeout(go, 0); } setTimeout(go, 0);",
  tick: "setInterval(count, 100);",
  release: `var job = task(function () { if (--left || pass()) setTimeout(go, 0); }, 9000);
    function go() { s.release(job); } setTimeout(go, 0);`,
  step: "s.release(task(function () { return --left > 0 || pass(); }, 9000));",
  period: "s.every(task(count, 9000), 100);",
  four: `[7000, 9000, 6000, 8000].map(function (deadline) { return task(count, deadline); })
    .forEach(function (job) { s.every(job, 100); });`,
};

const LUA = {
  callback: "local function go() left = left - 1 if left > 0 or pass() then post(0, go) end end post(0, go)",
  tick: "local timer = tmr.create() timer:register(100, tmr.ALARM_AUTO, count) timer:start()",
  release: `local job local function go() s.release(job) end post(0, go)
    job = task(function() left = left - 1 if left > 0 or pass() then post(0, go) end end, 9000)`,
  step: "s.release(task(function() left = left - 1 return left > 0 or pass() end, 9000))",
  period: "s.every(task(count, 9000), 100)",
  four: "for _, deadline in ipairs{7000, 9000, 6000, 8000} do s.every(task(count, deadline), 100) end",
};

const SCRIPTS = {
  js: (kind: keyof JobCosts, policy: string) => `${espruinoModules()}
    var left = ${WARM_UP}, passes = 0, s = require("dstar").create({ policy: "${policy}" });
    function task(run, deadline) { return s.task({ cost: 9, steps: ${kind === "step" ? 100 : 1}, deadline: deadline, run: run }); }
    function count() { if (!--left) pass(); }
    function pass() {
      ${MARK.js.statement}
      left = ${CALLS};
      if (++passes < 2) return true;
      if (s.stats().dropped + s.stats().skipped === 0) print("finished");
      quit();
    }
    ${JS[kind]}`,
  lua: (kind: keyof JobCosts, policy: string) => `${luaBoard()}
    local left, passes, post, s = ${WARM_UP}, 0, node.task.post, require("dstar").create{ policy = "${policy}" }
    local function task(run, deadline) return s.task{ cost = 9, steps = ${kind === "step" ? 100 : 1}, deadline = deadline, run = run } end
    local function pass()
      ${MARK.lua.statement}
      left, passes = ${CALLS}, passes + 1
      board.isDone = passes == 2
      return true
    end
    local function count() left = left - 1 if left == 0 then pass() end end
    ${MARK.lua.statement} ${LUA[kind]}
    board.run(1e9)
    if s.stats().dropped + s.stats().skipped == 0 then print("finished") end`,
};

export function measureJobCosts(interpreter: Interpreter, policy: string): JobCosts {
  const measure = (kind: keyof JobCosts): number =>
    countBetweenMarks(interpreter, SCRIPTS[interpreter.language](kind, policy), { sleeps: true }).at(-1)! /
    CALLS;
  const callback = measure("callback");
  return {
    callback,
    tick: measure("tick"),
    // Each release is made from a bare callback.
    release: measure("release") - callback,
    step: measure("step"),
    period: measure("period"),
    four: measure("four"),
  };
}
