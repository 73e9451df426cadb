/** One empty, one-step job on an idle scheduler, beside the bare callback that it is built on. */
import { readFileSync } from "node:fs";
import { packageFile } from "../sim/paths";
import { countBetweenMarks, MARK, type Interpreter } from "./callgrind";

const JOBS = 50;

/**
 * Three stretches of JOBS callbacks that each queue the next: a warm-up; bare; and with each releasing a
 * job whose step queues the next. The third less the second is what the jobs cost.
 */
const SCRIPTS = {
  js: `
    Modules.addCached("dstar", require("fs").readFileSync("dstar"));
    var s = require("dstar").create({ maxStep: 10000 }), turn = 0;
    function again() { setTimeout(next, 0); }
    var task = s.task({ cost: 10000, deadline: 100000, run: again });
    function next() {
      if (turn % ${JOBS} == 0) ${MARK.js.statement}
      if (++turn > ${3 * JOBS}) return s.stats().completed == ${JOBS} && print("finished");
      if (turn > ${2 * JOBS}) s.release(task); else again();
    }
    next();`,
  // On a board these are C functions and a C queue, so the ratio here is only a guide.
  lua: `
    local queue, head, tail = {}, 0, 0
    local function nothing() end
    tmr = { now = function() return 0 end, create = function() return { register = nothing } end }
    node = { task = { post = function(_, callback) tail = tail + 1; queue[tail % 4 + 1] = callback end } }
    local s, turn, next = dofile("dstar").create(), 0, nil
    local function again() node.task.post(0, next) end
    local task = s.task{ cost = 10, deadline = 100, run = again }
    function next()
      if turn % ${JOBS} == 0 then ${MARK.lua.statement} end
      turn = turn + 1
      if turn > ${3 * JOBS} then return s.stats().completed == ${JOBS} and print("finished") end
      if turn > ${2 * JOBS} then s.release(task) else again() end
    end
    next()
    while head < tail do head = head + 1; queue[head % 4 + 1]() end`,
};

export const builtModule = (language: Interpreter["language"]): string =>
  readFileSync(packageFile("dist", language === "js" ? "espruino/dstar.js" : "nodemcu/dstar.lua"), "utf8");

/** In instructions. */
export function measureWholeJob(interpreter: Interpreter): { job: number; bare: number } {
  const { language } = interpreter;
  const [, bare, withJobs] = countBetweenMarks(interpreter, SCRIPTS[language], {
    dstar: builtModule(language),
  });
  return { job: (withJobs - bare) / JOBS, bare: bare / JOBS };
}
