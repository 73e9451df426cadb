export { type ApplicationOptions, bootApplication, type BootOptions, runApplication } from "./application";
export type { ApplicationRun, PinChange } from "./collector";
export type { EspruinoApplication } from "./espruino/application";
export { type EspruinoOptions, VirtualEspruino } from "./espruino/board";
export { type BoardOptions, runOnBoard } from "./on-board";
export type { BoardPolicy, TaskStats } from "./plan";
export type { NetworkReport, Sent } from "./traffic";
export type { PinEvent, ScriptInput } from "./script";
