import { expect, test } from "vitest";
import { allJobs } from "../job-list";
import { readWorkload } from ".";
import { scratch } from "./fixtures/scratch";

const { save } = scratch();
const XML = `<?xml version="1.0" ?>
<simulation cycles_per_ms="1000" duration="20000" etm="wcet">
  <sched class="simso.schedulers.EDF"/>
  <processors><processor id="1" name="CPU" speed="1.0"/></processors>
  <tasks>
    <task id="1" name="A &amp; &#233;" task_type="Periodic" WCET="2.5" period="10.0" deadline="8.0" activationDate="1.0"/>
    <task id="2" name="S" task_type="Sporadic" WCET="3" period="0" deadline="4" list_activation_dates="12.5, 2, 20"/>
    <task id="3" name="S" task_type="APeriodic" WCET="1" period="10" deadline="4"/>
  </tasks>
</simulation>`;
const read = (xml, options = {}) => readWorkload(save(xml, "s.xml"), options);

test("overheads are said to be left out", () => {
  expect(read(XML.replace("<sched ", '<sched overhead="0" ')).leftOut).toEqual([]);
  expect(read(XML.replace("<sched ", '<sched overhead="50" ')).leftOut).toEqual([
    expect.stringContaining("overheads"),
  ]);
});

test("periodic and sporadic tasks run for the file's duration", () => {
  const workload = read(XML);
  expect(workload.tasks.map(({ name }) => name)).toEqual(["A & é", "S", "S (3)"]);
  expect(allJobs(workload).map(({ id, release, cost, deadline }) => [id, release, cost, deadline])).toEqual([
    ["A & é#0", 1000, 2500, 9000],
    ["S#0", 2000, 3000, 6000],
    ["A & é#1", 11_000, 2500, 19_000],
    ["S#1", 12_500, 3000, 16_500],
  ]);
  expect(workload).toMatchObject({ count: 4, notes: [] });
  expect(read(XML, { until: 30_000 }).count).toBe(6);
});

test("the processor's speed divides the costs, and more processors get a note", () => {
  const { tasks, notes } = read(XML.replace('speed="1.0"/>', 'speed="2"/><processor id="2"/>'));
  expect(tasks[0].cost).toBe(1250);
  expect(notes[0]).toContain("line 4: all tasks run on the first of the 2 processors");
});

test.each([
  ['WCET="3"', 'WCET="soon"', 'line 7: WCET "soon" is not a number'],
  ['id="1" name="A', 'followed_by="3" name="A', "line 6: followed_by is not supported"],
  ["12.5, 2", "12.5, x", 'line 7: the activation date "x" is not a time'],
  ["APeriodic", "Random", 'line 8: task_type "Random" is not known'],
  ['duration="20000"', 'duration="0"', 'line 2: duration "0" is not a number above 0'],
  ["</tasks>", "</task>", "line 9: this is not valid XML"],
  ["<simulation ", '<!DOCTYPE a [<!ENTITY b "c">]><simulation ', "entity declarations are not supported"],
  [/simulation/g, "project", "expected SimSo's <simulation>"],
])("%s as %s is refused", (from, to, message) => {
  expect(() => read(XML.replace(from, to))).toThrow(message);
});
