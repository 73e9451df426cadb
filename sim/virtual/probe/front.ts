/** The scheduler that an application gets. It passes every call on, and notes what has been asked for. */
import type * as api from "../../../firmware/api";
import type { Milliseconds, Scheduler, Task, TaskDefinition } from "../../../firmware/api";
import type { Microseconds } from "../../model";
import { TENTH, tenths } from "../limits";
import type { Fields, Taker } from "../plan";
import { durationsOf } from "./durations";
import type { Declared, Follower } from "./follower";
import type { OpenTap } from "./host";
import type { Account, Asking } from "./ledger";
import { type PlainSource, UNKNOWN_COST } from "./plain-timers";

/** The probe looks only at arguments that the scheduler has accepted. None of its calls takes more than five. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Call = (a?: any, b?: any, c?: any, d?: any, e?: any) => any;
type Calls = Record<string, Call>;

interface Opened extends Account {
  task: Declared;
  number: number;
}

/** The calls for which a board does not bill the job that makes them. */
const UNBILLED = ["release", "every", "after", "setPeriod", "cancel", "sleep", "wait"];

const microseconds = (time: unknown): Microseconds => (typeof time === "number" ? tenths(time) * TENTH : 0);

/** What is no record is passed on, for the scheduler to refuse. */
const recordOf = <Given>(given?: Given): Partial<Given> => (typeof given === "object" && given) || {};

export function fieldsOf(record: object): Fields {
  const fields: Fields = {};
  for (const key in record) {
    const value = (record as Record<string, unknown>)[key];
    if (value == null || typeof key !== "string") continue;
    fields[key] = typeof value === "string" || Number.isFinite(value) ? (value as string) : value !== false;
  }
  return fields;
}

