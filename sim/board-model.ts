/** What the simulator needs to know about a board. Profiles in boards/ supply it. */
export interface BoardModel {
  name: string;
  platform: "espruino" | "nodemcu-esp8266" | "nodemcu-esp32";
  /** The scheduler's own time per dispatch, in ms: the virtual board charges it, and `create` is told of it. */
  overhead: number;
  /** Its time to release a job, in ms, where the profile gives one. */
  releaseOverhead?: number;
  /** Its time to drop a job, in ms, where the profile gives one. */
  dropOverhead?: number;
  /** The default for `create`'s maxStep, in ms. */
  maxStep: number;
  /** The most, in ms, that a timer's callback starts after it is due on an idle board. */
  timerLatency: number;
}
