/** `dstar_edges`: a watch with options. It tells each job of its edges, and sees to it that what matters is told. */
import type { Edge, WatchOptions } from "../api";
import { openPin, type Line } from "../device";
import { demandType, toTenths } from "../kernel/checks";
import { schedule } from "../kernel/sources";
import type { Create, Job, Source, Task } from "../kernel/records";
import { IS_JS } from "../language";
import { unlink } from "../list";
import type { Time } from "../policies/policy";
import { GRAIN, TENTH } from "../port";
import { ageOf, openFilter, type Filter } from "./debounce";

export interface Watch extends Line {
  /** Gets the handle of the job that `onEdge` has released, unless that was dropped at once. */
  onRelease?: (handle?: number) => void;
  onClose?: () => void;
}

export type Edges = (task: Task, pin: unknown, edge: Edge, options: WatchOptions) => Watch;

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
      job.onStart(job);
      const age = services.tick() - job.expiry + job.edgeAhead;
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
    if (options.debounce == null && !isShared) return openPin(pin, edge, services.tick, options.merge);
    const filter = (isShared && sharedFilters[pin as number]) || openFilter(kernel, services, task, pin);
    if (isShared) sharedFilters[pin as number] = filter;
    return filter(edge, steadyFor);
  }

  return (task, pin, edge, options) => {
    const line = connect(task, pin, edge, options);
    const isMerged = options.merge;
    const keepsLevel = edge === "both" && options.debounce != null;
    const level = (): number => ((edge === "both" ? line.latest["state"] : edge === "rising") ? 1 : 0);
    /** The level that the application last got. */
    let told = keepsLevel ? level() : 0;
    /** While edges join a job: its handle, and what `onEdge` was. */
    let joined: number | undefined;
    let hear: Line["onEdge"];
    let isOpen = true;
    if (!(task as PinTask).isTold) tellSteps(task);

    /** Moves the line's edges to a job. */
    function fill(job: PinJob): void {
      job.pinLevel = level();
      job.edgeCount = line.edges;
      job.edgeAhead = job.expiry - kernel.now + ageOf(line, kernel.now, task.window!);
      line.edges = 0;
    }

    /** While the application is behind, `retry` is due just after any job that is alive would be. */
    function review(): void {
      unlink(task.queue, retry);
      if (!(isOpen && (isMerged ? line.edges > 0 : keepsLevel && told !== level()))) return;
      retry.due = services.rouse() + task.window! + TENTH;
      schedule(task.queue, retry);
    }

    function start(job: PinJob): void {
      if (isMerged) {
        services.tick();
        fill(job);
        line.onEdge = hear;
      }
      told = job.pinLevel;
      if (isMerged || keepsLevel) review();
    }

    const retry: Source = {
      due: 0,
      period: 0,
      task,
      fire: () => {
        const late = find(joined);
        if (late) services.expire(late, "missed");
        review();
        const release = hear || line.onEdge;
        if (!release) return;
        // The new job gets a whole deadline.
        const lag = line.lag;
        line.lag = ageOf(line, kernel.now, 0);
        release();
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
        hear = line.onEdge || hear;
        line.onEdge = undefined;
      } else if (job) {
        fill(job);
      }
      if (isMerged || keepsLevel) review();
    };
    line.onClose = () => {
      isOpen = false;
      hear = undefined;
      review();
    };
    return line;
  };
};
