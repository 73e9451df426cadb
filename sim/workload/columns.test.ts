import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { allJobs } from "../job-list";
import { readWorkload } from ".";
import { scratch } from "./fixtures/scratch";

const { save } = scratch();
const read = (content, options = {}) => readWorkload(save(content), options);
/** Each task's cost, period, deadline and offset, in ms. */
const timesOf = (content) =>
  read(content).tasks.map(({ cost, deadline, releases: { period, offset } }) =>
    [cost, period, deadline ?? period, offset].map((time) => time / 1000),
  );
/** Each job's id, release, cost and deadline. */
const jobsOf = (content) =>
  read(content).inputOrder.map(({ id, release, cost, deadline }) => [
    id,
    release / 1000,
    cost / 1000,
    deadline / 1000,
  ]);
const notesOf = (content) => read(content).notes.join("\n");

const TIMES = [
  [2, 8, 3, 0],
  [5, 12, 6, 1],
];
const ROWS = "\npump,2,8,3,0\nlamp,5,12,6,1";

describe("textbook headers", () => {
  test.each([
    "Task,C,T,D,O",
    "Task,C,P,D,phi",
    "task,c,t,d,r",
    "TASK,C,T,D,R",
    "τi,Ci,Ti,Di,φi",
    "Task,C_i,P_i,D_i,Φ_i",
    "Task,Cᵢ,Tᵢ,Dᵢ,rᵢ",
    "Task,$C_{i}$,$T_{i}$,$D_{i}$,$\\phi_i$",
    "T,e,p,D,Phase",
    "Task,C (ms),T_ms,D [ms],O in ms",
    "Task,WCET (C),Period (T),Deadline (D),Offset (O)",
    "Task,C (WCET),Period T (ms),Relative deadline D_i,Arrival",
    "Process,Burst time,Task period,Task deadline,First arrival time",
    "name,wcet,period,D,O",
    "name,wcet,period,DL,start time",
    "name,wcet,period,deadlinems,r",
    "name,wcet,period,D,release",
    "name,wcet,T,deadline,offset",
  ])("%s", (header) => {
    expect(timesOf(header + ROWS)).toEqual(TIMES);
    expect(read(header + ROWS).tasks.map(({ name }) => name)).toEqual(["pump", "lamp"]);
    expect(read(header + ROWS).leftOut).toEqual([]);
  });

  test.each(
    Object.entries({
      "UTF-16 with tabs": iconv.encode(
        `Task,C,T,D,φ${ROWS}`.replaceAll(",", "\t").replaceAll("\n", "\r\n"),
        "utf-16be",
      ),
      "decimal commas": "Task;C;T;D;O\npump;2,0;8;3;0\nlamp;5;12,0;6;1",
      "a legend above": `# C, T, D, O, task\nTask,C,T,D,O${ROWS}`,
      "a row of units": "Task,C,P,D,O\n-,us,ms,s,ms\npump,2000,8,0.003,0\nlamp,5000,12,0.006,1",
      totals: `Task,C,P,D,O${ROWS}\nTotal,7,,,`,
      JSON: '[{"Task": "pump", "C": 2, "T": 8, "D": 3}, {"Task": "lamp", "C": 5, "period": 12, "D": "6", "O": 1}]',
    }),
  )("saved with %s", (_, content) => {
    expect(timesOf(content)).toEqual(TIMES);
  });

  test("a note says how they were read", () => {
    expect(notesOf("Task,C,T\na,1,5")).toContain('line 1: read "C" as the cost and "T" as the period');
  });

  test("a D column makes the same job late as a deadline column does", () => {
    const fates = (name) =>
      simulate(read(`name,wcet,period,${name}\npump,2,8,3\nlamp,5,12,6`), { policy: "dstar" }).endings;
    expect(fates("D")).toEqual(fates("deadline"));
    expect(fates("D").some(({ job, outcome }) => job.task === "pump" && outcome !== "completed")).toBe(true);
  });

  test.each([
    ["U", "0.25", "0.5"],
    ["Utilisation (%)", "25", "50"],
    ["util", "25%", "50 %"],
  ])("%s stands in for the cost", (header, first, second) => {
    const costs = timesOf(`Task,T,${header}\na,8,${first}\nb,12,${second}`).map(([cost]) => cost);
    expect(costs).toEqual([2, 6]);
    expect(timesOf(`Task,T,C,${header}\na,8,1,${first}`)).toEqual([[1, 8, 8, 0]]);
  });

  test("P is a priority beside a period, and the period beside a priority", () => {
    expect(timesOf("Task,C,T,P\na,1,10,20\nb,1,20,10").map(([, period]) => period)).toEqual([10, 20]);
    expect(timesOf("Task,C,P,Priority\na,0.1,1,2\nb,0.1,2,1").map(([, period]) => period)).toEqual([1, 2]);
    expect(jobsOf("Job,r,C,d,P\na,0,1,5,20\nb,2,1,9,10")).toHaveLength(2);
  });

  test("R is an offset only where it cannot be a response time", () => {
    const table = "Task,T,C,R\na,7,3,3\nb,12,3,6";
    expect(timesOf(table).map((times) => times[3])).toEqual([0, 0]);
    expect(timesOf(table.toLowerCase())).toEqual(timesOf(table));
    expect(read(table).leftOut).toEqual(['"R" is not used: if it is the offset, call it "offset".']);
  });

  test("in a job list d is absolute, and so is D unless it comes before a release", () => {
    const deadlines = (content) => jobsOf(content).map((job) => job[3]);
    expect(deadlines("Job,a,C,d\nx,0,1,5\ny,2,1,6")).toEqual([5, 6]);
    expect(deadlines("Job,r,C,D\nx,0,1,5\ny,2,1,6")).toEqual([5, 6]);
    expect(deadlines("Job,r,C,D\nx,0,1,5\ny,20,1,6")).toEqual([5, 26]);
    expect(deadlines("Job,r,C,D,d\nx,0,1,5,5\ny,2,1,6,8")).toEqual([5, 8]);
  });

  test("a T beside releases and deadlines makes tasks, unless the rows make sense as jobs", () => {
    expect(timesOf("name,arrival,wcet,deadline,T\na,0,2,3,8")).toEqual([TIMES[0]]);
    expect(read("name,arrival,wcet,deadline,T\na,0,2,3,8\nb,8,2,11,8")).toMatchObject({
      count: 2,
      leftOut: [expect.stringContaining('"T" is not used: if the rows repeat')],
    });
  });

  test.each([
    ["Task,C,D,P\na,1,10,1\nb,2,20,2", '"P" could be the period or a priority'],
    ["Task,C,P\na,4,7\nb,5,3", '"P" could be the period or a priority'],
    ["name,r,C,D,P\na,0,1,10,20\nb,2,1,10,30", '"P" could be the period or a priority'],
    ["Task,T,U\na,8,25", 'line 2: U "25" is over 1'],
    ["Task,C,T,D\na,1,8,3\nb,1,8,soon", 'line 3: D "soon" is not a number'],
    ["Task,C,T,D\na,1,8", 'so "D" is missing'],
    ["Task,C,T,T\na,1,8,9", '"T" and "T" both give the period'],
    ["Task,C,D\na,1,8", "there is no release or period column"],
    ["name,wcet,period,deadline_ticks\na,1,8,3", 'the unit of "deadline_ticks" is not known'],
    ["name,wcet (ms),period (ms),deadline (d)\na,1,8,3", 'the unit of "deadline (d)" is not known'],
    ["Task,BCET,Period\na,1,8", '"BCET" is only the best case'],
    ["TID,JID,Tmin,Tmax,Cmin,Cmax\n1,1,9,9,1,1", "there is no release or period column"],
    ["Predecessor TID,Predecessor JID,Successor TID,Successor JID\n1,1,1,2", "precedence constraints"],
  ])("%j is refused", (content, message) => {
    expect(() => read(content)).toThrow(message);
  });
});

