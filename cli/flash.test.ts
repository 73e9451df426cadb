import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { dstar, folderWith } from "../boards/fixtures/bench";
import { packageFile } from "../sim/paths";

test.each([
  ["nodemcu-esp8266", true],
  ["nodemcu-esp32", false],
])("flashing source to a virtual %s says that a real one needs LFS: %s", (board, warns) => {
  const command = ["flash", packageFile("examples/oven.lua"), "--board", board, "--virtual"];
  const { status, stderr } = spawnSync(process.execPath, [packageFile("dist/cli/dstar.js"), ...command], {
    encoding: "utf8",
  });
  expect([status, /real board would be refused.*--lfs --luac luac.cross --partition/.test(stderr)]).toEqual([
    0,
    warns,
  ]);
});

const flash = (name, code, board) =>
  dstar(["flash", name, "--board", board, "--virtual", "--timeout", "60"], folderWith({ [name]: code }));

test.concurrent.for([
  ["app.js", `throw new Error("boom")`, "espruino-pico"],
  ["app.lua", `error("boom")`, "nodemcu-esp32"],
  ["app.lua", `node.task.post(function() error("boom") end)`, "nodemcu-esp32"],
])("exits with 1 if %s throws as it starts: %s", async ([name, code, board]) => {
  expect(await flash(name, code, board)).toEqual({
    status: 1,
    stdout: expect.stringContaining("boom"),
    stderr: expect.stringContaining("dstar: the application failed as it started"),
  });
});

test.concurrent("shows the application's output alone, and the heap that is left", async () => {
  const { status, stdout } = await flash("app.lua", `print("é")`, "nodemcu-esp32");
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/says:\n {2}é\n[\d,]+ bytes of heap are left.\n$/),
  ]);
});
