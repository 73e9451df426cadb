/**
 * The life of a job, from release to its one end.
 *
 * A release only queues. Each dispatch then shows the policy the paper's events in the paper's order, runs
 * one step, and returns to the event loop. So a job that is in its step is never in the trees, and the
 * application's callbacks always find the policy between two events.
 */
import type { DropReason, Job, Options } from "../api";
import { Code, NAMES } from "../codes";
import { Carry, count } from "./counters";
import { createDstar } from "./dstar";
import type { PolicyModule } from "./extensions";
import type { Policy } from "./policy";
import { createPool, type Slot } from "./pool";
import { Limit, type Port, type Ticks } from "../port";
import { createSources } from "./sources";
import type { Runtime, TaskRecord } from "./state";

/** Indexed verbatim by slot, in both languages. */
interface BySlot<Item> {
  [slot: number]: Item;
}

const enum Dispatch {
  /** In `steps`: the slot is in the queue of releases. */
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
  policyName: string,
): Runtime {
  const runtime = { now: 0 } as Runtime;
  const pool = createPool(size, port.allocate, Limit.Never);
  const { deadline, latestStart, worth, arrival } = pool;
  /** The deadline minus the time allowed in `run`: with `used`, says when a job can no longer finish. */
  const cutoff = port.allocate(size);
  /** A live job's time in `run`. A free slot keeps the next free slot here. */
  const used = port.allocate(size);
  const steps = port.allocate(size);
  /** Links the queue of releases, from index 0. A job that ends while queued leaves its slot there. */
  const queue = port.allocate(size, true);
  const tasks: BySlot<TaskRecord | false> = [];
  const args: BySlot<unknown> = [];
  /**
   * How far the policy looks ahead. A latest start is noticed only between steps, which takes one step's
   * time; the second absorbs the releases and drops that come while a rescued job runs.
   */
  const margin = 2 * (maxStep + overhead) + port.pause;

  let policy: Policy;
  let free: Slot = size;
  let lastQueued: Slot = 0;
  /** Of the jobs that have used up their cost, the first due. It runs only while the policy has nothing to run. */
  let straggler: Slot = 0;
  let lastHandle: Job = 0;
  /** No live job is worth less, so a full pool can turn most newcomers away without a search. */
  let lowestValue = 0;
  /** How many of the application's callbacks are in progress. */
  let depth = 0;
  /**
   * What must be to spare for one job to run ahead of another. Until a job is lost that is nothing, less the
   * dispatch that is already paid for, so a feasible set runs as plain EDF. After that, precious jobs keep
   * their margin.
   */
  let allowance = -overhead;
  let awake: boolean | undefined;
  let overloaded: boolean | undefined;

  for (let slot = 1; slot <= size; slot++) {
    used[slot] = slot - 1;
    tasks[slot] = args[slot] = false;
  }

  const sources = createSources(runtime, port);

  /** @outline js */
  function windBack(): void {
    runtime.now -= Limit.Wrap;
    sources.windBack();
    for (let job = 1; job <= size; job++) {
      if (tasks[job]) {
        deadline[job] -= Limit.Wrap;
        latestStart[job] -= Limit.Wrap;
        cutoff[job] -= Limit.Wrap;
      }
    }
  }

  function tick(): Ticks {
    const ticks = port.elapsed();
    runtime.now += ticks;
    while (runtime.now >= Limit.Wrap && depth === 0) windBack();
    return runtime.now;
  }

  /** Calls the application. Returns the port if that threw. */
  function call<A, B, C>(
    name: string,
    callback: ((a: A, b: B, c: C) => unknown) | undefined,
    a: A,
    b?: B,
    c?: C,
  ): unknown {
    depth++;
    const result = callback && port.attempt(callback, a, b, c);
    tick();
    if (result === port && port.attempt(options.onError || port.log, port.thrown, name) === port) {
      port.log(port.thrown, name);
    }
    depth--;
    return result;
  }

  function setOverloaded(state: boolean): void {
    overloaded = state;
    allowance = state ? margin : -overhead;
    call("onOverload", options.onOverload, state);
  }

  /** @inline */
  function hasOverrun(job: Slot): boolean {
    return cutoff[job] + used[job] >= deadline[job];
  }

  function findStraggler(): void {
    straggler = 0;
    for (let job = 1; job <= size; job++) {
      if (tasks[job] && hasOverrun(job) && deadline[job] < deadline[straggler]) straggler = job;
    }
  }

  /** Ends a job, wherever it is. Its slot is free before the application hears of it. */
  function end(job: Slot, outcome: Code, stake?: number): void {
    const task = tasks[job] as TaskRecord;
    const arg = args[job];
    if (job === pool.current) policy.taskCompletion(runtime.now);
    // The policy has forgotten a job that it gave up, and never saw one that is still queued.
    else if (outcome > Code.Overthrown && steps[job] > Dispatch.Queued) policy.withdraw(job);
    tasks[job] = args[job] = false;
    if (job === straggler) findStraggler();
    used[job] = free;
    free = job;
    count(task.counts, outcome, 1);
    if (runtime.observe)
      runtime.observe(outcome, runtime.now, arrival[job], task, arrival[pool.current], stake);
    if (outcome < Code.Completed) {
      if (outcome <= Code.Full && !overloaded) setOverloaded(true);
      if (depth < Dispatch.DeepestRefusal || outcome === Code.Cancelled) {
        call(task.name, task.dropped, NAMES[outcome - 1] as DropReason, arg);
      }
    }
  }

  if (policyName === "dstar") policy = createDstar(pool, end);
  else policy = (port.load(policyName) as PolicyModule).create(pool, end, size, port.allocate, options);

  /** Drops what can no longer finish, and raises the timer interrupts that cannot wait for another step. */
  function triage(): void {
    for (;;) {
      const now = runtime.now;
      const current = pool.current;
      const urgent = pool.byLatestStart[1];
      if (now >= deadline[straggler]) end(straggler, Code.Overrun);
      else if (current === 0) break;
      else if (now > (policy.timerInterrupt ? cutoff[current] + used[current] : deadline[current])) {
        end(current, Code.Missed);
      } else if (
        latestStart[urgent] >= now + margin ||
        // The current job will be done in time for it.
        latestStart[urgent] >= now + allowance + deadline[current] - latestStart[current] ||
        !policy.timerInterrupt
      ) {
        break;
      } else if (now > cutoff[urgent] + used[urgent]) end(urgent, Code.Missed);
      else policy.timerInterrupt(now + margin);
    }
  }

  function runStep(job: Slot, lastReading: Ticks): void {
    const task = tasks[job] as TaskRecord;
    const counts = task.counts;
    const handle = arrival[job];
    const started = runtime.now;
    const step = steps[job];
    steps[job] = step + 1;
    if (runtime.observe) runtime.observe(Code.Start, started, handle, task);
    const more = call(task.name, task.body, step, args[job], job);
    const ran = runtime.now - started;
    if (runtime.observe) runtime.observe(Code.End, runtime.now, handle, task);
    if (ran > counts[Code.LongestStep]) counts[Code.LongestStep] = ran;
    // One tick is within the error of two readings.
    if (ran > maxStep + 1) count(counts, Code.LongSteps, 1);

    // The job may have been cancelled or evicted during its step, and its slot given to another.
    if (tasks[job] && arrival[job] === handle) {
      const total = used[job] + ran;
      used[job] = total;
      if (total > counts[Code.LongestJob]) counts[Code.LongestJob] = total;
      if (more === port) {
        end(job, Code.Error);
      } else if (more) {
        // Only the overhead that was really spent is charged. Otherwise a rescued job would gain slack, and
        // be preempted by the very jobs that it had beaten. The distance is negative after a wind-back.
        const gap = Math.min(Math.abs(started - lastReading), overhead);
        // A job that polls would never use up its cost. So once it has had its steps, each costs at least a gap.
        if (
          ran < gap &&
          step + 1 >= task.stepLimit &&
          step + 1 > (deadline[job] - cutoff[job] - 1) / maxStep
        ) {
          cutoff[job] += gap - ran;
        }
        // What is left of the reserve always covers the rest of the cost, and one more dispatch.
        latestStart[job] = Math.min(latestStart[job] + ran + gap, cutoff[job] + total - overhead);
        if (job !== straggler && hasOverrun(job)) {
          if (deadline[job] < deadline[straggler]) straggler = job;
          policy.taskCompletion(runtime.now);
        }
      } else if (runtime.now > deadline[job]) {
        end(job, job === straggler ? Code.Overrun : Code.Missed);
      } else {
        const value = counts[Code.ValueLow] + worth[job];
        counts[Code.ValueLow] = value % Carry.Tenths;
        if (value >= Carry.Tenths) counts[Code.ValueHigh]++;
        end(job, Code.Completed);
      }
    }
  }

  function dispatch(): void {
    const before = runtime.now;
    awake = true;
    if (tick() >= sources.nextDue) sources.serve();
    // What an onDrop releases joins a new queue, or a retry could keep this loop going.
    let next = queue[0];
    queue[0] = lastQueued = 0;
    while (next !== 0) {
      const released = next;
      next = queue[released];
      queue[released] = steps[released] = 0;
      if (tasks[released]) policy.taskRelease(released, runtime.now + allowance);
      if (next === 0) tick();
    }
    triage();
    const chosen = pool.current + lastQueued === 0 ? straggler : pool.current;
    if (chosen !== 0) runStep(chosen, before);

    if (overloaded && pool.current + lastQueued + straggler === 0) setOverloaded(false);
    if (!runtime.stopped) {
      const due = sources.nextDue;
      awake = pool.current + lastQueued + straggler > 0 || due <= runtime.now;
      port.wake(awake ? 0 : due < Limit.Never ? Math.min(due - runtime.now, Limit.Sleep) : due, dispatch);
    }
  }

  /** Gives up the least valuable job, when a newcomer has taken the pool's spare slot. */
  function evict(newcomer: Slot): void {
    let least = straggler === 0 ? newcomer : straggler;
    if (straggler === 0 && worth[least] > lowestValue) {
      for (let slot = 1; slot <= size; slot++) {
        if (worth[slot] < worth[least]) least = slot;
      }
      lowestValue = worth[least];
    }
    end(least, least === straggler ? Code.Overrun : Code.Full);
  }

  runtime.isRescuing = (task) => {
    const urgent = pool.byLatestStart[1];
    const job = worth[urgent] > worth[pool.current] ? urgent : pool.current;
    const soon = runtime.now + margin;
    return (
      (latestStart[job] < soon && task.reward < worth[job]) ||
      (policy.isRescuing && policy.isRescuing(task.reward, soon))
    );
  };

  runtime.declare = (task) => {
    if (policy.declare) policy.declare(task.runTime, task.reward);
  };

  runtime.sources = sources;
  runtime.tick = tick;

  runtime.rouse = () => {
    if (!awake) port.wake(0, dispatch);
    awake = true;
  };

  runtime.submit = (task, arg, terms, at) => {
    if (runtime.stopped) return;
    const job = free;
    const handle = (lastHandle % Limit.Never) + 1;
    const due = at + terms.window;
    free = used[job];
    used[job] = 0;
    lastHandle = handle;
    tasks[job] = task;
    args[job] = arg;
    arrival[job] = handle;
    deadline[job] = due;
    latestStart[job] = due - terms.reserve;
    cutoff[job] = due - terms.runTime;
    worth[job] = terms.reward;
    if (terms.reward < lowestValue) lowestValue = terms.reward;
    if (steps[job] > Dispatch.Queued) {
      steps[job] = Dispatch.Queued;
      queue[lastQueued] = job;
      lastQueued = job;
    }
    count(task.counts, Code.Released, 1);
    if (runtime.observe)
      runtime.observe(Code.Released, at, handle, task, terms.runTime, terms.window, terms.reward);
    runtime.rouse();
    if (cutoff[job] < at) end(job, Code.Infeasible);
    else if (free === 0) evict(job);
    return tasks[job] && arrival[job] === handle ? handle : undefined;
  };

  runtime.revoke = (handle) => {
    let found = false;
    for (let job = 1; job <= size; job++) {
      if (tasks[job] && (!handle || arrival[job] === handle)) {
        found = true;
        end(job, Code.Cancelled);
      }
    }
    return found;
  };

  return runtime;
}
