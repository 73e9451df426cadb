import { expect, test } from "vitest";
import { allJobs } from "../job-list";
import { readWorkload } from ".";
import { scratch } from "./fixtures/scratch";

const { save } = scratch();
const timer = (period, ref = "unique") => ({ ref, period });
const readText = (text, options = {}) => readWorkload(save(text, "case.json"), options);
const read = (tasks, global = {}, options = {}) =>
  readText(JSON.stringify({ tasks, global }, null, 1), options);
const PUMP = { run: 2000, timer: timer(8000) };
const RESERVED = { policy: "SCHED_DEADLINE", "dl-runtime": 2000, "dl-period": 8000 };
const firstJobs = (thread, global = {}) =>
  allJobs(read({ pump: thread }, global, { until: 20_000 })).map(({ release, cost, deadline }) => [
    release,
    cost,
    deadline,
  ]);

test.each(
  Object.entries({
    "a run and a timer": PUMP,
    "several runs, and a sleep of 0": {
      loop: -1,
      run0: 500,
      sleep: 0,
      runtime1: "1500",
      timer0: timer(8000),
    },
    "one phase": { phases: { only: { loop: -1, ...PUMP } } },
    "equal phases": { phases: { a: { loop: 2, ...PUMP }, b: PUMP } },
    "phases that make one round": { phases: { work: { run: 2000 }, rest: { timer: timer(8000) } } },
    "deadline parameters": RESERVED,
    "deadline parameters in a phase": { phases: { only: { ...RESERVED, run: 99_000 } } },
    "deadline parameters by their old names": { policy: "SCHED_DEADLINE", runtime: 2000, period: 8000 },
    "a run within its reservation": { ...RESERVED, "dl-runtime": 3000, ...PUMP },
    "the first grammar": { exec: 2000, period: 8000 },
  }),
)("%s", (_, thread) => {
  expect(firstJobs(thread)).toEqual([0, 8000, 16_000].map((release) => [release, 2000, release + 8000]));
});

test("a deadline, a delay, a timer that comes first, and loops that end", () => {
  const { policy, ...parameters } = RESERVED;
  expect(
    firstJobs({ ...parameters, "dl-deadline": 3000, delay: 15_000 }, { default_policy: policy }),
  ).toEqual([[15_000, 2000, 18_000]]);
  expect(firstJobs({ timer: timer(12_000), run: 2000 })).toEqual([[12_000, 2000, 24_000]]);
  expect(firstJobs({ loop: 2, ...PUMP })).toHaveLength(2);
  expect(read({ pump: { loop: 3, phases: { only: { loop: 1000, ...PUMP } } } }).count).toBe(3000);
});

test("instances, the duration, scale, and keys of our own", () => {
  const threads = {
    pump: { ...PUMP, instance: 2, value: 7, critical: true },
    spare: { instance: 0, lock: "m" },
  };
  expect(read(threads, { duration: 2 }, { scale: 2 })).toMatchObject({
    until: 2e6,
    count: 500,
    tasks: ["pump-0", "pump-1"].map((name) => ({ name, cost: 4000, value: 7000, critical: true })),
    notes: [],
  });
});

test("comments, trailing commas and repeated keys", () => {
  const text =
    '/* mine */ {"tasks": {"a": {"run": 1, "run": 2, "timer": {"ref": "unique", "period": 9000,},},},}';
  expect(readText(text).tasks[0].cost).toBe(3);
});

test.each([
  [{ a: { ...PUMP, cpus: [0, 1] } }, "one processor"],
  [{ a: { ...PUMP, priority: 10 } }, "a priority is not a value"],
  [{ a: { run: 1, timer: timer(8000, "tick"), instance: 2 } }, "a timer of its own"],
  [{ a: { ...RESERVED, ...PUMP, run: 3000 } }, "throttling is not modelled"],
  [{ a: { ...RESERVED, run: 100, sleep: 100 } }, "each job takes all of dl-runtime"],
  [{ a: { ...PUMP, "dl-deadline": 3000 } }, "a deadline is not used"],
])("%j leaves something out", (threads, what) => {
  expect(read(threads).leftOut).toEqual([expect.stringContaining(what)]);
});

test.each([
  [{ ...PUMP, lock: "m" }, 'line 9: thread "a" uses "lock", and mutexes are not supported'],
  [{ phases: { p: { run: 1, barrier1: "b" } } }, "barriers are not supported"],
  [{ ...RESERVED, mem: 1000 }, "memory and I/O loads"],
  [{ run: 1000, sleep: 1000 }, 'uses "sleep"'],
  [{ run: 1000 }, "has no timer"],
  [{ ...RESERVED, policy: "SCHED_OTHER", run: 1000 }, "has no timer"],
  [{ ...PUMP, timer1: timer(10) }, "several timers"],
  [{ phases: { light: PUMP, heavy: { ...PUMP, run: 7000 } } }, '"phases" that differ'],
  [{ phases: { a: RESERVED, b: { ...RESERVED, "dl-runtime": 10 } } }, 'changes "dl-runtime"'],
  [{ ...PUMP, run: -5 }, '"run" must be a whole number of at least 0'],
  [{ ...PUMP, instance: 1e9 }, "limit of 10,000 tasks"],
  [{ ...PUMP, loop: 1e9 }, "the loops make over 1,000,000 jobs"],
])("%j is refused", (thread, message) => {
  expect(() => read({ a: thread })).toThrow(message);
});

test.each([
  ['{"tasks": {"a": {"run": 1, "suspend", "run": 2}}}', "threads that wake one another"],
  ['{"tasks": {"a": {"run": 1\n"timer": {}}}}', "line 2: this is not valid JSON: comma expected"],
  ['{"tasks": {"a": {"period": 10, "wcet": 1}}}', '"tasks" must be a list'],
  ['{"tasks": {}, "global": {}}', "there is no thread"],
])("%s is refused", (text, message) => {
  expect(() => readText(text)).toThrow(message);
});
