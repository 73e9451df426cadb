/** Debouncing, and several watches on one pin. Both listen to every edge, and pass on those that count. */
import type { Edge } from "../api";
import { openPin, readPin, type Line } from "../device";
import { schedule } from "../kernel/sources";
import type { Kernel, Services, Source, Task } from "../kernel/records";
import { IS_JS } from "../language";
import { unlink, type Link } from "../list";
import type { Time } from "../policies/policy";
import { longestStall, NEVER, TENTH, WRAP } from "../port";

const enum Chatter {
  /** After this many edges with no steady time between them, the interrupt is given a rest. */
  Edges = 32,
  /** Sooner on a slow board: when they have taken about this many steps' time. */
  Steps = 3,
  /** Each rest is longer by the time that an edge takes, up to this many times that. */
  Rest = 24,
}

/** The line of one watch, which gets only the edges that count for it. */
interface Watcher extends Line, Link<Watcher> {
  wanted: Edge;
  /** How long the pin must have been steady. */
  steadyFor: Time;
}

/** Adds a watch to a pin. */
export type Filter = (wanted: Edge, steadyFor: Time) => Line;

/** Of a line's last edge. One that is older than a stall and `allowed` together shows that the date has changed. */
export function ageOf(line: Line, now: Time, allowed: Time): Time {
  // A mock of setWatch may give no event.
  const age = line.latest && now - line.latest["time"];
  if (IS_JS) return age > 0 && age < longestStall + allowed ? age : 0;
  else return age % WRAP;
}

export function openFilter(kernel: Kernel, services: Services, task: Task, pin: unknown): Filter {
  const raw = openPin(pin, "both", services.tick, true);
  const watchers: Link<Watcher> = {};
  const edgeTime = Math.max(kernel.jobOverhead, TENTH);
  const patience = Math.min(Math.floor((Chatter.Steps * kernel.longStep) / edgeTime) + 1, Chatter.Edges);
  let longest: Time = 0;
  let wasHigh = false;
  /** The edges since the pin was last steady. While there are any, `settling` is in the queue. */
  let edges = 0;
  /** The time of the last one, counted from `settling.due` so that it holds when the clock leaps. */
  let lastEdge: Time = 0;

  function pass(watcher: Watcher, isHigh: boolean, at: Time, lag: Time, count: number): void {
    watcher.edges += count;
    watcher.latest["state"] = isHigh;
    watcher.latest["time"] = at;
    watcher.lag = lag;
    if (watcher.onEdge) watcher.onEdge();
  }

  /** `count` edges in the one direction. A watch on both is told only of a change. */
  function tell(isHigh: boolean, steady: Time, at: Time, count: number): void {
    for (let watcher = watchers.next; watcher; watcher = watcher.next) {
      const isWanted =
        watcher.wanted === "both"
          ? watcher.latest["state"] !== isHigh
          : (watcher.wanted === "rising") === isHigh;
      if (isWanted && steady >= watcher.steadyFor)
        pass(watcher, isHigh, at, 0, watcher.steadyFor > 0 ? 1 : count);
    }
  }

  function settleAt(time: Time): void {
    settling.due = time;
    schedule(task.queue, settling);
  }

  /** Starts the steady time afresh, and returns how long it had lasted. */
  function disturb(at: Time): Time {
    const steady = edges === 0 ? NEVER : Math.max(at - settling.due - lastEdge, 0);
    if (edges === 0) settleAt(at + longest);
    edges = steady >= longest ? 1 : Math.min(edges + 1, patience + Chatter.Rest);
    lastEdge = at - settling.due;
    return steady;
  }

  function hear(): void {
    if (!watchers.next) return;
    const now = services.rouse();
    const at = now - ageOf(raw, now, 0);
    const steady = longest > 0 ? disturb(at) : NEVER;
    if (edges > patience) {
      raw.onEdge = undefined;
      raw.listen(false);
      unlink(task.queue, settling);
      settleAt(now + Math.max((edges - patience) * edgeTime, longest));
    }
    // Edges may have been merged, so the first is the one that leads away from the level before.
    const first = raw.firstState == null ? !wasHigh : raw.firstState;
    const half = Math.floor(raw.edges / 2);
    const rest = raw.edges - half;
    raw.edges = 0;
    wasHigh = raw.latest["state"];
    tell(first, steady, at, rest);
    if (wasHigh !== first || half > 0) tell(!first, 0, at, Math.max(half, 1));
    if (wasHigh === first && half > 0) tell(first, 0, at, 0);
  }

  const settling: Source = {
    due: 0,
    period: 0,
    task,
    fire: () => {
      if (!raw.onEdge) {
        wasHigh = readPin(pin);
        raw.edges = 0;
        raw.onEdge = hear;
        if (watchers.next) raw.listen(true);
        // Nothing was heard during the rest, so the steady time starts now.
        lastEdge = services.tick() - settling.due;
      }
      const at = settling.due + lastEdge;
      if (at + longest > kernel.now) {
        settleAt(at + longest);
        lastEdge = -longest;
        return;
      }
      edges = 0;
      // The pin is read, since the platform may have missed its last edge.
      const isHigh = readPin(pin);
      for (let watcher = watchers.next; watcher; watcher = watcher.next) {
        if (watcher.wanted === "both" && watcher.latest["state"] !== isHigh)
          pass(watcher, isHigh, at, kernel.now - at, 1);
      }
    },
  };
  raw.onEdge = hear;
  raw.onMany = () => {
    for (let watcher = watchers.next; watcher; watcher = watcher.next) if (watcher.onMany) watcher.onMany();
  };

  return (wanted, steadyFor) => {
    const watcher = { edges: 0, latest: {}, lag: 0, wanted, steadyFor } as Watcher;
    watcher.latest["state"] = readPin(pin);
    // Edges that come faster than they can be judged are chatter too.
    if (steadyFor > 0) longest = Math.max(longest, steadyFor, edgeTime);
    watcher.listen = (isOn) => {
      const wasOn = unlink(watchers, watcher);
      if (isOn) {
        if (raw.onEdge) raw.listen(true);
        if (!watchers.next) wasHigh = readPin(pin);
        let link = watchers;
        while (link.next) link = link.next;
        watcher.next = undefined;
        link.next = watcher;
        // It may have changed while it was masked.
        if (wanted === "both" && watcher.latest["state"] !== readPin(pin)) disturb(services.rouse());
      } else if (wasOn && !watchers.next) {
        raw.listen(false);
      }
    };
    return watcher;
  };
}
