/** The scheduler beside hand-written code, on a slow processor. */
import { readFileSync } from "node:fs";
import type { Options } from "../../firmware/api";
import { packageFile } from "../../sim/paths";
import { figuresIn, luaBoard, runScript } from "../script";
import { offered, SPAN, WARM_UP, type Application } from "./applications";
import { runOnSlowBoard } from "./slow-board";

export const WAYS = ["timers", "by value", "by deadline", "dstar", "triage"];
export const LUA_WAYS = ["by value", "dstar", "triage"];

export function raceScript({ tasks, releases }: Application, way: string, options: Options): string {
  const maxStep = Math.max(...tasks.map(({ step }) => step)) + 1;
  const given = {
    TASKS: tasks,
    RELEASES: releases.flat(),
    WAY: way,
    OPTIONS: { ...options, maxStep },
    WARM_UP,
    SPAN,
  };
  const declarations = Object.entries(given).map(
    ([name, value]) => `var ${name} = ${JSON.stringify(value)};\n`,
  );
  return declarations.join("") + readFileSync(packageFile("bench/race/ways.espruino.js"), "utf8");
}

/** In percent of the value offered, from each task's count of jobs in time. */
export function earned(application: Application, won: number[]): number {
  const value = application.tasks.reduce((sum, task, index) => sum + task.value * won[index], 0);
  return (100 * value) / offered(application);
}

/** The median of several runs. */
export function race(
  program: string,
  application: Application,
  way: string,
  options: Options,
  runs: number,
): number {
  const script = raceScript(application, way, options);
  const shares = Array.from({ length: runs }, () => earned(application, runOnSlowBoard(program, script)));
  return shares.sort((a, b) => a - b)[runs >> 1];
}

/** On Lua's counted clock, and with no overheads declared. */
export function raceInLua(program: string, application: Application, way: string): number {
  const table = (items: unknown[]): string => `{${items.join()}}`;
  const tasks = application.tasks.map((task) => table(Object.entries(task).map((entry) => entry.join("="))));
  const releases = application.releases.map(([at, task]) => table([at, task + 1]));
  const script = `${luaBoard()} local race = dofile(${JSON.stringify(packageFile("bench/race/ways.lua"))})
    print("finished", race(board, "${way}", ${table(tasks)}, ${table(releases)}, ${WARM_UP}, ${SPAN}))`;
  return earned(application, figuresIn(runScript([program], script)));
}
