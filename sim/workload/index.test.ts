import { truncateSync } from "node:fs";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { InputError } from "../errors";
import { allJobs } from "../job-list";
import { readWorkload } from ".";
import { scratch } from "./fixtures/scratch";

const { folder, save } = scratch();
const read = (content, options = {}) => readWorkload(save(content), options);
const HEADER = "id,release,cost,deadline,value\n";
const CLEAN = `${HEADER}café,0,5.5,10,7\nb,1000.25,0.125,1010,1500\n`;
const JOBS = [
  { id: "café", release: 0, cost: 5500, deadline: 10_000, value: 7000 },
  { id: "b", release: 1_000_250, cost: 125, deadline: 1_010_000, value: 1_500_000 },
];
const withHeader = (header) => CLEAN.replace(HEADER, `${header}\n`);
const AS_JSON = [
  { id: "café", release: 0, cost: 5.5, deadline: 10, value: 7 },
  { id: "b", release: "1000.25", Cost_us: 125, deadline: "1.01 s", value: 1500, tags: [{ cost: 1 }] },
];

describe("files as people save them give the same jobs", () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      "a byte-order mark": `\ufeff${CLEAN}`,
      "UTF-16": iconv.encode(CLEAN, "utf-16le", { addBOM: true }),
      "UTF-16, big-endian and unmarked": iconv.encode(CLEAN, "utf-16be"),
      "UTF-32": iconv.encode(CLEAN, "utf-32le", { addBOM: true }),
      "Windows-1252": iconv.encode(CLEAN, "windows-1252"),
      "a title that starts as a bitmap does": `BMP280 jobs\n${CLEAN}`,
      "separate accents": CLEAN.normalize("NFD"),
      "Windows line ends": CLEAN.replaceAll("\n", "\r\n"),
      "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
      "semicolons and decimal commas": CLEAN.replaceAll(",", ";").replaceAll(".", ","),
      "quoted decimal commas": `${HEADER}café,0,"5,5",10,7\nb,"1.000,25","0,125","1.010",1 500`,
      "thousands commas": `${HEADER}café,0,5.5,10,7\nb,"1,000.25",0.125,"1,010","1,500"`,
      tabs: CLEAN.replaceAll(",", "\t"),
      "sep=": `sep=:\n${CLEAN.replaceAll(",", ":")}`,
      "a title": `[draft] "Release plan, cost and all\nExported;today\n\n${CLEAN}`,
      "empty rows and comments": `${HEADER}\n,,,,\n  \n# a,0,1,2,3\n#note\n${CLEAN.slice(HEADER.length)},,,,\n`,
      "spaces and quotes": `id, release , cost, deadline, value\n "café" , 0, "5.5", 10, 7\nb, 1000.25, .125, 1.01E3, +1500`,
      "a trailing separator": CLEAN.replaceAll("\n", ",\n"),
      "a code fence": `\`\`\`csv\n${CLEAN}\`\`\`\n`,
      "a row of totals": `${CLEAN}Total,1000.25,5.625,1020,1507\n`,
      "other names": withHeader("Job ID,Arrival Time,WCET,Absolute deadline,Value (EUR)"),
      "units in headers": withHeader('ID,Release (ms),costMs,"Deadline\n[ms]",VALUE'),
      "other units in headers": `id,release_s,Cost (µs),deadline in us,value\ncafé,0,5500,1e4,7\nb,1.00025,125,1010000,1500`,
      "units in cells": `${HEADER}café,0ms,5500us,0.01 s,7\nb,1000.25,125 µs,1010000000ns,1500`,
      "a row of units": `${HEADER}-,-,us,(s),points\ncafé,0,5500,0.01,7\nb,1000.25,125,1.01,1500`,
      "any order, extra columns": `value,WCET,deadline,cost,note,release,id\n1500,9,1010,0.125,"a,\nb",1000.25,b\n7,9,10,5.5,,0,café`,
      "relative deadlines": `id,release,cost,relative_deadline,value\ncafé,0,5.5,10,7\nb,1000.25,0.125,9.75,1500`,
      "a JSON list": JSON.stringify(AS_JSON),
      "a JSON object": `// mine\n{"version": 1, "about": {"jobs": []}, "jobs": ${JSON.stringify(AS_JSON)},}`,
    }),
  )("%s", (_, content) => {
    expect(allJobs(read(content))).toEqual(JOBS);
  });
});

