/** The optional event trace: a ring that is allocated once, or a live listener. */
import type { TraceEvent, TraceListener } from "./api";
import { toCount } from "./checks";
import { Code, listNames } from "./codes";
import { IS_JS } from "./integers";
import { isPromise, type Kernel } from "./kernel";
import { Limit, type Ticks } from "./limits";
import type { Observe } from "./task";

/** As a TraceListener, with the event as a code. */
type Hear = (
  event: Code,
  time: Ticks,
  job: number,
  name: string,
  first?: number,
  second?: number,
  third?: number,
) => void;

const OUTCOMES = listNames();
const STAGES = ["start", "end", "wait", "wake"];

function eventName(event: Code): TraceEvent {
  return (event < Code.Start ? OUTCOMES[event - 1] : STAGES[event - Code.Start]) as TraceEvent;
}

/** The listener runs in the middle of the scheduler's work, so it must not call the scheduler. */
function createLiveTrace(listener: TraceListener, kernel: Kernel): Hear {
  return (event, time, job, name, first, second, third) => {
    try {
      listener(eventName(event), time, job, name, first, second, third);
    } catch (error) {
      kernel.log(error, "trace");
    }
  };
}

function createRing(length: number, kernel: Kernel): Hear {
  const size = toCount(length, "trace", 65535);
  const events = kernel.allocate(size, true);
  const times = kernel.allocate(size);
  const jobs = kernel.allocate(size);
  // A task's name is kept once, and the ring holds its number.
  const named = kernel.allocate(size, true);
  const names: string[] = [];
  let newest = 0;
  let kept = 0;
  let lost = 0;

  kernel.scheduler.trace = (listener) => {
    // Events that the listener causes stay for the next call.
    for (let left = kept; left > 0 && kept > 0; left--) {
      const at = ((newest + size - kept) % size) + 1;
      kept--;
      listener(eventName(events[at]), times[at], jobs[at], names[named[at]]);
    }
    const result = lost;
    lost = 0;
    return result;
  };

  return (event, time, job, name) => {
    let index = 0;
    while (index < names.length && names[index] !== name) index++;
    names[index] = name;
    newest = (newest % size) + 1;
    if (kept < size) kept++;
    else if (lost < Limit.Never) lost++;
    events[newest] = event;
    times[newest] = time;
    jobs[newest] = job;
    named[newest] = index;
  };
}

export function createTrace(option: number | TraceListener, kernel: Kernel): Observe {
  const hear = typeof option === "function" ? createLiveTrace(option, kernel) : createRing(option, kernel);
  /** Of the job whose step began last, which may be gone by its end. */
  let handle = 0;
  let name = "";
  /** By slot: the handle of a job that has waited for a promise. */
  const awaiting = IS_JS ? kernel.allocate(kernel.size) : [];

  return (event, job, at, detail) => {
    // The runtime winds its clock back some time after that is due, and a period may have been due before then.
    const time = (at + 4 * Limit.Wrap) % Limit.Wrap;
    if (event === Code.End) {
      hear(event, time, handle, name);
      if (IS_JS && job && detail && isPromise(detail)) {
        awaiting[job.slot] = handle;
        hear(Code.Wait, time, handle, name);
      }
    } else if (event === Code.Start) {
      handle = job!.arrival;
      name = job!.task!.name;
      if (IS_JS && awaiting[job!.slot] === handle) {
        awaiting[job!.slot] = 0;
        hear(Code.Wake, time, handle, name);
      }
      hear(event, time, handle, name);
    } else if (event === Code.Released) {
      hear(event, time, job!.arrival, job!.task!.name, job!.cost, job!.deadline - at, job!.worth);
    } else if (event <= Code.Overthrown) {
      const winner = kernel.pool.current;
      hear(event, time, job!.arrival, job!.task!.name, winner ? winner.arrival : 0, detail as number);
    } else {
      hear(event, time, job!.arrival, job!.task!.name);
    }
  };
}