describe("standard names keep their meaning", () => {
  test.each([
    ["C,T,D,U", "9,99,1,0.9"],
    ["BCET,runtime,P", "0.5,7,1"],
    ["process,O,R,A", "p,owner,2,5"],
    ["max_cost,min_period", "3,4"],
    ["O (mm),absolute deadline max", "3,4"],
  ])("beside %s", (headers, cells) => {
    const { tasks } = read(`period,wcet,deadline,${headers}\n8,2,3,${cells}`);
    expect(tasks).toEqual(read("period,wcet,deadline\n8,2,3").tasks);
  });

  test("a row may stop before the other names, and they may be blank", () => {
    const deadlines = timesOf("name,wcet,period,D,critical\na,1,8\nb,1,8,-\nc,1,8,3").map(
      (times) => times[2],
    );
    expect(deadlines).toEqual([8, 8, 3]);
    expect(timesOf("wcet,period,offset_min,offset\n1,8,3")).toEqual([[1, 8, 8, 3]]);
  });

  test("a title of symbols is not the header", () => {
    expect(timesOf("Task,C,T,D,U\nwcet,period\n2,8")).toEqual([[2, 8, 8, 0]]);
  });
});

describe("a unit or a qualifier", () => {
  test.each([
    ["cost,period_min,period_max", "6,8,10", "the shortest period"],
    ["cost,Period (max),Period (min)", "6,10,8", "the shortest period"],
    ["cost,periodMin,periodMax", "6,8,10", "the shortest period"],
    ["cost,period,period_min", "6,9,8", "the shortest period"],
    ["cost,interval_min,max_period", "6,8,10", "the shortest period"],
    ["cost,period_min,period_max_us", "6,8000,10000", "the shortest period"],
    ["cost,min_period_s,max_period_s", "6,0.008,1", "the shortest period"],
    ["cost,min inter-arrival time", "6,8", "the shortest period"],
    ["cost_max,period_min", "6,8", "the shortest period"],
    ["C,T_min", "6,8", "the shortest period"],
    ["cost,rate_min,rate_max", "6,50,125", "the highest rate"],
    ["cost_min,cost_max,period", "0,6,8", "the longest cost"],
    ["cost_min,wcet,period", "1,6,8", "the longest cost"],
    ["wcet_l,wcet_h,period", "1,6,8", "the longest cost"],
    ["C(LO),C(HI),T", "1,6,8", "the longest cost"],
    ["Cmin,Cmax,Tmin,Tmax", "1,6,8,10", "the longest cost"],
    ["BCET,Worst-case execution time,T", "1,6,8", "the longest cost"],
    ["cost,period", "1-6,8..10", "the shortest period"],
    ["cost,period", '"[1, 6]",8000–9000 us', "the longest cost"],
  ])("%s", (headers, cells, end) => {
    expect(timesOf(`${headers}\n${cells}`)).toEqual([[6, 8, 8, 0]]);
    expect(notesOf(`${headers}\n${cells}`)).toContain(`${end} is used`);
  });

  test("deadlines and offsets take their earliest", () => {
    expect(timesOf("cost,period,deadline_min,deadline_max,offset_min,offset_max\n1,8,3,5,1,2")).toEqual([
      [1, 8, 3, 1],
    ]);
  });

  test("a maximum that is not used, or one in minutes, leaves minutes alone", () => {
    expect(timesOf("wcet,period_min,max_cost\n6,2,7")[0][1]).toBe(120_000);
    expect(timesOf("cost (min),max cost (min),period (h)\n1,1,1")[0][0]).toBe(60_000);
  });

  test.each(["cost_ms,period_min", "cost,Period (min)", "cost_max_ms,period_min", "C (ms),T (min)"])(
    "%s is in minutes, with a note",
    (headers) => {
      expect(timesOf(`${headers}\n6,2`)).toEqual([[6, 120_000, 120_000, 0]]);
      expect(notesOf(`${headers}\n6,2`)).toContain("is read as minutes");
    },
  );

  test.each(["cost,period in min\n6,2", "cost,period_minutes\n6,2", "cost,period_min\nms,min\n6,2"])(
    "%j needs no note",
    (content) => {
      expect(read(content)).toMatchObject({ tasks: [{ releases: { period: 120e6 } }], notes: [] });
    },
  );

  test("JSON's rows are judged together", () => {
    const rows = '[{"cost": 1, "period_min": 8}, {"cost": 1, "period_min": 9, "period_max": 12}]';
    expect(timesOf(rows).map(([, period]) => period)).toEqual([8, 9]);
  });

  test("a row needs the hard end of its range, or a plain number", () => {
    expect(() => read("cost_min,cost_max,period\n1,,8")).toThrow('line 2: "cost_max" is missing');
    expect(timesOf("cost,period,period_min,period_max\n1,8,,")).toEqual([[1, 8, 8, 0]]);
  });

  test("a range that runs backwards is no number", () => {
    expect(() => read("cost,period\n1,2024-01")).toThrow('period "2024-01" is not a number');
  });
});

