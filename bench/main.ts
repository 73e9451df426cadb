/** `make bench`: the figures of docs/performance.md. Name parts to run only those. */
import { existsSync } from "node:fs";
import { findProfile } from "../boards/profiles";
import { espruinoBin, findOnPath } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { textTable } from "../sim/report/text-table";
import { measureGrowth } from "./growth";
import { measureJobCosts } from "./job-cost";
import { espruinoMemory, luaMemory, type Memory } from "./memory";
import { LUA_WAYS, race, raceInLua, WAYS } from "./race";
import { APPLICATIONS, type Application } from "./race/applications";
import { isCounting } from "./race/slow-board";
import type { Interpreter } from "./script";
import { measureSimulator } from "./simulator";

const whole = (number: number): string => Math.round(number).toLocaleString("en-US");

/** Says what is missing, so that a short report is not mistaken for a whole one. */
function need<Found>(found: Found | undefined | false, what: string): Found[] {
  if (!found) console.log(`Skipped: needs ${what}.`);
  return found ? [found] : [];
}

function interpreters(): Interpreter[] {
  if (need(findOnPath("valgrind"), "valgrind").length === 0) return [];
  const luas = ["5.1", "5.3"].flatMap((version) =>
    need(findOnPath(`lua${version}`), `lua${version}`).map((program): Interpreter => ({
      name: `Lua ${version}`,
      program,
      language: "lua",
    })),
  );
  const espruino = need(espruinoBin(), "ESPRUINO_BIN");
  return [
    ...luas,
    ...espruino.map((program): Interpreter => ({ name: "Espruino", program, language: "js" })),
  ];
}

const POLICIES = ["dstar", "triage"];

/** A row for each application at each load, and the means. */
function raceTable(
  title: string,
  ways: string[],
  run: (application: Application, way: string) => number,
): string[][] {
  const rows = Object.entries(APPLICATIONS).flatMap(([name, { loads, at }]) =>
    loads.map((load) => ({ name, load, shares: ways.map((way) => run(at(load), way)) })),
  );
  const means = ways.map(
    (_, index) => rows.reduce((sum, { shares }) => sum + shares[index], 0) / rows.length,
  );
  return [
    [`Percent of the value, ${title}`, "Load", ...ways],
    ...rows.map(({ name, load, shares }) => [name, `${load}`, ...shares.map(whole)]),
    ["mean", "", ...means.map((mean) => mean.toFixed(1))],
  ];
}

const parts: Record<string, () => string[][]> = {
  race: () =>
    need(findOnPath("cc") && espruinoBin(), "cc and ESPRUINO_BIN").flatMap((program) => {
      const { overhead, releaseOverhead, dropOverhead } = findProfile("espruino-pico");
      const options = { overhead, releaseOverhead, dropOverhead };
      const [clock, runs] = isCounting(program) ? ["counted", 1] : ["timed", Number(process.env.RUNS ?? 3)];
      return raceTable(`Espruino, ${clock}`, WAYS, (application, way) =>
        race(program, application, way, options, runs),
      );
    }),

  "lua-race": () =>
    need(findOnPath("lua5.1"), "lua5.1").flatMap((program) =>
      raceTable("Lua 5.1", LUA_WAYS, (application, way) => raceInLua(program, application, way)),
    ),

  job: () => [
    ["Instructions", "Policy", "Callback", "Tick", "Release", "Step", "Period", "One of four"],
    ...interpreters().flatMap((interpreter) =>
      POLICIES.map((policy) => {
        const { callback, tick, release, step, period, four } = measureJobCosts(interpreter, policy);
        const beside = (cost: number, bare: number): string => `${whole(cost)} (${(cost / bare).toFixed(1)})`;
        const costs = [
          beside(release, callback),
          beside(step, callback),
          beside(period, tick),
          beside(four, tick),
        ];
        return [interpreter.name, policy, whole(callback), whole(tick), ...costs];
      }),
    ),
  ],

  growth: () => [
    ["Instructions a job", "Load", "Alive", "D*", "Triage", "Ratio"],
    ...interpreters().flatMap((interpreter) =>
      [1, 2].flatMap((load) =>
        [8, 32, 256].map((alive) => {
          const [dstar, triage] = POLICIES.map((policy) => measureGrowth(interpreter, policy, alive, load));
          return [interpreter.name, ...[load, alive, dstar, triage].map(whole), (triage / dstar).toFixed(2)];
        }),
      ),
    ),
  ],

  memory() {
    const row = (name: string, { module, scheduler, tasks, unit }: Memory): string[] => [
      name,
      ...[module, scheduler, tasks, module + scheduler + tasks, unit].map(whole),
    ];
    const lua32 = packageFile(".cache/lua32/lua");
    return [
      ["RAM", "Module", "Scheduler", "Four tasks", "Total", "Block or slot, bytes"],
      ...need(espruinoBin(), "ESPRUINO_BIN").flatMap((program) =>
        POLICIES.map((policy) => row(`Espruino, ${policy}, blocks`, espruinoMemory(program, policy))),
      ),
      ...need(process.env.LUA32 ?? (existsSync(lua32) && lua32), "`make tools`, or LUA32").flatMap(
        (program) =>
          (["source", "bytecode", "in flash"] as const).flatMap((form) =>
            POLICIES.map((policy) =>
              row(`32-bit Lua, ${policy}, ${form}, bytes`, luaMemory(program, policy, form)),
            ),
          ),
      ),
    ];
  },

  sim() {
    const file = process.env.WORKLOAD ?? packageFile("examples/workloads/rover.csv");
    return [
      ["dstar sim --until", "Jobs", "Seconds", "Jobs a second", "Peak MB"],
      ...[200, 2000].map((until) => {
        const { jobs, seconds, megabytes } = measureSimulator(file, until);
        return [`${until}s`, whole(jobs), seconds.toFixed(2), whole(jobs / seconds), whole(megabytes)];
      }),
    ];
  },
};

const chosen = process.argv.slice(2);
for (const name of chosen.length > 0 ? chosen : Object.keys(parts)) {
  if (!Object.hasOwn(parts, name))
    throw new Error(`no part is called ${name}: try ${Object.keys(parts).join(", ")}`);
  const rows = parts[name]();
  if (rows.length > 0) console.log(`${textTable(rows)}\n`);
}
