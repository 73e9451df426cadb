/** `make bench`: the figures of docs/performance.md. Name parts to run only those. */
import { existsSync } from "node:fs";
import { espruinoBin, findOnPath } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { textTable } from "../sim/report/text-table";
import type { Interpreter } from "./callgrind";
import { espruinoMemory, luaMemory, type Memory } from "./memory";
import { measureSimulator } from "./simulator";
import { measureWholeJob } from "./whole-job";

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

const parts: Record<string, () => Promise<string[][]> | string[][]> = {
  job: () => [
    ["Instructions", "Whole job", "Bare callback", "Ratio"],
    ...interpreters().map((interpreter) => {
      const { job, bare } = measureWholeJob(interpreter);
      return [interpreter.name, whole(job), whole(bare), ratio(job, bare)];
    }),
  ],

  memory() {
    const row = (name: string, { module, scheduler, tasks, unit }: Memory): string[] => [
      name,
      ...[module, scheduler, tasks, module + scheduler + tasks, unit].map(whole),
    ];
    const lua32 = packageFile(".cache/lua32/lua");
    return [
      ["RAM", "Module", "Scheduler", "Four tasks", "Total", "Block or slot, bytes"],
      ...need(espruinoBin(), "ESPRUINO_BIN").map((program) =>
        row("Espruino, blocks", espruinoMemory(program)),
      ),
      ...need(process.env.LUA32 ?? (existsSync(lua32) && lua32), "`make tools`, or LUA32").flatMap(
        (program) =>
          (["source", "bytecode", "in flash"] as const).map((form) =>
            row(`32-bit Lua, ${form}, bytes`, luaMemory(program, form)),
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
  console.log(`${textTable(await parts[name]())}\n`);
}
