import { describe, expect, it } from "vitest";
import { findProfile } from "../boards/profiles";
import { packageFile } from "../sim/paths";
import { runApplication } from "../sim/virtual";

const BUTTON = 4;
/** The contacts bounce as they close, and again as they open. */
const press = (at) =>
  [0, 1, 3, 4, 6, 300, 301, 302, 305, 307].map((delay, index) => ({
    pin: BUTTON,
    at: at + delay,
    level: index % 2,
  }));

const BOARDS = ["espruino-esp32c3", "espruino-pico", "nodemcu-esp8266", "nodemcu-esp32"];

describe.each(BOARDS)("the sensor node on a virtual %s", (name) => {
  const board = findProfile(name);
  const isJs = board.platform === "espruino";
  const file = packageFile("examples", isJs ? "sensor-node.js" : "sensor-node.lua");
  const run = (script, seconds = 30) => runApplication(file, { board, until: seconds * 1e6, script });
  const shown = (celsius) => (isJs ? celsius : celsius * 10);
  const measuredAt = ({ endings }) =>
    endings.filter(({ job }) => job.task === "measure").map(({ job }) => Math.round(job.release / 1e5) / 10);

  it("sends each reading once its conversion is over, and loses nothing", async () => {
    const { output, sent, value, offered, stats } = await run({
      sensors: [{ type: "ds18b20", at: 15000, temperature: -3.5 }],
    });
    expect(output).toEqual([21, 21, -3.5].map((celsius) => `sent ${shown(celsius)}`));
    const messages = sent.filter(({ via }) => via === (isJs ? "http" : "mqtt"));
    expect(messages.map(({ text }) => text).at(-1)).toContain(isJs ? '{"celsius":-3.5}' : "-35");
    expect(value).toBe(offered);
    expect(stats.blink).toMatchObject({ completed: 30, lost: 0 });
  });

  it("changes its rate once for each press, counted from the last reading", async () => {
    const result = await run({ pins: [...press(3000), ...press(9000)] });
    expect(result.output.filter((line) => line.startsWith("every"))).toEqual([
      "every 2000 ms",
      "every 10000 ms",
    ]);
    expect(measuredAt(result)).toEqual([2, 4, 6, 8, 18, 28]);
  });

  it("counts a reading that nobody acknowledges as lost, and recovers", async () => {
    const { output, stats } = await run({ network: [{ at: 12000, for: 3000, state: "silent" }] }, 40);
    expect(output).toContain(`lost ${shown(21)}: missed`);
    expect(output.at(-1)).toBe(`sent ${shown(21)}`);
    expect([stats.measure.lost, stats.blink.lost]).toEqual([0, 0]);
  });

  it("reports a missing probe, and sends nothing", async () => {
    const { output, stats } = await run({ sensors: [{ type: "ds18b20", absent: true }] }, 5);
    expect(output.join()).toContain("no probe");
    expect([stats.measure.error, stats.publish.released]).toEqual([1, 0]);
  });
});
