/** What the scheduler takes of a board's time and memory, by the meter. */
import { mkdirSync, writeFileSync } from "node:fs";
import { findProfile } from "../boards/profiles";
import { packageFile } from "../sim/paths";
import { runApplication } from "../sim/virtual/application";

/** Empty tasks. Each has a period, unless the first releases the others. */
export interface Load {
  tasks?: number;
  steps?: number;
  together?: boolean;
}

/** For one job. The difference between a long run and a short one leaves out the start. */
export async function footprint(name: string, policy: string, { tasks = 1, steps = 1, together }: Load) {
  const board = findProfile(name);
  const isLua = board.platform !== "espruino";
  const [is, open, close] = isLua ? ["=", "function(step) ", " end"] : [":", "function(step){", "}"];
  const table = (fields: object) => `{${Object.entries(fields).map((field) => field.join(is))}}`;
  const period = 100 + 50 * tasks;
  const names = Array.from({ length: tasks }, (_, index) => `t${index}`);
  const others = together ? names.splice(1) : [];
  const declare = (task: string, index: number) => {
    const releases = index === 0 ? others.map((other) => `s.release(${other});`).join("") : "";
    const run = `${open}${releases} return step < ${steps - 1}${close}`;
    return `${task} = s.task(${table({ cost: 5 * steps, steps, deadline: period - ((index * 37) % 23), run })});`;
  };
  const file = packageFile(".cache", isLua ? "footprint.lua" : "footprint.js");
  mkdirSync(packageFile(".cache"), { recursive: true });
  writeFileSync(
    file,
    `s = require("dstar").create(${table({ policy: `"${policy}"`, capacity: Math.max(tasks, 16) })});
    ${[...names, ...others].map(declare).join("")} ${names.map((task) => `s.every(${task}, ${period});`).join("")}`,
  );
  const runFor = (periods: number) =>
    runApplication(file, { board: { ...board, memory: 1e6 }, until: 1000 * period * periods, metered: true });
  const [short, long] = [await runFor(5.9), await runFor(25.9)];
  if (long.endings.some(({ outcome }) => outcome !== "completed")) throw new Error(`${name} lost a job`);
  const jobs = long.endings.length - short.endings.length;
  return { ms: (long.facts.scheduler! - short.facts.scheduler!) / 1000 / jobs, memory: long.facts.memory! };
}
