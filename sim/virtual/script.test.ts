import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { packageFile } from "../paths";
import { readScript } from "./script";

const folder = mkdtempSync(join(tmpdir(), "dstar-script-"));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content: string | Buffer) {
  writeFileSync(join(folder, "script.json"), content);
  return readScript(join(folder, "script.json"));
}

it("fills in the defaults, from a file as Windows saves it", () => {
  const text =
    '\ufeff{ // presses\r\n"pins": [{"pin": "BTN1"}, {"pin": 4, "every": 10},], "steps": {"é": 2}}';
  expect(read(Buffer.from(text, "utf16le"))).toEqual({
    pins: [
      { pin: "BTN1", at: 0 },
      { pin: 4, at: 0, every: 10 },
    ],
    steps: { é: [2] },
    files: {},
    seed: 1,
  });
});

it("opens a script of the first release", () => {
  expect(readScript(packageFile("sim/virtual/fixtures/version-1.json"))).toEqual({
    pins: [
      { pin: "D4", at: 1000, every: 40, count: 50 },
      { pin: "A0", at: 2000, analog: 0.8 },
      { pin: 5, at: 0, level: 1 },
    ],
    steps: { log: [2, 2, 30] },
    files: { log: "x" },
    setup: { file: packageFile("sim/virtual/fixtures/app.js"), code: expect.stringContaining("dstar") },
    seed: 7,
  });
});

it("takes an address in hexadecimal, and a reply's body as JSON", () => {
  const text = '{"sensors": [{"type": "i2c", "address": "0x3C"}], "replies": {"/now": {"body": {"a": 1}}}}';
  expect(read(text)).toMatchObject({ sensors: [{ address: 60 }], replies: { "/now": { body: '{"a":1}' } } });
});

it.each([
  ['{"sensors": [{"type": "dht22"}]}', "sensors[0].type must be one of ds18b20, dht"],
  ['{"sensors": [{"type": "ds18b20", "humidity": 5}]}', '"humidity", which is not one of'],
  ['{"sensors": [{"type": "i2c", "registers": {"id": [1]}}]}', "a key of sensors[0].registers must be"],
  ['{"sensors": [{"type": "spi", "bytes": []}]}', "at least one byte"],
  ['{"network": [{"at": 5}]}', "network[0] must give a state"],
  ['{"network": {"state": "down"}}', "network must be a list"],
  ['{"received": [{"via": "mqtt"}]}', "received[0].to must be"],
  ['{"inert": "Bangle"}', "inert must be a list"],
  ['{\n"pins": [}', "line 2: this is not valid JSON"],
  ["[".repeat(100_000), "line 1: nested deeper than the limit of 64"],
  ["[]", "the script must be an object"],
  ['{"version": 2, "news": 1}', "version must be 1"],
  ['{"pin": []}', '"pin", which is not one of'],
  ['{"pins": [{"at": 5}]}', "pins[0].pin must be"],
  ['{"pins": [{"pin": 1, "at": "5s"}]}', "pins[0].at must be a number"],
  ['{"pins": [{"pin": 1, "count": 5}]}', "pins[0].every must be"],
  ['{"pins": [{"pin": 1, "every": 5, "width": 6}]}', "pins[0].width must be a number from 0 to 5"],
  ['{"pins": [{"pin": 1, "level": 1, "every": 5}]}', "must be one thing"],
  ['{"steps": {"a": []}}', 'steps["a"] must be'],
  ['{"steps": {"a": [1, -1]}}', 'steps["a"][1] must be'],
  ['{"setup": "absent.js"}', "absent.js: no such file"],
])("refuses %s", (text, message) => {
  expect(() => read(text)).toThrow(message);
});