describe("a fault is reported with its file, line and cause", () => {
  test.each([
    [`${HEADER}a,0,1,5,1\n\nb,0,fast,5,1`, 'line 4: cost "fast" is not a number'],
    [`Title\n\n${HEADER}"a\nb",0,1,5,1\nc,0,0x10,5,1`, 'line 6: cost "0x10" is not a number'],
    [`${HEADER}a,0,Infinity,5,1`, 'line 2: cost "Infinity" is not a number'],
    [`${HEADER}a,0,1.2.3,5,1`, 'line 2: cost "1.2.3" is not a number'],
    [`${HEADER}a,0,\x1b[2J,5,1`, 'line 2: cost "\\u001b[2J" is not a number'],
    [`${HEADER}a,-1,1,5,1`, 'line 2: release "-1" is negative'],
    [`${HEADER}a,0,0,5,1`, 'line 2: cost "0" must be at least 0.001 ms'],
    [`${HEADER}a,0,1,5,0.0001`, 'line 2: value "0.0001" must be 0, or at least 0.001'],
    [`${HEADER}a,0,1,1e400,1`, 'line 2: deadline "1e400" is over the limit of 4,000,000,000,000 ms'],
    [`${HEADER}a,0,,5,1`, "line 2: the cost is missing"],
    [`${HEADER}a,0,1,,1`, "line 2: the deadline is missing"],
    [`${HEADER}a,0,1`, 'line 2: the row has 3 cells and the header has 5, so "deadline" is missing'],
    [`${HEADER}a,0,1,5,10,2`, "line 2: the row has 6 cells and the header has 5"],
    [`id,release,cost,deadline,\na,0,1,5,10`, "line 2: the row has 5 cells and the header has 4"],
    [`${HEADER}a,10,1,5,1`, 'line 2: deadline "5" is before the release at 10 ms'],
    [`${HEADER}a,0,1,5,1\na,0,1,5,1`, 'line 3: the id "a" is already used on line 2'],
    [`${HEADER}a,0,1,5,1\n"b,0,1,5,1\nc,0,1,5,1`, "line 3: a quote is opened and never closed"],
    [`${HEADER}a,0,1,"1,500",1`, 'line 2: deadline "1,500" could mean 1500 or 1.500'],
    [`${HEADER}a,0,5Hz,5,1`, 'line 2: cost "5Hz" has a unit that does not fit'],
    [`${HEADER},ms,ticks,ms,\na,0,1,5,1`, 'line 2: "ticks" is not a unit for "cost"'],
    [`${HEADER}${"a".repeat(201)},0,1,5,1`, "line 2: the id is over the limit of 200 characters"],
    ["release,cost (cycles),deadline\n0,1,5", 'line 1: the unit of "cost (cycles)" is not known'],
    ["release,cost_us,cost_ms,deadline\n0,1,1,5", 'line 1: "cost_us" and "cost_ms" both give the cost'],
    ["Title\nid,release,cost\na,0,1", "line 2: there is no deadline column"],
    ["\na,0,1,5", 'line 2: expected a header, but found "a,0,1,5"'],
    [HEADER, "line 1: there are no rows under the header"],
    ["name,rate_hz,cost\na,0,1", 'line 2: rate_hz "0" must be above 0'],
    ["name,period,cost\na,0,1", 'line 2: period "0" is outside the limits'],
    ["name,period,rate,cost\na,10,50,1", 'line 2: rate "50" disagrees with the period of 10 ms'],
    ["name,period,cost\na,5,1\na,6,1", 'line 3: the name "a" is already used on line 2'],
    ['[\n{"release": 0, "cost": true, "deadline": 5}]', 'line 2: cost "true" is not a number'],
    ['[\n{"release": 0, "cost": [1], "deadline": 5}]', 'line 2: cost "[...]" is not a number'],
    ['[{"release": 0\n"cost": 1}]', "line 2: this is not valid JSON: comma expected"],
    ['{"jobs": [\n1]}', "line 2: each job or task must be an object"],
    ['{"version": 2, "jobs": []}', 'line 1: this release reads version 1, not "2"'],
    ['{"jobs": [], "tasks": []}', 'line 1: give either "jobs" or "tasks"'],
    ['{"a":'.repeat(100), "line 1: nested deeper than the limit of 64"],
  ])("%#: %j", (content, message) => {
    expect(() => read(content)).toThrow(InputError);
    expect(() => read(content)).toThrow(`w.csv, ${message}`);
  });

  test.each([
    [" \n", "the file is empty"],
    ["PK\x03\x04...", "save the sheet as CSV"],
    [Buffer.alloc(2000, 1), "this is a binary file"],
    ['{"rows": []}', 'a list called "jobs" or "tasks"'],
    ["id,release,cost,deadline,period\na,0,1,5,5\nb,5,1,10,5", "unclear whether rows repeat"],
  ])("the whole file: %#", (content, message) => {
    expect(() => read(content)).toThrow(message);
  });

  test("a missing file, and a folder", () => {
    expect(() => readWorkload(`${folder}/none.csv`)).toThrow("none.csv: no such file");
    expect(() => readWorkload(folder)).toThrow("this is a folder");
  });
});

