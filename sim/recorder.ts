import type { Job, Observer, Run } from "./model";

/** Keeps everything that `play` reports. The run is whole once every released job has ended. */
export function createRecorder(label: string): { observer: Required<Observer>; run: Run } {
  const run: Run = { label, value: 0, offered: 0, endings: [], slices: [] };
  const places = new Map<Job, number>();
  let released = 0;
  const observer: Required<Observer> = {
    released(job) {
      places.set(job, released++);
      run.offered += job.value;
    },
    ran(job, from, to) {
      const last = run.slices.at(-1);
      if (last?.job === job && last.to === from) last.to = to;
      else run.slices.push({ job, from, to });
    },
    ended(ending) {
      run.endings[places.get(ending.job)!] = ending;
      places.delete(ending.job);
      if (ending.outcome === "completed") run.value += ending.job.value;
    },
  };
  return { observer, run };
}
