/** Every starter, on every board: in the simulator, and flashed. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { Bench, ESP32, ESP8266, folderWith, linux, standIn, RETRY } from "../boards/fixtures/bench";
import { languageOf } from "../boards/modules";
import { PROFILES } from "../boards/profiles";
import { runApplication } from "../sim";
import init from "./init";

vi.setConfig({ maxConcurrency: 20 });
vi.mock("./output", async (original) => ({ ...(await original()), writeStdout() {} }));

function starterFor(profile, ...options) {
  const folder = folderWith();
  init.parse([folder, "--board", profile.name, ...options], { from: "user" });
  return {
    app: join(folder, `app.${options.length > 0 ? "ts" : languageOf(profile)}`),
    script: join(folder, "burst.json"),
  };
}

for (const options of [[], ["--typescript"]]) {
  test.for(PROFILES)(`the burst presses $name's button, and costs no blinks ${options}`, async (board) => {
    const { app, script } = starterFor(board, ...options);
    const { stats } = await runApplication(app, { until: 5_000_000, script, board });
    expect(stats.report.completed).toBeGreaterThan(0);
    expect(stats.blink.lost).toBe(0);
  });
}

for (const profile of PROFILES) {
  const { name, platform } = profile;
  const kinds =
    platform === "espruino" ? [standIn(name), linux(name)] : [name === ESP32.board ? ESP32 : ESP8266];
  for (const kind of kinds) {
    test.skipIf(kind.missing).concurrent(`${name}'s starts on ${kind.title}`, RETRY, () =>
      Bench.wired(kind, async (bench) => {
        await bench.flash(
          `${readFileSync(starterFor(profile).app, "utf8")}\nscheduler.release(report)\nprint(6 * 7007)`,
          { virtual: true },
        );
        // Only a virtual ESP8266 takes the scheduler as source.
        expect(bench.said.filter((line) => /RAM may run out|would be refused/.test(line))).toEqual(
          platform === "nodemcu-esp8266"
            ? [expect.stringMatching(/would be refused.*--lfs --luac luac.cross --partition/)]
            : [],
        );
        await bench.hears("42042");
        expect(bench.printed.split("powered by Lua").at(-1)).not.toMatch(/Uncaught|PANIC|dstar: error/);
      }),
    );
  }
}