export function createFront(follower: Follower, scheduler: Scheduler, openTap: OpenTap, maxStep: number) {
  const { probe } = follower;
  const { host, clock, ledger, monitor, plan } = probe;
  const real = scheduler as unknown as Calls;
  const isLua = plan.board.platform !== "espruino";
  const accounts = follower.accounts as Map<unknown, Opened>;
  const front: Calls = host.inherit({}, real);
  let isStopped = false;

  function tell(taker: Taker, record: unknown): void {
    if (typeof record === "object" && record) monitor.given(taker, fieldsOf(record), host.line());
  }

  const changeOf = (name?: string) => (name !== undefined && plan.change?.task === name ? plan.change : {});

  function declare(given: TaskDefinition): Task {
    tell("task", given);
    if (typeof recordOf(given).run !== "function") return real.task(given);
    const name = given.name || "task";
    const definition = host.inherit({ ...changeOf(name).definition }, given);
    const { run, cost, steps } = definition;
    const own: Partial<TaskDefinition> = {
      cost: probe.scaled(cost),
      run: (step, arg, slot, a, b, c) => follower.run(step, arg, slot, a, b, c) as boolean,
    };
    probe.originals.set(own.run!, run);
    host.isStepwise(run, own.run);
    const handle: Task = real.task(host.inherit(own, definition));

    follower.tap ??= openTap(handle, follower.onRelease, follower.onEvent);
    const line = host.line();
    const duration = durationsOf(name, steps ?? 1, maxStep, plan);
    const index = probe.taskCount++;
    // Until a step shows it. In Lua it is too small to matter.
    const isGuessed = plan.board.platform === "espruino" && !plan.metered && !Array.isArray(plan.steps[name]);
    const surcharge = isGuessed ? Math.round(250 * plan.board.overhead) : 0;
    follower.tasks.set(handle, { index, name, line, definition, duration, surcharge });
    const fields = { ...fieldsOf(given), ...fieldsOf(definition), ...fieldsOf({ cost: own.cost }), name };
    monitor.declared(fields, line);
    probe.count(name, {});
    return handle;
  }

  /** Returns the task, unless the scheduler will refuse or ignore the call. */
  function taskFor(call: string, handle: Task): Declared | undefined {
    if (!isStopped) return follower.tasks.get(handle);
    monitor.slipped("stopped", host.line(), call, "");
  }

  /** NodeMCU has one callback for a pin, so a watch replaces the others there, unless they share it. */
  function replaceOthers(account: Account): void {
    const { pin, isShared } = account.watch!;
    for (const other of ledger.accounts) {
      if (other === account || other.watch?.pin !== pin || (other.watch.isShared && isShared)) continue;
      monitor.slipped("replaced", host.line(), other.name, pin);
      ledger.end(other);
    }
  }

  /** `start` makes the call. The account opens first, because the call may release the first job. */
  function open(call: string, handle: Task, asking: Asking, start: () => unknown): unknown {
    if (probe.isClosed) return {};
    const task = taskFor(call, handle);
    if (!task) return start();
    const { name, definition } = task;
    const cost = probe.scaled(definition.cost) ?? UNKNOWN_COST;
    const window = tenths(definition.deadline ?? asking.period / 1000);
    let source: unknown;
    const account: Opened = {
      ...asking,
      name,
      task,
      number: probe.sourceCount++,
      terms: { cost: tenths(cost), window, value: tenths(definition.value ?? cost) },
      unpaid: [],
      cancel: () => source && follower.tap!.cancel(source),
      onEnd: (lost) => {
        const outcome = account.watch ? "masked" : "skipped";
        const { cost, window, value } = account.terms;
        if (source) accounts.delete(source);
        if (account.period > 0) monitor.repeats(account.number, task.index, 0);
        for (const asked of lost) monitor.unreleased(outcome, name, asked, cost, window, value);
        probe.count(name, { [outcome]: lost.length });
      },
    };
    ledger.open(account);
    follower.call = { account };
    try {
      source = start();
    } catch (error) {
      ledger.discard(account);
      throw error;
    }
    follower.call = undefined;
    if (!ledger.accounts.includes(account)) return source;
    accounts.set(source, account);
    if (account.period > 0) monitor.repeats(account.number, task.index, account.period);
    if (account.watch && plan.policy === "timers") account.watch.onAsk = (source as PlainSource).onEdge;
    if (account.watch && isLua) replaceOthers(account);
    return source;
  }

  const calls: Calls = {
    task: declare,
    release: (handle: Task, arg: unknown, cost?: number, deadline?: number, value?: number) => {
      if (probe.isClosed) return undefined;
      if (taskFor("release", handle)) follower.call = { asked: clock.micros(), cost };
      return real.release(handle, arg, probe.scaled(cost), deadline, value);
    },
    every: (handle: Task, given: Milliseconds, arg: unknown, options?: api.EveryOptions) => {
      tell("every", options);
      const period = changeOf(follower.tasks.get(handle)?.name).period ?? given;
      const { first, times } = recordOf(options);
      const due = clock.micros() + microseconds(first);
      const asking = { due, period: microseconds(period), times: times ?? Infinity };
      return open("every", handle, asking, () => real.every(handle, period, arg, options));
    },
    after: (handle: Task, delay: Milliseconds, arg: unknown) => {
      const asking = { due: clock.micros() + microseconds(delay), period: 0, times: 1 };
      return open("after", handle, asking, () => real.after(handle, delay, arg));
    },
    watch: (handle: Task, pin: unknown, edge: string | undefined, arg: unknown, given?: api.WatchOptions) => {
      tell("watch", given);
      const change = changeOf(follower.tasks.get(handle)?.name).watch;
      const options = change ? { ...recordOf(given), ...change } : given;
      const { debounce, shared, merge } = recordOf(options);
      const watch = {
        pin: host.nameOf(pin),
        edge: edge ?? "rising",
        debounce: debounce == null ? undefined : microseconds(debounce),
        isShared: !!shared,
        merges: !!merge,
      };
      const asking = { due: Infinity, period: 0, times: Infinity, watch };
      return open("watch", handle, asking, () => real.watch(handle, pin, edge, arg, options));
    },
    setPeriod: (source: unknown, period: Milliseconds) => {
      const account = accounts.get(source);
      if (!account || account.period === 0) return real.setPeriod(source, period);
      if (probe.isClosed) return true;
      const now = clock.micros();
      const result = real.setPeriod(source, period);
      ledger.setPeriod(account, microseconds(period), now);
      if (account.task.definition.deadline == null) account.terms.window = tenths(period);
      monitor.repeats(account.number, account.task.index, account.period);
      return result;
    },
    sleep: (time: Milliseconds) => {
      monitor.sleeps(follower.index, microseconds(time));
      return real.sleep(time);
    },
    cancel: (handle: unknown, withJobs?: boolean) => {
      const account = accounts.get(handle);
      if (account) ledger.end(account);
      return real.cancel(handle, withJobs);
    },
    stop: () => {
      isStopped = true;
      for (const account of [...accounts.values()]) ledger.end(account);
      return real.stop();
    },
  };

  for (const name in real) {
    if (typeof real[name] !== "function") continue;
    const call = calls[name] ?? real[name];
    const isUnbilled = UNBILLED.includes(name);
    front[name] = (a, b, c, d, e) => {
      if (isLua && a === front) {
        monitor.slipped("colon", host.line(), name, "");
        return real[name](a, b, c, d, e);
      }
      if (isUnbilled) follower.setCalling(true);
      const result = call(a, b, c, d, e);
      if (isUnbilled) follower.setCalling(false);
      return result;
    };
    probe.originals.set(front[name], real[name]);
  }
  probe.originals.set(front, real);
  return front as unknown as Scheduler;
}
