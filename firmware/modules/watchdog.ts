/**
 * `dstar_watchdog`. The platform's watchdog catches script code that is stuck. A timer of the platform's catches the rest,
 * such as a wait that never ends: the scheduler's own sources would be held up by whatever starves the task.
 */
import { armWatchdog, feedWatchdog, restart, startInterval } from "../device";
import { toTenths } from "../kernel/checks";
import type { Create } from "../kernel/records";
import { openSource } from "../kernel/sources";
import { IS_JS } from "../language";
import type { Time } from "../policies/policy";
import { NEVER, TENTH, whole, WRAP } from "../port";
import type { Adopt } from "./least";

/** In tenths of a millisecond. */
const enum Patrol {
  Shortest = 100,
  /** Half of Espruino's shortest timeout. */
  Feeding = 10000,
  /** Ten minutes: NodeMCU's clock must be read before its counter wraps. */
  Longest = 6000000,
  /** The platform's watchdog allows no such gap, so the date has changed. */
  Leap = 300000,
}

export const create: Create<Adopt> = (kernel, services) => {
  let shortest = NEVER;
  const clock = (): Time => services.tick() - (IS_JS ? kernel.epoch : 0);

  return (task, milliseconds) => {
    const limit = toTenths(milliseconds, "watchdog", 1) * TENTH;
    // One interval may pass before a completion is seen, and another before the limit is.
    const interval = Math.min(
      Math.max(whole(limit / 16), Patrol.Shortest * TENTH),
      (IS_JS ? Patrol.Feeding : Patrol.Longest) * TENTH,
    );
    let seen = 0;
    let left = limit;
    let lookedAt = clock();

    function look(): void {
      feedWatchdog();
      // NodeMCU goes on for a moment after it is told to restart.
      if (left <= 0) return;
      const now = clock();
      const passed = IS_JS ? now - lookedAt : (now - lookedAt) % WRAP;
      lookedAt = now;
      if (task.done !== seen) left = limit;
      else left -= IS_JS && (passed < 0 || passed > Patrol.Leap * TENTH) ? interval : passed;
      seen = task.done;
      if (left <= 0) restart("dstar: watchdog: " + task.name + " completed no job");
    }

    if (kernel.isStopped) return;
    if (limit < shortest) armWatchdog((shortest = limit));
    let endPatrol = startInterval(look, interval);
    // `stop` closes every source.
    openSource(task, undefined).close = () => {
      endPatrol();
      armWatchdog(NEVER);
    };
    const others = kernel.rearm;
    if (IS_JS)
      kernel.rearm = () => {
        if (others) others();
        endPatrol = startInterval(look, interval);
      };
  };
};
