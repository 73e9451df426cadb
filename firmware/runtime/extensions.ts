/** The policy, and the optional modules, each of which is loaded when it is first needed. */
import { demand } from "../checks";
import { createDstar } from "../dstar";
import type { Extension } from "../kernel";
import type { Policy } from "../policy";
import { allocate, load, log, readClock, setTimer } from "../port";
import { now, tick } from "./clock";
import { rest, rouse, sleep, wake } from "./dispatcher";
import { end, withdraw } from "./endings";
import { admitArrivals, enqueue, releasePeriod, submit } from "./releases";
import { scheduler } from "./scheduler";
import { margin, options, overhead, releaseOverhead, size, waste } from "./settings";
import { free, jobs, nextFree, overrunning, pool } from "./slots";
import { queue, schedule } from "./sources";
import { count, countAlone } from "./stats";
import { fail, noteLength, reviewStep, running } from "./steps";
import { isOwn, own, setTerms } from "./tasks";

export let policy: Policy;
const loaded: Record<string, unknown> = {};

export function extension<Made>(name: string, setting?: unknown): Made {
  loaded[name] =
    loaded[name] ||
    (load(name) as Extension<Made, unknown>).create(setting, {
      size,
      margin,
      overhead,
      releaseOverhead,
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
      count,
      admitArrivals,
      schedule,
      scheduler,
      overrunning,
      setTimer: (delay, callback) => {
        setTimer(delay, callback);
      },
      wake,
      sleep,
      readClock: () => readClock(),
      firstFree: () => free,
      nextFree,
      isReleasable: (task) => isOwn(task) && !task.followPeriod && !task.observe,
      submit,
      fail,
      countDone: (task, used) => {
        if (used > task.longestJob) task.longestJob = used;
        countAlone(task);
      },
      passLength: (task, ran) => {
        if (ran > task.longestStep) return false;
        noteLength(task, ran);
        return true;
      },
      endStep: (task, ran, result) => {
        reviewStep(task, ran, overhead, result);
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
    demand(name === "triage" || name === "dover" || name === "edf", "policy", "dstar, triage, dover or edf");
    policy = extension(name, options);
  }
}
