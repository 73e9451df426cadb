/** A leap of the clock is a change of Espruino's date, or the wrap that keeps Lua's times within 32 bits. */
import { IS_JS } from "../language";
import { sum } from "../numbers";
import type { Time } from "../policies/policy";
import { NEVER } from "../port";
import type { Job, Kernel, Source } from "./records";

/** Moves every time in the records with the clock, so that no deadline or period notices the leap. */
export function shiftRecords(kernel: Kernel, by: Time): void {
  kernel.now += by;
  if (IS_JS) kernel.interruptAt = 0;
  else if (kernel.interruptAt < NEVER) kernel.interruptAt = Math.max(kernel.interruptAt + by, 0);
  if (IS_JS) kernel.epoch += by;
  // In Lua, a time that is long past must not run down for ever.
  kernel.waryUntil = (IS_JS ? kernel.waryUntil : Math.max(kernel.waryUntil, 0)) + by;
  for (let job: Job | undefined = kernel.older; job; job = job.older) {
    if (job.state > 0) {
      job.due += by;
      job.expiry += by;
    }
  }
  let source: Source | undefined;
  for (source = kernel.ordinary.next; source.next; source = source.next)
    if (source.period === 0) source.due += by;
  for (source = kernel.urgent.next; source.next; source = source.next)
    if (source.period === 0) source.due += by;
  for (let task = kernel.ranking.next; task; task = task.next) {
    // The periodic sources, of which some may be in no queue.
    for (source = task.sibling; source; source = source.sibling) {
      if (source.period > 0) {
        source.due += by;
        if (!IS_JS && source.turns! > 1) source.turns = 1;
        source.origin = source.due - source.turns! * source.period;
      }
    }
    if (!IS_JS) {
      // Between two wraps, the counts that are not checked as they grow add too little to pass 32 bits.
      task.done = sum(task.done, 0);
      task.stepsTooLong = sum(task.stepsTooLong, 0);
    }
  }
}
