import { expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { readWorkload } from ".";
import { scratch } from "./fixtures/scratch";

const { save } = scratch();
const read = (content, processor?) => readWorkload(save(content), { processor });
const namesIn = ({ tasks }) => tasks.map(({ name }) => name).join();

test.each([
  ["CPU ID", 0, 1],
  ["core", 1, 2],
  ["cpus", 0, 3],
  ["Assigned processor", "PRO", "APP"],
  ["Runs on core", "Core 0", "Core 1"],
])("%s: two processors that each fit are not one overload", (header, first, second) => {
  const table = `name,period,cost,${header}\na,10,6,${first}\nb,10,7,${second}\nc,10,1,any`;
  const busiest = read(table);
  const { value, offered } = simulate(busiest, { policy: "dstar" });
  expect([namesIn(busiest), value]).toEqual(["b,c", offered]);
  const [run, other] = [second, first].map((name) => String(name).toLowerCase());
  expect(busiest.leftOut).toEqual([
    `Only processor "${run}" is run, without 1 row on "${other}": --processor chooses another.`,
  ]);
  expect(namesIn(read(table, String(first)))).toBe("a,c");
});

test("a spreadsheet's 1.0 is processor 1", () => {
  expect(namesIn(read("name,period,cost,cpu\na,8,2,0.0\nb,8,1,1.0", "1"))).toBe("b");
});

test("a job list keeps its ids", () => {
  const list = [0, 1, 1].map((cpu) => ({ release: 0, cost: 5, deadline: 10, cpu }));
  expect(read(JSON.stringify(list)).inputOrder.map(({ id }) => id)).toEqual(["j1", "j2"]);
});

test("rt-app's threads are divided by their cpus", () => {
  const thread = (cpus) => ({ run: 1000, timer: { ref: "unique", period: 8000 }, cpus });
  const useCase = JSON.stringify({ tasks: { a: thread([0]), b: thread([1]), c: thread([0, 1]) } });
  expect(namesIn(read(useCase, "1"))).toBe("b,c");
});

test("a processor that the file lacks is refused", () => {
  expect(() => read("period,cost,core\n8,2,0\n8,1,1", "2")).toThrow('no processor "2": it has "0" and "1"');
  expect(() => read("period,cost\n8,2", "0")).toThrow("does not divide its rows");
});
