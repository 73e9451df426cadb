/**
 * The parts of a virtual board that both platforms share. Espruino's imports them, and NodeMCU's loads them as Lua,
 * from dist/sim/dstar_portable.lua. So they keep to what typescript-to-lua can translate:
 *
 * - 0 and "" are true in Lua, and a list cannot hold `undefined`.
 * - Whatever Lua supplies or calls with a dot is marked `@noSelf`.
 */
import type { Monitor, Plan } from "./plan";
import type { Clock, Host } from "./probe/host";
import { Probe } from "./probe/probe";
import type { Scene } from "./scene";
import { Surroundings, type Wire } from "./surroundings";

export const newProbe = (host: Host, plan: Plan, monitor: Monitor): Probe => new Probe(host, plan, monitor);
export const newSurroundings = (clock: Clock, scene: Scene, wire: Wire): Surroundings =>
  new Surroundings(clock, scene, wire);
export { growthOf } from "../meter/growth";
export { timeSteps } from "./probe/durations";
export { replay } from "./replay";
export * from "./devices/i2c";
export * from "./devices/one-wire";
export * from "./devices/pins";
export * from "./devices/servers";
