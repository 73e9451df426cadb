/** What the simulator needs to know about a board. Profiles in boards/ supply it. */
export interface BoardModel {
  name: string;
  platform: "espruino" | "nodemcu-esp8266" | "nodemcu-esp32";
  /** How fast it runs code, as a multiple of a Pico for Espruino, or of an ESP8266 at 80 MHz for NodeMCU. */
  speed?: number;
  /** What an application has: blocks on Espruino, and KB of heap on NodeMCU. Default: no limit on Espruino, and the chip's on NodeMCU. */
  memory?: number;
  /** Bytes in one of Espruino's blocks. Default: the chip's. */
  blockSize?: number;
  /** The scheduler's own time for each step, in ms, which `create` is told of. */
  overhead: number;
  /** Its time to release and complete a job, beyond the steps, in ms. Default: `overhead`. */
  releaseOverhead?: number;
  /** Its further time to drop a job, in ms. Default: `overhead`. */
  dropOverhead?: number;
  /** The default for `create`'s maxStep, in ms. */
  maxStep: number;
  /** The most, in ms, that a timer's callback starts after it is due on an idle board. */
  timerLatency: number;
  /** The most, in ms, that an idle Espruino sleeps on after an edge. */
  edgeLatency?: number;
}

/** A board that gives no speed has the one that its overhead implies. With no overhead, code takes no time. */
export function speedOf({ platform, speed, overhead }: BoardModel): number {
  return speed ?? { espruino: 1.9, "nodemcu-esp8266": 0.5, "nodemcu-esp32": 0.9 }[platform] / overhead;
}

export type Overheads = Required<Pick<BoardModel, "overhead" | "releaseOverhead" | "dropOverhead">>;

/** With a job's further time to wait and be woken, in ms. */
export type Costs = Overheads & { waitOverhead: number };

/** All three, which follow from a lone `overhead` as they do in `create`. */
export function overheadsOf(given: Partial<Overheads> & { overhead: number }): Overheads {
  const { overhead, releaseOverhead, dropOverhead } = given;
  return { overhead, releaseOverhead: releaseOverhead ?? overhead, dropOverhead: dropOverhead ?? overhead };
}
