/** `dstar_trace`: a ring of events that is allocated once, or a live listener. */
import type { TraceEvent, TraceListener } from "../api";
import { toCount } from "../kernel/checks";
import type { Create, Job, Kernel, Source, Task, Tracer } from "../kernel/records";
import { IS_JS } from "../language";
import { Limit, sum } from "../numbers";
import type { Time } from "../policies/policy";
import { allocate, log, TENTH } from "../port";

const enum Ring {
  /** More than there are kinds of event. A cell holds its event's number, plus this many times its task's. */
  Kinds = 16,
}

/** Gets an event with its time in tenths since `create`, which may be out of range or have a fraction. */
type Sink = (event: TraceEvent, job: Job | Source, tenths: number, detail?: number) => void;

function wrap(tenths: number): number {
  // A period may have been due before the clock wrapped.
  return ((IS_JS ? Math.round(tenths) : tenths) + 4 * Limit.TraceWrap) % Limit.TraceWrap;
}

function tenthsIn(time: Time): number {
  return IS_JS ? Math.round(time / TENTH) : time;
}

/** The listener runs in the middle of the scheduler's work, so it must not call the scheduler. */
function createLiveTrace(listener: TraceListener, kernel: Kernel): Sink {
  return (event, job, tenths, detail) => {
    let first: number | undefined;
    let second: number | undefined;
    let third: number | undefined;
    if (event === "released") {
      const terms = job === kernel.lone ? job.task : (job as Job);
      first = tenthsIn(terms.budget);
      second = tenthsIn(detail!);
      third = terms.worth;
    } else if (detail != null && detail >= 0) {
      first = kernel.current!.handle;
      second = detail;
    }
    try {
      listener(event, wrap(tenths), job.handle!, job.task.name, first, second, third);
    } catch (error) {
      log(error, "trace");
    }
  };
}

interface Numbered extends Task {
  traceNumber?: number;
}

function createRing(length: number, kernel: Kernel): Sink {
  const size = toCount(length, "trace", 65535);
  const cells = allocate(size);
  const times = allocate(size);
  const handles = allocate(size);
  // Each kind of event and each task gets its number when it is first seen.
  const kinds: Record<string, number> = {};
  const words: Record<number, string> = {};
  let kindCount = 0;
  let taskCount = 0;
  let newest = 0;
  let kept = 0;
  let lost = 0;

  function enrol(event: TraceEvent, task: Numbered): void {
    if (!kinds[event]) {
      kinds[event] = ++kindCount;
      words[kindCount] = event;
    }
    if (!task.traceNumber) {
      task.traceNumber = Ring.Kinds * ++taskCount;
      words[task.traceNumber] = task.name;
    }
  }

  kernel.scheduler.trace = (listener) => {
    // Events that the listener causes stay for the next call.
    for (let left = kept; left > 0 && kept > 0; left--) {
      const at = ((newest + size - kept) % size) + 1;
      const kind = cells[at] % Ring.Kinds;
      kept--;
      listener(words[kind] as TraceEvent, wrap(times[at]), handles[at], words[cells[at] - kind]);
    }
    const result = lost;
    lost = 0;
    return result;
  };

  return (event, job, tenths) => {
    if (!kinds[event] || !(job.task as Numbered).traceNumber) enrol(event, job.task);
    newest = (newest % size) + 1;
    if (kept < size) kept++;
    else lost = IS_JS ? lost + 1 : sum(lost, 1);
    cells[newest] = kinds[event] + (job.task as Numbered).traceNumber!;
    times[newest] = IS_JS ? (tenths + 0.5) % Limit.TraceWrap : tenths;
    handles[newest] = job.handle!;
  };
}

/** Stands for a job that got no record. */
let refused: Job | undefined;

/** Tells the tracer of a release that was turned away, as of a job that is rejected at once. */
export function tellRefusal(kernel: Kernel, task: Task, handle: number): void {
  if (!refused) refused = {} as Job;
  refused.task = refused.source = task;
  refused.handle = handle;
  refused.due = kernel.now + task.window!;
  refused.budget = task.budget;
  refused.worth = task.worth;
  kernel.tracer!("released", refused, task.window);
  kernel.tracer!("rejected", refused);
}

export const create: Create<Tracer> = (kernel, services) => {
  const option = kernel.options.trace!;
  const sink = typeof option === "function" ? createLiveTrace(option, kernel) : createRing(option, kernel);
  let announced: number | undefined;

  /** The short cut leaves out a period's release and the step's end, and a job that leaves it is released again. */
  function fillIn(event: TraceEvent, job: Job | Source, window: Time): void {
    if (event === "completed") {
      sink("end", job, tenthsIn(kernel.now - kernel.epoch));
    } else if (job.handle !== announced) {
      const at = job.due - (job === kernel.lone ? job.period : window);
      announced = job.handle;
      sink("released", job, tenthsIn(at - kernel.epoch), window);
    }
  }

  return (event, job, detail) => {
    if (event === "refused") {
      services.tick();
      return tellRefusal(kernel, job as never, detail!);
    }
    if (event === "released" || job === kernel.lone) fillIn(event, job, detail || (job as Source).window!);
    if (event === "start") {
      services.tick();
      // So that a lone job's end is told.
      job.task.easyStep = -1;
    }
    if (event !== "released") sink(event, job, tenthsIn(kernel.now - kernel.epoch), detail);
  };
};
