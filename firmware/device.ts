/** What only the optional modules need from a board. The build puts hal/PLATFORM/device.ts in this file's place. */
import type { Edge } from "./api";
import type { Time } from "./policies/policy";

/** A watched pin. The port only counts and notes each edge, so that edges can come fast. */
export interface Line {
  /** Counted since it was last set to 0. */
  edges: number;
  /** The last edge's `time`, and its `state`: whether the pin was high after it. Use quotes: they are Espruino's names. */
  latest: { time: Time; state: boolean };
  /** Called after each edge, while it is set. */
  onEdge?: () => void;
  /** Called after every 32nd callback, while it is set, on a platform where those can crowd out the scheduler's. */
  onMany?: () => void;
  /** Turns the interrupt on or off. Edges that are already queued may still arrive. */
  listen: (isOn: boolean) => void;
  /** How long debouncing has held the last edge back. A deadline counts from after that. */
  lag: Time;
  /** Where all edges are missed from one until its callback: whether the pin was high after that one. */
  firstState?: boolean;
}

/** `clock` is the scheduler's. With `isRaw`, the platform does no debouncing of its own. */
export declare function openPin(pin: unknown, edge: Edge, clock: () => Time, isRaw?: boolean): Line;
export declare function readPin(pin: unknown): boolean;

/** Has the platform restart the board if script code is stuck for `limit`, or as near to that as it can. That may be never. */
export declare function armWatchdog(limit: Time): void;
export declare function feedWatchdog(): void;
/** Shows the user why, first. */
export declare function restart(reason: string): void;

/** Calls `action` in every `interval`, whatever the scheduler does. Returns the function that ends this. */
export declare function startInterval(action: () => void, interval: Time): () => void;