describe("code pages", () => {
  const named = (name, encoding) => iconv.encode(`${HEADER}${name},0,1,5,1`, encoding);

  test.each([
    ["Ölpumpe größer", "Windows-1252"],
    ["Датчик и лог", "Windows-1251"],
  ])("%s is recognised as %s, with a note", (name, encoding) => {
    const { inputOrder, notes } = read(named(name, encoding));
    expect(inputOrder[0].id).toBe(name);
    expect(notes).toEqual([expect.stringContaining(`line 2: not UTF-8, so read as ${encoding}`)]);
  });

  test.each([
    ["温度传感器", "gbk"],
    ["センサー表示", "shift_jis"],
  ])("%s in %s needs --encoding", (name, encoding) => {
    expect(read(named(name, encoding)).notes).toEqual([
      expect.stringMatching(/line 2: not UTF-8.*--encoding/),
    ]);
    expect(read(named(name, encoding), { encoding }).inputOrder[0].id).toBe(name);
  });

  test("a file in two encodings opens, with its numbers right and a note", () => {
    const bytes = Buffer.concat([
      Buffer.from(`${HEADER}温度,0,1,5,1\n`),
      Buffer.from("café,0,1,5,1", "latin1"),
    ]);
    expect(read(bytes)).toMatchObject({
      inputOrder: [{ deadline: 5000 }, { id: "café", deadline: 5000 }],
      notes: [expect.stringContaining("line 2: not UTF-8")],
    });
  });
});

