/**
 * The life of a job, from release to its one end.
 *
 * A release only queues. Each dispatch then shows the policy the paper's events in the paper's order, runs
 * one step, and returns to the event loop. So a job that is in its step is never in the trees, and the
 * application's callbacks always find the policy between two events.
 */
import type { DropReason, Job, Options } from "./api";
import { Code, NAMES } from "./codes";
import { Carry, count } from "./counters";
import type { Abandon, Policy } from "./policy";
import { createPool, type Pool, type Slot } from "./pool";
import { Limit, type Port, type Ticks } from "./port";
import { serveSources } from "./sources";
import type { Observe, Runtime, TaskRecord } from "./state";

/** Indexed verbatim by slot, in both languages. */
interface BySlot<Item> {
  [slot: number]: Item;
}

const enum Dispatch {
  /** In `steps`: the policy has not seen this job yet. */
  Queued = -1,
  /** How deep callbacks may nest before a refusal stops calling onDrop, which might release again. */
  DeepestRefusal = 4,
}

export function createDispatcher(
  port: Port,
  size: number,
  maxStep: Ticks,
  overhead: Ticks,
  options: Options,
  createPolicy: (pool: Pool, abandon: Abandon) => Policy,
  observe?: Observe,
): Runtime {
  const pool = createPool(size, port.allocate, Limit.Never);
  const { deadline, latestStart, arrival } = pool;
  /** The deadline minus the declared cost: with `used`, says when a job can no longer finish. */
  const cutoff = port.allocate(size);
  const used = port.allocate(size);
  const steps = port.allocate(size);
  /** Links the free slots, and the queue of releases. Index 0 is the head of that queue. */
  const next = port.allocate(size, true);
  const tasks: BySlot<TaskRecord | false> = [];
  const args: BySlot<unknown> = [];
  for (let slot = 1; slot <= size; slot++) {
    next[slot] = slot - 1;
    tasks[slot] = false;
    args[slot] = false;
  }
  /** A latest start is noticed only between steps, so the policy looks this far ahead. */
  const margin = maxStep + overhead + port.pause;

  let free: Slot = size;
  let queued = 0;
  let lastQueued: Slot = 0;
  /** A job that has outrun its reserve. It runs only while the policy has nothing to run. */
  let straggler: Slot = 0;
  let lastHandle: Job = 0;
  let lastStepEnd: Ticks = 0;
  /** No live job is worth less, so a full pool can turn most newcomers away without a search. */
  let lowestValue: number = Limit.Never;
  /** How many of the application's callbacks are in progress. */
  let depth = 0;
  let awake = false;
  let overloaded = false;
  let stopped = false;

  const runtime = { port, now: 0, nextDue: Limit.Never } as Runtime;

  function windBack(): void {
    const by = runtime.now - (runtime.now % Limit.Wrap);
    runtime.now -= by;
    lastStepEnd = 0;
    for (let job = 1; job <= size; job++) {
      if (tasks[job]) {
        deadline[job] -= by;
        latestStart[job] -= by;
        cutoff[job] -= by;
      }
    }
    for (let source = runtime.nextSource; source; source = source.nextSource) {
      if (source.due < Limit.Never) source.due -= by;
      source.backlogEnd = Math.max(source.backlogEnd - by, 0);
    }
    if (runtime.nextDue < Limit.Never) runtime.nextDue -= by;
  }

  function tick(): Ticks {
    runtime.now = port.elapsed() + runtime.now;
    if (runtime.now >= Limit.Wrap && depth === 0) windBack();
    return runtime.now;
  }

  function report(name: string): void {
    const error = port.thrown;
    port.thrown = undefined;
    if (!options.onError || port.attempt(options.onError, error, name) === port) port.log(error, name);
  }

  function notify<A, B>(name: string, callback: ((a: A, b: B) => void) | undefined, a: A, b?: B): void {
    depth++;
    if (callback && port.attempt(callback, a, b) === port) report(name);
    depth--;
  }

  /** Ends a job that the policy does not hold. Its slot is free before the application hears of it. */
  function end(job: Slot, outcome: Code, stake?: number): void {
    const task = tasks[job] as TaskRecord;
    const arg = args[job];
    tasks[job] = false;
    args[job] = false;
    next[job] = free;
    free = job;
    count(task.counts, outcome);
    if (observe) observe(outcome, runtime.now, arrival[job], task, arrival[pool.current], stake);
    if (outcome !== Code.Completed) {
      if (outcome <= Code.Full && !overloaded) {
        overloaded = true;
        notify("onOverload", options.onOverload, true);
      }
      if (depth < Dispatch.DeepestRefusal || outcome === Code.Cancelled) {
        notify(task.name, task.onDrop, NAMES[outcome - 1] as DropReason, arg);
      }
    }
  }

  const policy = createPolicy(pool, end);

  /** Takes a job out of wherever it is. */
  function detach(job: Slot): void {
    if (job === pool.current) {
      policy.taskCompletion(runtime.now);
    } else if (job === straggler) {
      straggler = 0;
    } else if (steps[job] === Dispatch.Queued) {
      let before = 0;
      while (next[before] !== job) before = next[before];
      next[before] = next[job];
      if (job === lastQueued) lastQueued = before;
      queued--;
    } else {
      policy.withdraw(job);
    }
  }

  function drop(job: Slot, reason: Code): void {
    detach(job);
    end(job, reason);
  }

  /** The job to give up when `newcomer` has taken the pool's spare slot. */
  function leastValuable(newcomer: Slot): Slot {
    if (straggler !== 0) return straggler;
    const worth = pool.worth;
    let least = newcomer;
    if (worth[least] > lowestValue) {
      for (let job = 1; job <= size; job++) {
        if (worth[job] < worth[least] || (least === pool.current && worth[job] === worth[least])) least = job;
      }
      lowestValue = worth[least];
    }
    return least;
  }

  /** Drops what can no longer finish, and raises the timer interrupts that cannot wait for another step. */
  function triage(): void {
    for (;;) {
      const now = runtime.now;
      const current = pool.current;
      const urgent = pool.byLatestStart[1];
      if (straggler !== 0 && now >= deadline[straggler]) {
        drop(straggler, Code.Overrun);
      } else if (current === 0) {
        return;
      } else if (
        now > deadline[current] ||
        (policy.timerInterrupt && now > cutoff[current] + used[current])
      ) {
        drop(current, Code.Missed);
      } else if (
        !policy.timerInterrupt ||
        latestStart[urgent] >= now + margin ||
        // The current job will be done in time for it: this is what keeps a feasible set plain EDF.
        latestStart[urgent] >= now + deadline[current] - latestStart[current]
      ) {
        return;
      } else if (now > cutoff[urgent] + used[urgent]) {
        drop(urgent, Code.Missed);
      } else {
        policy.timerInterrupt(now + margin);
      }
      tick();
    }
  }

  function runStep(job: Slot): void {
    const task = tasks[job] as TaskRecord;
    const counts = task.counts;
    const handle = arrival[job];
    const started = runtime.now;
    const step = steps[job] + 1;
    steps[job] = step;
    if (observe) observe(Code.Start, started, handle, task);
    depth++;
    const more = port.attempt(task.run, step - 1, args[job], job);
    const now = tick();
    if (observe) observe(Code.End, now, handle, task);
    if (more === port) report(task.name);
    depth--;

    const ran = now - started;
    if (ran > counts[Code.LongestStep]) counts[Code.LongestStep] = ran;
    // One tick is within the error of two readings.
    if (ran > maxStep + 1) count(counts, Code.LongSteps);
    if (step > counts[Code.MostSteps]) counts[Code.MostSteps] = step;
    const dispatchTime = started - lastStepEnd;
    lastStepEnd = now;
    // The job may have been cancelled or evicted during its step, and its slot given to another.
    if (!tasks[job] || arrival[job] !== handle) return;
    const total = used[job] + ran;
    if (total > counts[Code.LongestJob]) counts[Code.LongestJob] = total;

    if (more === port) {
      drop(job, Code.Error);
    } else if (more) {
      used[job] = total;
      latestStart[job] += ran + (dispatchTime < overhead ? dispatchTime : overhead);
      // Each step may have been measured a tick too long.
      if (job !== straggler && latestStart[job] > deadline[job] + step) {
        const earlier = straggler;
        detach(job);
        straggler = job;
        if (earlier !== 0) end(earlier, Code.Overrun);
      }
    } else if (now > deadline[job]) {
      drop(job, job === straggler ? Code.Overrun : Code.Missed);
    } else {
      const value = counts[Code.ValueLow] + pool.worth[job];
      counts[Code.ValueLow] = value % Carry.Tenths;
      if (value >= Carry.Tenths) counts[Code.ValueHigh]++;
      drop(job, Code.Completed);
    }
  }

  function dispatch(): void {
    awake = true;
    if (tick() >= runtime.nextDue) {
      const current = pool.current;
      serveSources(runtime, latestStart[current] < runtime.now + margin ? pool.worth[current] : -1);
    }
    if (queued > 0) {
      // What an onDrop releases waits for the next dispatch, or a retry could keep this loop going.
      for (let turns = queued; turns > 0 && queued > 0; turns--) {
        const job = next[0];
        next[0] = next[job];
        if (job === lastQueued) lastQueued = 0;
        queued--;
        steps[job] = 0;
        policy.taskRelease(job, runtime.now);
      }
      tick();
    }
    triage();
    const job = pool.current + queued > 0 ? pool.current : straggler;
    if (job !== 0) runStep(job);

    if (overloaded && pool.current + queued + straggler === 0) {
      overloaded = false;
      notify("onOverload", options.onOverload, false);
    }
    if (stopped) return;
    awake = pool.current + queued + straggler > 0;
    const due = runtime.nextDue;
    if (awake || due <= runtime.now) port.wake(0, dispatch);
    else port.wake(due < Limit.Never ? Math.min(due - runtime.now, Limit.Sleep) : due, dispatch);
  }

  function rouse(): void {
    if (!awake) port.wake(0, dispatch);
    awake = true;
  }

  runtime.tick = tick;
  runtime.rouse = rouse;

  runtime.submit = (task, arg, terms, at) => {
    if (stopped) return undefined;
    const job = free;
    const handle = (lastHandle % Limit.Never) + 1;
    free = next[job];
    lastHandle = handle;
    tasks[job] = task;
    args[job] = arg;
    arrival[job] = handle;
    deadline[job] = at + terms.window;
    latestStart[job] = at + terms.window - terms.reserve;
    cutoff[job] = at + terms.window - terms.runTime;
    pool.worth[job] = terms.reward;
    used[job] = 0;
    steps[job] = Dispatch.Queued;
    count(task.counts, Code.Released);
    if (observe) observe(Code.Released, at, handle, task, terms.runTime, terms.window, terms.reward);
    rouse();

    const victim = terms.runTime > terms.window ? job : free === 0 ? leastValuable(job) : 0;
    if (victim === job) {
      end(job, terms.runTime > terms.window ? Code.Infeasible : Code.Full);
      return undefined;
    }
    if (terms.reward < lowestValue) lowestValue = terms.reward;
    next[job] = 0;
    next[lastQueued] = job;
    lastQueued = job;
    queued++;
    if (victim !== 0) drop(victim, victim === straggler ? Code.Overrun : Code.Full);
    return handle;
  };

  runtime.revoke = (handle) => {
    if (!handle && !stopped) {
      // Staying awake for good keeps `rouse` from the timer.
      stopped = true;
      awake = true;
      port.wake(Limit.Never, dispatch);
      if (port.close) port.close();
    }
    for (let job = 1; job <= size; job++) {
      if (tasks[job] && (!handle || arrival[job] === handle)) {
        drop(job, Code.Cancelled);
        if (handle) return true;
      }
    }
    return false;
  };

  return runtime;
}
