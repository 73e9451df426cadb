/** Espruino's Linux interpreter, with a clock that makes it as slow as a Pico. */
import { readFileSync } from "node:fs";
import { espruinoModules, figuresIn, runScript, withClock } from "../script";

const YARDSTICK = `
  var list = [], total = 0, laps = [];
  for (var i = 0; i < 12; i++) list.push({ key: (i * 5) % 12, weight: i });
  function weigh(item, limit) { return item.key < limit ? item.weight + 1 : 0; }
  function lap() { for (var i = 0; i < 24; i++) total = (total + weigh(list[i % 12], 7)) % 100; }
  while (laps.length < 51) { var began = getTime(); lap(); laps.push(getTime() - began); }
  print("finished", 1000 * laps.sort(function (a, b) { return a - b; })[25]);`;
/** What a lap would take on a Pico, estimated at one instruction for each of its 84 million cycles a second. */
const LAP_MS = 9.57;

/** Whether the interpreter reports its basic blocks to the clock, so that one run is enough. */
export const isCounting = (program: string): boolean =>
  readFileSync(program).includes("__sanitizer_cov_trace_pc");

const laps = new Map<string, number>();

/** Runs a script there, with the built modules, and returns the figures that it printed. `speed` is in Picos. */
export function runOnSlowBoard(program: string, script: string, speed = 1): number[] {
  // The host's speed drifts, so each run measures it again, unless the clock counts.
  const lap = laps.get(program) ?? figuresIn(runScript([...withClock(1), program], YARDSTICK))[0];
  if (!laps.has(program) && isCounting(program)) laps.set(program, lap);
  // A loop at the top level takes longer the further it is from the script's start.
  const modules = script.includes('"dstar"') ? espruinoModules() : "";
  return figuresIn(runScript([...withClock(LAP_MS / lap / speed), program], modules + script));
}
