/** NodeMCU's 5.1 VMs cannot be a console, so here they run the boot code and the scripts directly. */
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { nodemcuLuacs } from "../../sim/interpreters";
import { packageFile } from "../../sim/paths";
import { folderWith } from "../fixtures/bench";
import { bootCode } from "../flash/boot";
import { readScheduler, readScript } from "../modules";
import { polynomialSum } from "../serial/checksums";
import { nodemcu } from "../serial/nodemcu";

const luacs = nodemcuLuacs();

test.skipIf(luacs.length === 0).each(["esp8266", "esp32"])("NodeMCU's own VMs run them as an %s", (chip) => {
  const sources = [...readScheduler("lua"), ["hil", readScript("hil", "lua", "hil").bytes]];
  sources.push(["kit", readScript("kit", "lua", "kit").bytes]);
  const home = JSON.stringify(`${packageFile("sim", "virtual")}/`);
  const driver = `
    local board = loadfile(${home} .. "dstar_board.lua")(${home})
      .new({ chip = "${chip}", callbackCost = 1, spin = 1 })
    local loaded = {}
    function require(name) loaded[name] = loaded[name] or dofile(name .. ".lua") return loaded[name] end
    dofile("init.lua")
    board.run(2000)
    local rig = require("hil").open(require("dstar"), { maxStep = 10, overhead = 2 }, 2, require("kit"))
    rig.add("100000 400 1000 400 110000 500 200 70")
    rig.start(400)
    board.run(1000)
    ${nodemcu.agent.join("")}
    ${nodemcu.command(7, "return d", Buffer.from([0, 255, 37, 10]))}
    print(rig.summary())
    print(rig.read(0, 0, 8))`;
  const folder = folderWith({
    ...Object.fromEntries(sources.map(([name, code]) => [`${name}.lua`, code])),
    "init.lua": bootCode("lua", { overhead: 2, maxStep: 10 }, "app.lua", []),
    "app.lua": `print("booted")`,
    "driver.lua": driver,
  });
  const reply = "7+%00%ff%25%0a";
  for (const luac of luacs) {
    const lines = execFileSync(luac, ["-e", "driver.lua"], { cwd: folder, encoding: "utf8" })
      .trim()
      .split("\n");
    expect(lines, luac).toEqual([
      "booted",
      "~",
      "<<done>>",
      `<<${reply} ${polynomialSum(Buffer.from(reply))}>>`,
      // One slice, two releases, one completed and one dropped, for 40.0.
      expect.stringMatching(/^3 0 \d+ 2 1 1 400$/),
      // Completed, and infeasible.
      expect.stringMatching(/^1\d{5} 400 1\d{5} -10 1\d{5} 500 1\d{5} -6$/),
    ]);
  }
});
