/** `dstar_sources`: ends a source after so many releases, or together with its jobs. */
import { toCount } from "../kernel/checks";
import { closeSource } from "../kernel/sources";
import { State, type Create, type Job, type Source } from "../kernel/records";
import { Limit } from "../numbers";

export interface Sources {
  /** Returns the `fire` for a period. */
  limit: (times: number) => Source["fire"];
  cancel: (source: Source) => boolean;
}

export const create: Create<Sources> = (kernel, services) => ({
  limit: (times) => {
    let left = toCount(times, "times", Limit.Count);
    return (source) => {
      services.releasePeriod(source);
      if (--left === 0) closeSource(source);
    };
  },

  cancel: (source) => {
    let hasEnded = closeSource(source);
    for (let job: Job | undefined = kernel.older; job; job = job.older) {
      if (job.state > State.Free && job.source === source) {
        hasEnded = true;
        services.abort(job, "cancelled");
      }
    }
    return hasEnded;
  },
});
