/** A scheduler's one request for a callback: a posted task if it is for now, and else a timer. */
import type { Kernel } from "../../firmware/kernel/records";
import type { Time } from "../../firmware/policies/policy";
import type { SetTimer } from "../../firmware/port";
import { feedWatchdog, noteRest, noteSleep } from "./counter";

const enum Priority {
  /** Behind the console, pins and timers. */
  Low = 0,
}

const enum Sleep {
  /** Half an hour, since a 31-bit microsecond counter wraps soon after. */
  Longest = 18000000,
}

export function openTimer(kernel: Kernel): SetTimer {
  const timer = tmr.create();
  let callback: (() => void) | undefined;
  /** What the timer is set to, in milliseconds, or 0 while it is stopped. */
  let armed = 0;
  let isPosted = false;

  function onPost(): void {
    isPosted = false;
    feedWatchdog();
    // A task cannot be taken back, so the request may have been cancelled or replaced.
    if (callback && armed === 0) callback();
  }

  // It repeats, so that a lost expiry is not the last.
  timer.register(10, tmr.ALARM_AUTO, () => {
    noteSleep(armed * 1000);
    if (callback) callback();
  });

  kernel.cancelTimer = () => {
    if (kernel.isStopped) timer.unregister();
    else if (armed > 0) timer.stop();
    armed = 0;
    callback = undefined;
    noteRest();
  };

  return (next, delay: Time) => {
    if (armed > 0) timer.stop();
    armed = 0;
    callback = next;
    if (delay <= 0) {
      if (isPosted) return true;
      const [isQueued] = pcall(node.task.post, Priority.Low, onPost);
      isPosted = isQueued;
      if (isPosted) return true;
      // Posting throws when the queue is full; then the timer stands in.
      delay = 1;
    }
    if (delay > Sleep.Longest) delay = Sleep.Longest;
    // The ESP32 counts ticks of 10 ms, and asserts on less than one. Its queue can lose an expiry, and
    // the next comes an interval later: going half way at a time makes that one the wake-up itself.
    if (tmr.now) armed = Math.floor((delay + 9) / 10);
    else armed = 10 * Math.max(Math.floor(delay / (delay > 2500 ? 200 : 100)), 1);
    timer.interval(armed);
    timer.start();
    return true;
  };
}
