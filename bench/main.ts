/** `make bench`: the figures of docs/performance.md. Name parts to run only those. */
import { existsSync } from "node:fs";
import { findProfile } from "../boards/profiles";
import { espruinoBin, findOnPath } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { textTable } from "../sim/report/text-table";
import { measureGrowth } from "./growth";
import { measureJobCosts } from "./job-cost";
import { espruinoMemory, luaMemory, type Memory } from "./memory";
import { race, WAYS } from "./race";
import { APPLICATIONS } from "./race/applications";
import type { Interpreter } from "./script";
import { measureSimulator } from "./simulator";

const whole = (number: number): string => Math.round(number).toLocaleString("en-US");
const ratio = (a: number, b: number): string => (a / b).toFixed(2);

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

const parts: Record<string, () => string[][]> = {
  race() {
    const { overhead, releaseOverhead, dropOverhead } = findProfile("espruino-pico");
    const options = { overhead, releaseOverhead, dropOverhead };
    const runs = Number(process.env.RUNS ?? 3);
    const rows = need(findOnPath("cc") && espruinoBin(), "cc and ESPRUINO_BIN").flatMap((program) =>
      Object.entries(APPLICATIONS).flatMap(([name, { loads, at }]) =>
        loads.map((load) => [
          name,
          `${load}`,
          ...WAYS.map((way) => whole(race(program, at(load), way, options, runs))),
        ]),
      ),
    );
    return [["Percent of the value", "Load", ...WAYS], ...rows];
  },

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
    ["Instructions a job", "Load", "Alive", "D*", "Triage", "Ratio", "Ratio if a drop takes 4 ms"],
    ...interpreters().flatMap((interpreter) =>
      [1, 2].flatMap((load) =>
        [8, 32, 256].map((alive) => {
          const measure = (dropOverhead: number) =>
            POLICIES.map((policy) => measureGrowth(interpreter, policy, alive, load, dropOverhead));
          const [dstar, triage] = measure(0);
          const [dearDstar, dearTriage] = load > 1 ? measure(4) : [dstar, triage];
          return [
            interpreter.name,
            ...[load, alive, dstar, triage].map(whole),
            ratio(triage, dstar),
            ratio(dearTriage, dearDstar),
          ];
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
  console.log(`${textTable(parts[name]())}\n`);
}
