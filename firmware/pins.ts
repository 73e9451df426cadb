/** Debouncing, and several watches on one pin. Both listen to every edge, and pass on those that count. */
import type { Edge } from "./api";
import { demandType, refuse, toTenths } from "./checks";
import { IS_JS } from "./integers";
import { openSource, type Kernel, type OpenFilteredPin, type OpenPin } from "./kernel";
import { Limit, type Ticks } from "./limits";
import type { EdgeListener } from "./port";
import type { SourceRecord, TaskRecord } from "./task";

const enum Chatter {
  /** After this many edges with no steady time between them, the interrupt is given a rest. */
  Edges = 32,
}

/**
 * One watch.
 * @internal
 */
interface Ear {
  wanted: Edge;
  /** How long the pin must have been steady. */
  steadyFor: Ticks;
  hear: EdgeListener;
  nextEar?: Ear;
}

/** Adds a watch to a pin, or takes it off. */
type Hub = (ear: Ear, isOn: boolean) => void;

/** With `isDeafMeanwhile`, the platform misses all edges from one until its callback, and tells the level after that one. */
export function createPins(
  kernel: Kernel,
  readPin: (pin: unknown) => boolean,
  isDeafMeanwhile?: boolean,
): OpenFilteredPin {
  const sharedHubs: Record<number, Hub | undefined> = {};

  function openHub(task: TaskRecord, pin: unknown, open: OpenPin): Hub {
    const ears = { nextEar: undefined } as Ear;
    let longest: Ticks = 0;
    let wasHigh = false;
    let isResting = false;
    /** The edges since the pin was last steady. While there are any, `settling` is in the queue. */
    let edges = 0;
    /** The time of the last one, counted from `settling.due` so that it holds when the clock is wound back. */
    let lastEdge: Ticks = 0;

    function tell(isHigh: boolean, steady: Ticks, age: Ticks): void {
      for (let ear = ears.nextEar; ear; ear = ear.nextEar) {
        if (steady >= ear.steadyFor && ear.wanted !== (isHigh ? "falling" : "rising")) ear.hear(age, isHigh);
      }
    }

    const turn = open(
      "both",
      (age, isHigh) => {
        if (isResting || !ears.nextEar) return;
        const at = kernel.rouse() - age;
        const steady = edges === 0 ? Limit.Never : Math.max(at - settling.due - lastEdge, 0);
        if (longest > 0) {
          if (edges === 0) {
            openSource(kernel, settling, at + longest);
          }
          edges = steady >= longest ? 1 : edges + 1;
          lastEdge = at - settling.due;
          isResting = edges > Chatter.Edges;
          if (isResting) turn(false);
        }
        // Edges may have been merged, so the first is the one that leads away from the level before.
        const first = isDeafMeanwhile ? isHigh : !wasHigh;
        wasHigh = isDeafMeanwhile ? readPin(pin) : isHigh;
        tell(first, steady, age);
        if (wasHigh !== first) tell(wasHigh, 0, age);
      },
      true,
    );

    const settling: SourceRecord = {
      due: 0,
      period: 0,
      task,
      fire: () => {
        if (isResting) {
          // Nothing was heard meanwhile, so the steady time starts now.
          lastEdge = kernel.rouse() - settling.due;
          isResting = false;
          wasHigh = readPin(pin);
          if (ears.nextEar) turn(true);
        }
        if (lastEdge + longest > 0) {
          openSource(kernel, settling, settling.due + lastEdge + longest);
          lastEdge = -longest;
        } else {
          edges = 0;
        }
      },
    };

    return (ear, isOn) => {
      let link = ears;
      while (link.nextEar && link.nextEar !== ear) link = link.nextEar;
      if (isOn) {
        if (!isResting) turn(true);
        if (!ears.nextEar) wasHigh = readPin(pin);
        longest = Math.max(longest, ear.steadyFor);
        ear.nextEar = undefined;
        link.nextEar = ear;
      } else if (link.nextEar) {
        link.nextEar = ear.nextEar;
        if (!ears.nextEar) turn(false);
      }
    };
  }

  return (task, pin, wanted, hear, options, open) => {
    demandType(options, "options", sharedHubs);
    const ear: Ear = { wanted, hear, steadyFor: toTenths(options.debounce, "debounce", 0, 0) };
    // Espruino has a watch for each callback, so there is nothing to share.
    const isShared = !IS_JS && options.shared;
    if (pin === undefined) refuse("pin", "given");
    if (options.debounce === undefined && !isShared) return open(wanted, hear);
    const hub = (isShared && sharedHubs[pin as number]) || openHub(task, pin, open);
    if (isShared) sharedHubs[pin as number] = hub;
    return (isOn) => hub(ear, isOn);
  };
}
