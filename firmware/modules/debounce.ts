/** Debouncing, and several watches on one pin. Both listen to every edge, and pass on those that count. */
import type { Edge } from "../api";
import { schedule } from "../kernel/sources";
import type { Kernel, Services, Source, Task } from "../kernel/records";
import { unlink, type Link } from "../list";
import type { Time } from "../policies/policy";
import { missesEdges, NEVER, openPin, readPin, type EdgeListener } from "../port";

const enum Chatter {
  /** After this many edges with no steady time between them, the interrupt is given a rest. */
  Edges = 32,
}

export interface Watcher extends Link<Watcher> {
  wanted: Edge;
  /** How long the pin must have been steady. */
  steadyFor: Time;
  hear: EdgeListener;
}

/** Adds a watcher to a pin, or takes it off. */
export type Filter = (watcher: Watcher, isOn: boolean) => void;

export function openFilter(kernel: Kernel, services: Services, task: Task, pin: unknown): Filter {
  const watchers: Link<Watcher> = {};
  let longest: Time = 0;
  let wasHigh = false;
  let isResting = false;
  /** The edges since the pin was last steady. While there are any, `settling` is in the queue. */
  let edges = 0;
  /** The time of the last one, counted from `settling.due` so that it holds when the clock leaps. */
  let lastEdge: Time = 0;

  function tell(isHigh: boolean, steady: Time, age: Time): void {
    for (let watcher = watchers.next; watcher; watcher = watcher.next) {
      if (steady >= watcher.steadyFor && watcher.wanted !== (isHigh ? "falling" : "rising"))
        watcher.hear(age, isHigh);
    }
  }

  function settleAt(time: Time): void {
    settling.due = time;
    schedule(task.queue, settling);
  }

  const listen = openPin(
    pin,
    "both",
    (age, isHigh) => {
      if (isResting || !watchers.next) return;
      const at = services.rouse() - age;
      const steady = edges === 0 ? NEVER : Math.max(at - settling.due - lastEdge, 0);
      if (longest > 0) {
        if (edges === 0) settleAt(at + longest);
        edges = steady >= longest ? 1 : edges + 1;
        lastEdge = at - settling.due;
        isResting = edges > Chatter.Edges;
        if (isResting) listen(false);
      }
      // Edges may have been merged, so the first is the one that leads away from the level before.
      const first = missesEdges() ? isHigh : !wasHigh;
      wasHigh = missesEdges() ? readPin(pin) : isHigh;
      tell(first, steady, age);
      if (wasHigh !== first) tell(wasHigh, 0, age);
    },
    true,
  );

  const settling: Source = {
    due: 0,
    period: 0,
    task,
    fire: () => {
      if (isResting) {
        // Nothing was heard meanwhile, so the steady time starts now.
        lastEdge = kernel.now - settling.due;
        isResting = false;
        wasHigh = readPin(pin);
        if (watchers.next) listen(true);
      }
      if (settling.due + lastEdge + longest > kernel.now) {
        settleAt(settling.due + lastEdge + longest);
        lastEdge = -longest;
      } else {
        edges = 0;
      }
    },
  };

  return (watcher, isOn) => {
    const wasOn = unlink(watchers, watcher);
    if (isOn) {
      if (!isResting) listen(true);
      if (!watchers.next) wasHigh = readPin(pin);
      longest = Math.max(longest, watcher.steadyFor);
      let link = watchers;
      while (link.next) link = link.next;
      watcher.next = undefined;
      link.next = watcher;
    } else if (wasOn && !watchers.next) {
      listen(false);
    }
  };
}
