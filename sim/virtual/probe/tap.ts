/**
 * Listens to a kernel's tracer from outside the board, and leaves the kernel on the paths that it takes untraced.
 * It reads private records, so it is built with the boards' code, as dist/engine/tap.js and tap.lua.
 */
import type { Job, Kernel, Services, Source, Task } from "../../../firmware/kernel/records";
import { closeSource } from "../../../firmware/kernel/sources";
import { create as createStats } from "../../../firmware/modules/stats";
import { tellRefusal } from "../../../firmware/modules/trace";
import { TENTH } from "../../../firmware/port";
import type { OpenTap } from "./host";

export const open: OpenTap = (anyTask, onRelease, onEvent, refund) => {
  const kernel: Kernel = (anyTask as unknown as Task).kernel;
  const ownTracer = kernel.tracer;
  /** The handle of the job on the short cut, whose completion the kernel may not mention. */
  let alone: number | undefined;

  function notice(): void {
    if (!alone || (kernel.lone && kernel.lone.handle === alone)) return;
    const done = alone;
    alone = undefined;
    onEvent("completed", done);
  }

  kernel.tracer = (event, job, detail) => {
    if (ownTracer) ownTracer(event, job, detail);
    // A refused job has no record, and so no state.
    else if (refund && (event === "refused" || job === kernel.lone || (job as Job).state != null)) refund();
    // Either tells of a refusal by calling this again.
    if (event === "refused") return ownTracer ? undefined : tellRefusal(kernel, job as never, detail!);
    notice();
    const handle = job.handle!;
    const isAlone = job === kernel.lone;
    if (handle === alone) {
      // One that leaves the short cut is released again.
      if (event !== "start") alone = undefined;
    } else if (isAlone || event === "released") {
      const terms = isAlone ? job.task : (job as Job);
      const source = isAlone ? (job as Source) : (job as Job).source;
      const age = kernel.now - job.due + (isAlone ? (job as Source).period : source.window!);
      if (isAlone) alone = handle;
      const window = source.window! / TENTH;
      onRelease(handle, job.task, source, age / TENTH, terms.budget / TENTH, window, terms.worth);
    }
    if (event === "released") return;
    if (detail != null && detail >= 0) onEvent(event, handle, kernel.current!.handle, detail);
    else onEvent(event, handle, event === "end" ? (job as Job).used / TENTH : undefined);
  };

  return {
    lastReading: () => {
      notice();
      return (kernel.now - kernel.epoch) / TENTH;
    },
    stats: createStats(kernel, { tick: () => kernel.now } as Services) as never,
    cancel: closeSource as never,
  };
};