describe("job lists", () => {
  test("a long file keeps its cells of several lines, and its line numbers", () => {
    const ids = Array.from({ length: 3000 }, (_, index) => `${"x\n".repeat(9)}${index}`);
    const text = HEADER + ids.map((id) => `"${id}",0,1,5,1\n`).join("");
    expect(read(text).inputOrder.map(({ id }) => id)).toEqual(ids);
    expect(() => read(`${text}"open,0,1,5,1\n`)).toThrow("line 30002: a quote is opened and never closed");
  });

  test("ids and values have defaults, and the file's order is kept", () => {
    const workload = read("release,cost,deadline\n9,2,20\n1,3,20\n");
    expect(workload.inputOrder).toMatchObject([
      { id: "j0", value: 2000 },
      { id: "j1", value: 3000 },
    ]);
    expect(allJobs(workload).map(({ id }) => id)).toEqual(["j1", "j0"]);
  });

  test("names that repeat are tasks, and others are ids", () => {
    const jobs = (names) =>
      read(`name,release,cost,deadline\n${names.map((name) => `${name},0,1,5\n`).join("")}`);
    expect(jobs(["a", "b", "a"]).inputOrder.map(({ id, task }) => [id, task].join())).toEqual([
      "a#0,a",
      "b#0,b",
      "a#1,a",
    ]);
    expect(jobs(["#1", "Total"]).inputOrder.map(({ id }) => id)).toEqual(["#1"]);
    expect(jobs(["#1", "b", "Total"]).inputOrder.map(({ id }) => id)).toEqual(["#1", "b", "Total"]);
  });

  test("scale multiplies costs, and the values that follow them", () => {
    expect(read(`${HEADER}a,0,2,9,\nb,0,2,9,5`, { scale: 1.5 }).inputOrder).toMatchObject([
      { cost: 3000, value: 3000 },
      { cost: 3000, value: 5000 },
    ]);
  });

  test("until leaves out the jobs released at or after it", () => {
    expect(read(CLEAN, { until: 1_000_250 }).inputOrder).toEqual([JOBS[0]]);
  });

  test("what is not used, or is guessed, gets a note", () => {
    expect(read("release,cost,deadline,valeu\n0,1,5,9").notes[0]).toContain('not used: "valeu"');
    const { notes, inputOrder } = read("release;cost;deadline\n0;1;1.500");
    expect(notes[0]).toContain("1.500 could mean 1500 or 1.500");
    expect(inputOrder[0].deadline).toBe(1500);
  });
});

describe("task tables", () => {
  test.each([
    "name,period,cost,deadline,offset,value\nimu,4,0.5,3,1,9",
    "Task ID;Task name;Frequency (kHz);WCET (us);Relative deadline;Phase;Value\n7;imu;0,25;500;3;1;9",
    "task,rateHz,period,cost,deadline,offset,value\nimu,250,4,500us,3,1,9",
    '{"tasks": [{"name": "imu", "rate_hz": 250, "cost": 0.5, "deadline": 3, "offset": 1, "value": 9}]}',
  ])("%j", (content) => {
    expect(allJobs(read(content, { until: 9000 }))).toMatchObject([
      { id: "imu#0", task: "imu", release: 1000, cost: 500, deadline: 4000, value: 9000 },
      { id: "imu#1", task: "imu", release: 5000, cost: 500, deadline: 8000, value: 9000 },
    ]);
  });

  test("an arrival is the offset where the rows cannot be jobs", () => {
    expect(read("name,period,wcet,arrival\na,10,1,3").open()()).toMatchObject({
      release: 3000,
      deadline: 13_000,
    });
  });

  test("by default they run for 10 s, or until every task has had a period", () => {
    expect(read("name,period,cost\na,10,1")).toMatchObject({ until: 10e6, count: 1000 });
    expect(read("name,period,cost,offset\na,1min,1,5s")).toMatchObject({ until: 65e6, count: 1 });
  });
});

describe("limits", () => {
  test.each([
    [HEADER + "a,0,1,5,1\n".repeat(1_000_001), {}, "limit of 1,000,000 jobs"],
    [`period,cost\n${"5,1\n".repeat(10_001)}`, {}, "limit of 10,000 tasks"],
    [HEADER + "\n".repeat(3e6), {}, "limit of 2,100,000 lines"],
    [HEADER + ",".repeat(1e6), {}, "limit of 100,000 characters"],
    ["period,cost\n1us,1us", { until: 1e15 }, "over the limit of 1,000,000,000: give a shorter --until"],
    ["period,cost,deadline\n1us,1us,1h", {}, "10,000,000 jobs could wait at once"],
    ["period,cost,value\n1,1,1e12", {}, "the values add up to more than the limit"],
    [CLEAN, { scale: 1e15 }, "is over the limit of 4,000,000,000,000 ms once scaled"],
  ])("%#", (content, options, message) => {
    expect(() => read(content, options)).toThrow(message);
  });

  test("the size of the file", () => {
    const file = save("", "large.csv");
    truncateSync(file, 65 * 2 ** 20);
    expect(() => readWorkload(file)).toThrow("larger than the limit of 64 MiB");
  });
});