describe("job sets", () => {
  const ROWS = "\n1, 1, 0, 0, 1, 2, 8, 8\n1, 2, 8, 8, 0, 2, 16, 16\n2, 1, 0, 1, 3, 5, 12, 12";

  test.each([
    "  Task ID,  Job ID,  Arrival min,  Arrival max,  Cost min,  Cost max,  Deadline,  Priority",
    "Task ID,Job ID,Release min,Release max,Cost min,Cost max,Deadline,Priority",
    "TID, JID, Rmin, Rmax, Cmin, Cmax, DL, Prio",
  ])("%s", (header) => {
    expect(jobsOf(header + ROWS)).toEqual([
      ["1#1", 0, 2, 8],
      ["1#2", 8, 2, 16],
      ["2#1", 1, 5, 12],
    ]);
    expect(allJobs(read(header + ROWS)).map(({ task, value }) => [task, value])).toEqual([
      ["1", 2000],
      ["2", 5000],
      ["1", 2000],
    ]);
    expect(notesOf(header + ROWS)).toMatch(/the latest arrival is used.*\n.*the longest cost is used/);
  });

  test("ids get their task's name only if they need it, and may not repeat within a task", () => {
    const ids = (first, second) =>
      jobsOf(`task,id,release,cost,deadline\n${first},0,1,5\n${second},0,1,5`).map(([id]) => id);
    expect(ids("a,1", "b,2")).toEqual(["1", "2"]);
    expect(ids("a,1", "b,1")).toEqual(["a#1", "b#1"]);
    expect(() => ids("a,1", "a,1")).toThrow('line 3: the id "a#1" is already used on line 2');
  });
});

