/** With no job to run the scheduler sleeps, until its timer wakes it or the application rouses it. */
import { Limit, type Ticks } from "../limits";
import { believe, cancelTimer, closePort, leaveTimerOff, readClock, setTimer, yieldTo } from "../port";
import { alarm, isAlarmRaised, raiseAlarm, setAlarm } from "./alarm";
import { adoptLoneJob, isInLoneStep, lone, runDue } from "./alone";
import { advanceTo, now, tick } from "./clock";
import { dispatch } from "./dispatcher";
import { policy } from "./extensions";
import { isOverloaded, setOverloaded } from "./overload";
import { arrivals, hasRoom, overrunning } from "./slots";
import { queue } from "./sources";
import { choose, startStep } from "./steps";
import { isAttentive } from "./tasks";

const enum Timeout {
  /** 50 ms: more than any timer is early. */
  Earliest = 500,
}

/** No turn is in progress, and none has been asked for but a lone job's. */
export let isAsleep = true;
/** Asleep, with a slot free for a lone job. */
export let isIdle = true;
export let isStopped: boolean | undefined;

/**
 * When a policy that runs jobs by itself next wants a turn.
 * @inline
 */
export function ownTurnAt(): Ticks {
  return policy.nextTurn ? policy.nextTurn() : Limit.Never;
}

/** Ends a turn that leaves no current job. With `isFresh`, the turn has had no step. */
export function sleep(isFresh?: boolean): void {
  isAsleep = false;
  startStep(undefined);
  if (isStopped) return;
  const turnAt = ownTurnAt();
  if (
    (overrunning.next && turnAt > now) ||
    arrivals.next ||
    (isAttentive && isAlarmRaised() && policy.urgentJob)
  ) {
    raiseAlarm();
    return yieldTo(dispatch);
  }
  if (isOverloaded && turnAt > now) {
    setOverloaded(false);
    return sleep();
  }
  isAsleep = true;
  isIdle = turnAt === Limit.Never && hasRoom();
  setAlarm(turnAt < queue.next.due ? turnAt : queue.next.due);
  if (isFresh && turnAt <= now) {
    policy.takeTurn!(now);
  } else if (alarm < Limit.Never) {
    if (alarm - now > Limit.Sleep) setAlarm(now + Limit.Sleep);
    setTimer(alarm - now, isIdle ? runDue : turnAt < Limit.Never ? policy.takeTurn! : wake);
  } else {
    setAlarm(Limit.Idle);
    leaveTimerOff();
  }
}

/** The timer has ended a sleep. Timers keep their delay when the date changes, so it is believed over the clock. */
export function wake(): void {
  if (alarm < now || !isAsleep) setAlarm(now);
  advanceTo(
    believe(readClock(), alarm - now > Timeout.Earliest ? alarm - Timeout.Earliest : now, alarm, alarm),
  );
  isAsleep = isIdle = false;
  raiseAlarm();
  dispatch();
}

/** Comes before any change by the application: sees to it that a turn will attend, and returns the time. */
export function rouse(): Ticks {
  if (isAsleep) {
    // A job that is in its step ends the turn itself.
    const job = policy.adopt && policy.adopt();
    if (job) {
      choose(job);
    } else if (!isInLoneStep()) {
      cancelTimer();
      yieldTo(dispatch);
    }
  }
  if (lone) adoptLoneJob(lone);
  tick();
  isAsleep = isIdle = false;
  raiseAlarm();
  return now;
}

/** @inline */
export function stopDispatching(): void {
  isStopped = true;
  closePort();
}
