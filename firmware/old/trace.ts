/** The optional event trace: a ring that is allocated once, or a live listener. */
import type { Scheduler, TraceEvent, TraceListener } from "../api";
import { toCount } from "../checks";
import { Code, NAMES } from "../codes";
import type { Guard } from "./extensions";
import type { Allocate } from "../integers";
import { Limit } from "../port";
import type { Observe } from "./state";

function eventName(event: Code): TraceEvent {
  return event === Code.Start ? "start" : event === Code.End ? "end" : (NAMES[event - 1] as TraceEvent);
}

/** The listener runs in the middle of the scheduler's work, so it must not call the scheduler. */
function createLiveTrace(listener: TraceListener, guard: Guard): Observe {
  return (event, time, job, task, detail, second, third) => {
    const first = event <= Code.Overthrown || event === Code.Released ? detail : undefined;
    guard(() => listener(eventName(event), time, job, task.name, first, second, third));
  };
}

export function createTrace(
  option: number | TraceListener,
  scheduler: Scheduler,
  allocate: Allocate,
  guard: Guard,
): Observe {
  if (typeof option === "function") return createLiveTrace(option, guard);
  const size = toCount(option, "trace", 65535);
  const events = allocate(size, true);
  const times = allocate(size);
  const jobs = allocate(size);
  // A task's name is kept once, and the ring holds its number.
  const named = allocate(size, true);
  const names: string[] = [];
  let newest = 0;
  let kept = 0;
  let lost = 0;

  scheduler.trace = (listener) => {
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

  return (event, time, job, task) => {
    let index = 0;
    while (index < names.length && names[index] !== task.name) index++;
    names[index] = task.name;
    newest = (newest % size) + 1;
    if (kept < size) kept++;
    else if (lost < Limit.Never) lost++;
    events[newest] = event;
    times[newest] = time;
    jobs[newest] = job;
    named[newest] = index;
  };
}