describe("what a verdict must mention", () => {
  const leftOut = (header, first, second) =>
    read(`period,cost,${header}\n8,2,${first}\n9,2,${second}`).leftOut;

  test.each([
    ["Release jitter (ms)", 0, 1, "jitter is not modelled"],
    ["J_i", 0, 1, "jitter is not modelled"],
    ["B", 2, 0, "blocking is not modelled"],
    ["depends_on", "", "t0", "precedence is not modelled"],
    ["cores", 1, 2, "everything runs on one processor"],
    ["affinity", "0-1", "0-1", "everything runs on one processor"],
    ["CPU", 5, 40, "everything runs on one processor"],
    ["fixed start", 0, 0, "it may bear on timing"],
    ["Fixed?", "no", "yes", "it may bear on timing"],
    ["must finish by", "02:00", "", "it may bear on timing"],
    ["warm-up", "2 ms", "3 ms", "it may bear on timing"],
    ["recovery_us", 0, 300, "it may bear on timing"],
    ["criticality", "HI", "LO", "criticality"],
    ["unit", "us", "us", "a unit must follow"],
    ["Priority", 1, 2, 'give a "value" that is larger'],
    ["WCET", 2, 3, 'it is longer than "cost"'],
    ["min_period", 8, 4, 'it is shorter than "period"'],
    ["D (mm)", 3, 4, 'if it is the deadline, call it "deadline"'],
    ["offset from boot", 3, 4, 'if it is the offset, call it "offset"'],
    ["Frist", 3, 4, "Each deadline is taken to be the period"],
    ["max_deadline", 3, 4, "No column gives the shortest deadline"],
  ])("%s", (header, first, second, reason) => {
    expect(leftOut(header, first, second)).toEqual([expect.stringContaining(reason)]);
    expect(leftOut(header, first, second)[0]).toContain(`"${header}"`);
  });

  test.each([
    ["Jitter", 0, "0.0"],
    ["PE", 0, 0],
    ["BCET", 1, 1],
    ["unit", "ms", "ms"],
    ["comment", "fast", "slow"],
    ["D", "reads the gyro", "logs"],
  ])("%s changes nothing, and gets only a note", (header, first, second) => {
    expect(leftOut(header, first, second)).toEqual([]);
    expect(notesOf(`period,cost,${header}\n8,2,${first}`)).toContain(`not used: "${header}"`);
  });

  test("a start beside an offset", () => {
    expect(read("period,cost,offset,start\n8,2,0,5").leftOut).toEqual([
      '"start" is not used: it differs from "offset", which wins.',
    ]);
  });

  test("a D that is mostly words", () => {
    const { leftOut } = read("period,cost,D\n8,2,3\n9,2,implicit\n9,2,implicit");
    expect(leftOut).toEqual(['"D" is not used: if it is the deadline, call it "deadline".']);
  });

  test("a priority leaves the values alone", () => {
    expect(read("period,cost,priority\n8,2,99").tasks[0].value).toBe(2000);
  });
});
