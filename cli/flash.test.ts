import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";

test.each([
  ["nodemcu-esp8266", true],
  ["nodemcu-esp32", false],
])("flashing source to %s warns of its heap: %s", (board, warns) => {
  const command = ["flash", packageFile("examples/oven.lua"), "--board", board, "--virtual"];
  const { status, stderr } = spawnSync(process.execPath, [packageFile("dist/cli/dstar.js"), ...command], {
    encoding: "utf8",
  });
  expect([status, stderr.includes("Prefer --lfs")]).toEqual([0, warns]);
});
