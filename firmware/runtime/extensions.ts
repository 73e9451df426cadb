/** The policy, and the optional modules, each of which is loaded when it is first needed. */
import { refuse } from "../checks";
import { createDstar } from "../dstar";
import type { Extension } from "../kernel";
import type { Policy } from "../policy";
import { allocate, load, log, shareTiming } from "../port";
import { now, tick } from "./clock";
import { rest } from "./dispatcher";
import { end, withdraw } from "./endings";
import { admitArrivals, enqueue, releasePeriod, submit } from "./releases";
import { scheduler } from "./scheduler";
import { longStep, margin, options, overhead, size, waste } from "./settings";
import { rouse, sleep, wake } from "./sleep";
import { free, jobs, nextFree, overrunning, pool } from "./slots";
import { queue, schedule } from "./sources";
import { fail, reviewStep, running, started } from "./steps";
import { own, setTerms } from "./tasks";

export let policy: Policy;
const loaded: Record<string, unknown> = {};

export function extension<Made>(name: string, setting?: unknown): Made {
  loaded[name] =
    loaded[name] ||
    (load(name) as Extension<Made, unknown>).create(setting, {
      size,
      margin,
      longStep,
      overhead,
      waste,
      jobs,
      pool,
      queue,
      policy,
      allocate: (last, small) => allocate(last, small),
      own,
      log: (error, taskName) => {
        log(error, taskName);
      },
      now: () => now,
      tick,
      rouse,
      running: () => running,
      setTerms,
      releasePeriod,
      enqueue,
      withdraw,
      end,
      admitArrivals,
      schedule,
      scheduler,
      overrunning,
      wake,
      sleep,
      timing: shareTiming(),
      firstFree: () => free,
      nextFree,
      submit,
      fail,
      endStep: (task, ran, result) => {
        // The policy began the step, so `started` holds only what its calls have added.
        reviewStep(task, ran - (started || 0), overhead, result);
        rest();
      },
    });
  return loaded[name] as Made;
}

/** @inline */
export function loadPolicy(): void {
  if (!options.policy || options.policy === "dstar") {
    policy = createDstar(pool, end);
  } else {
    const name = options.policy;
    if (name !== "triage" && name !== "dover" && name !== "edf")
      refuse("policy", "dstar, triage, dover or edf");
    policy = extension(name, options);
  }
}
