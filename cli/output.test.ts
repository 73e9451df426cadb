import { lstatSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, test, vi } from "vitest";
import { scratch } from "../sim/workload/fixtures/scratch";
import { checkOutputs, startProgress, writeFileSafely } from "./output";

const { folder, save } = scratch();
afterEach(() => vi.restoreAllMocks());

test("a write that fails leaves the old file, and nothing else", () => {
  const file = save("old", "out.txt");
  function* pieces() {
    yield "new";
    throw new Error("stopped");
  }
  expect(() => writeFileSafely(file, pieces())).toThrow("stopped");
  expect(readFileSync(file, "utf8")).toBe("old");
  expect(readdirSync(folder)).toEqual(["out.txt"]);
});

test("a link is written through, and counts as the file that it leads to", () => {
  const [file, link] = [save("old", "real.txt"), join(folder, "link.txt")];
  symlinkSync(file, link);
  expect(() => checkOutputs([link], [file])).toThrow("it is also an input");
  writeFileSafely(link, "new");
  expect([readFileSync(file, "utf8"), lstatSync(link).isSymbolicLink()]).toEqual(["new", true]);
});

test("outputs are checked beforehand", () => {
  expect(() => checkOutputs([join(folder, "none", "a")])).toThrow("its folder does not exist");
  expect(() => checkOutputs([folder])).toThrow("it is a folder");
  expect(() => checkOutputs([join(folder, "a"), `${folder}/./a`])).toThrow("it is also another output");
});

test("progress is silent for a short run, and tells what is left of a long one", () => {
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const progress = startProgress("simulating", 400);
  now.mockReturnValue(900);
  progress.update(10);
  expect(write).not.toHaveBeenCalled();
  now.mockReturnValue(6000);
  progress.update(100);
  progress.update(101);
  expect(write.mock.calls).toEqual([[expect.stringContaining("simulating: 25%, about 18 s left")]]);
});
