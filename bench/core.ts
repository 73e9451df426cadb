/** The D* core beside plain EDF on a binary heap, on the same jobs. */
import { readFileSync } from "node:fs";
import { minify } from "terser";
import { boardSources, buildFile } from "../build/boards";
import { packageFile } from "../sim/paths";
import { countBetweenMarks, MARK, type Interpreter } from "./callgrind";
import { MEASURED_JOBS, record, type Scenario } from "./events";

export interface Cost {
  perJob: number;
  worstEvent: number;
}

export interface CoreResult extends Scenario {
  dstar: Cost;
  edf: Cost;
}

const ENTRY = "bench/core-entry.ts";

async function moduleText(policy: "dstar" | "edf", language: Interpreter["language"]): Promise<string> {
  if (policy === "dstar") return buildFile(`core.${language}`, ENTRY, boardSources(ENTRY));
  if (language === "lua") return readFileSync(packageFile("bench/heap_edf.lua"), "utf8");
  return (await minify(readFileSync(packageFile("bench/heap-edf.espruino.js"), "utf8"))).code!;
}

const SCRIPTS = {
  js: (size: number, calls: string, current: number) => `
    Modules.addCached("core", require("fs").readFileSync("core"));
    var core = require("core").open(${size}, function (last, small) {
      return new (small ? Uint16Array : Int32Array)(last + 1);
    }, function () {});
    var D = core.D, L = core.L, V = core.V, A = core.A, R = core.R, C = core.C, T = core.T;
    ${calls}
    if (core.current() == ${current}) print("finished");`,
  lua: (size: number, calls: string, current: number) => `
    local core = dofile("core").open(${size}, function(last)
      local zeros = {} for i = 0, last do zeros[i] = 0 end return zeros
    end, function() end)
    local D, L, V, A, R, C, T = core.D, core.L, core.V, core.A, core.R, core.C, core.T
    ${calls}
    if core.current() == ${current} then print("finished") end`,
};

export async function measureCore(interpreter: Interpreter, scenarios: Scenario[]): Promise<CoreResult[]> {
  const { language } = interpreter;
  const modules = { dstar: await moduleText("dstar", language), edf: await moduleText("edf", language) };
  const mark = MARK[language].statement;

  function measure(policy: "dstar" | "edf", scenario: Scenario): Cost {
    const { size, warmUp, measured, current } = record(policy, scenario);
    // The first stretch binds the marking function, and the second is the cost of a mark.
    const calls = warmUp.join("") + mark + mark + mark + measured.join(mark) + mark;
    const [, empty, ...counts] = countBetweenMarks(interpreter, SCRIPTS[language](size, calls, current), {
      core: modules[policy],
    });
    if (counts.length !== measured.length)
      throw new Error(`${counts.length} counts for ${measured.length} events`);
    const events = counts.map((count) => count - empty);
    return { perJob: events.reduce((a, b) => a + b) / MEASURED_JOBS, worstEvent: Math.max(...events) };
  }

  return scenarios.map((scenario) => ({
    ...scenario,
    dstar: measure("dstar", scenario),
    edf: measure("edf", scenario),
  }));
}
