/** `dstar_edges`: a watch with options. It tells each job of its edges, and sees to it that what matters is told. */
import type { Edge, WatchOptions } from "../api";
import { openPin, type Line } from "../device";
import { demandType, toTenths } from "../kernel/checks";
import { count } from "../kernel/counts";
import { schedule } from "../kernel/sources";
import type { Create, Job, Source, Task } from "../kernel/records";
import { IS_JS } from "../language";
import { unlink } from "../list";
import type { Time } from "../policies/policy";
import { GRAIN, TENTH, whole } from "../port";
import { ageOf, openFilter, type Filter } from "./debounce";

export interface Watch extends Line {
  /** Gets the handle of the job that `onEdge` has released, unless that was dropped at once. */
  onRelease?: (handle?: number) => void;
  onClose?: () => void;
}

export type Edges = (task: Task, pin: unknown, edge: Edge, options: WatchOptions) => Watch;

const enum Merged {
  /** A job for each edge would leave no idle time. So after one starts, edges gather for this many times its cost, or a quarter of its slack. */
  Share = 8,
  /** So many times 32 callbacks, each too fast, are more than a platform's queue could have saved up. */
  Flood = 3,
  /** The mask that follows lasts this many times `overhead`: a second at a Pico's speed. */
  Mask = 512,
}

interface PinJob extends Job {
  /** The handle of the job to which the rest belongs, since records are used again. */
  pinJob?: number;
  pinLevel: number;
  edgeCount: number;
  /** How long before its expiry the edge was, which holds when the clock leaps. */
  edgeAhead: Time;
  onStart: (job: PinJob) => void;
}

interface PinTask extends Task {
  isTold?: boolean;
}

export const create: Create<Edges> = (kernel, services) => {
  const sharedFilters: Record<number, Filter | undefined> = {};

  function tellSteps(task: PinTask): void {
    const run = task.body;
    task.isTold = true;
    task.body = (step, argument, slot, first, second, third) => {
      const job = kernel.running as PinJob;
      if (step > 0 || job.pinJob !== job.handle) return run(step, argument, slot, first, second, third);
      services.tick();
      job.onStart(job);
      const age = kernel.now - job.expiry + job.edgeAhead;
      return run(
        0,
        argument,
        slot,
        job.pinLevel,
        job.edgeCount,
        (IS_JS ? Math.round(age / TENTH) : age) / 10,
      );
    };
  }

  function find(handle?: number): PinJob | undefined {
    let job: Job | undefined = kernel.older;
    while (job && !(handle && job.handle === handle)) job = job.older;
    return job as PinJob;
  }

  function connect(task: Task, pin: unknown, edge: Edge, options: WatchOptions): Watch {
    demandType(options, "options", task);
    demandType(options.merge || false, "merge", true);
    const steadyFor = Math.max(toTenths(options.debounce, "debounce", 0, 0) * TENTH - GRAIN, 0);
    // Espruino has a watch for each callback, so there is nothing to share.
    const isShared = !IS_JS && options.shared;
    const isFiltered = options.merge ? steadyFor > 0 : options.debounce != null;
    if (!isFiltered && !isShared) return openPin(pin, edge, services.tick, options.merge);
    const filter = (isShared && sharedFilters[pin as number]) || openFilter(kernel, services, task, pin);
    if (isShared) sharedFilters[pin as number] = filter;
    return filter(edge, steadyFor);
  }

  /** Masks a pin whose edges come faster than the board can count them and still run jobs. Returns the mask's end. */
  function guard(task: Task, line: Line): Source {
    const unmask = { due: 0, period: 0, task } as Source;
    let markedAt: Time = 0;
    let streak = 0;
    line.onMany = () => {
      const at = line.latest["time"];
      // On Espruino, a board that keeps up has no edge waiting for longer than a step.
      const isBehind = !IS_JS || ageOf(line, services.tick(), 0) > kernel.longStep;
      streak = isBehind && at - markedAt < (IS_JS ? 16 : 32) * kernel.stepOverhead ? streak + 1 : 0;
      markedAt = at;
      if (streak < Merged.Flood) return;
      count(task, "storms", 1);
      line.listen(false);
      unmask.due = services.rouse() + Merged.Mask * kernel.stepOverhead;
      schedule(task.queue, unmask);
    };
    unmask.fire = () => {
      markedAt = kernel.now;
      line.listen(true);
    };
    return unmask;
  }

  return (task, pin, edge, options) => {
    const line = connect(task, pin, edge, options);
    const isMerged = options.merge;
    const keepsLevel = edge === "both" && options.debounce != null;
    const level = (): number => ((edge === "both" ? line.latest["state"] : edge === "rising") ? 1 : 0);
    /** The level that the application last got. */
    let told = keepsLevel ? level() : 0;
    /** With `merge`: the job that edges are joining, and what `onEdge` is while there is none. */
    let joined: number | undefined;
    let hear: Line["onEdge"];
    /** How long edges have been left to gather when `retry` is due. It counts against their job's deadline. */
    let gathered: Time = 0;
    let isOpen = true;
    const unmask = isMerged && guard(task, line);
    if (!(task as PinTask).isTold) tellSteps(task);

    /** Moves the line's edges to a job. One that only repeats the level stands for the last edge again. */
    function fill(job: PinJob): void {
      job.pinLevel = level();
      job.edgeCount = Math.max(line.edges, 1);
      job.edgeAhead = job.expiry - kernel.now + ageOf(line, kernel.now, task.window!);
      line.edges = 0;
    }

    /** Sets `retry` while the application may be behind: by default, for just after any job that is alive would be due. */
    function review(gathering?: Time): void {
      unlink(task.queue, retry);
      if (!(isOpen && (isMerged || (keepsLevel && told !== level())))) return;
      gathered = gathering || 0;
      retry.due = services.rouse() + (gathering || task.window!) + TENTH;
      schedule(task.queue, retry);
    }

    function start(job: PinJob): void {
      if (isMerged) fill(job);
      told = job.pinLevel;
      joined = undefined;
      const spare = whole((task.window! - task.reserve) / 4);
      if (isMerged)
        review(Math.max(Merged.Share * Math.min(task.reserve, whole(spare / Merged.Share)), TENTH));
      else if (keepsLevel) review();
    }

    const retry: Source = {
      due: 0,
      period: 0,
      task,
      fire: () => {
        const late = find(joined);
        if (late) services.expire(late, "missed");
        if (isMerged) line.onEdge = hear;
        else review();
        if (!line.onEdge || (isMerged && line.edges === 0)) return;
        const lag = line.lag;
        line.lag = ageOf(line, kernel.now, 0) - gathered;
        line.onEdge();
        line.lag = lag;
      },
    };

    line.onRelease = (handle) => {
      const job = find(handle);
      if (job) {
        job.pinJob = handle;
        job.onStart = start;
      }
      if (isMerged) {
        joined = handle;
        hear = line.onEdge;
        line.onEdge = undefined;
      } else if (job) {
        fill(job);
      }
      if (isMerged || keepsLevel) review();
    };
    line.onClose = () => {
      isOpen = false;
      hear = line.onMany = undefined;
      if (unmask) unlink(task.queue, unmask);
      review();
    };
    return line;
  };
};
