import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { espruinoBin } from "../../interpreters";
import type { Scene } from "../scene";
import { Surroundings } from "../surroundings";
import { Traffic } from "../traffic";
import { VirtualEspruino } from "./board";
import { addLibrary } from "./library";
import { addPeripherals } from "./peripherals";

/** The script's `note` records its arguments and the time, to the nearest 10 ms below. */
function run(code: string, scene: Scene = {}, ms = 30_000) {
  const board = new VirtualEspruino();
  const traffic = new Traffic();
  const world = new Surroundings(board, scene, traffic);
  const log: string[] = [];
  addLibrary(board, 1);
  addPeripherals(board, (name) => board.fail(`no ${name}`), {}, { world });
  board.global.note = (...words) => log.push(`${words.join(" ")}@${Math.floor(board.now() / 10) * 10}`);
  board.evaluate(code);
  board.run(ms);
  expect(board.errors).toEqual([]);
  const { sent, network } = traffic.finish();
  return {
    board,
    log,
    network,
    sent: sent.map(({ via, to, text, lost }) => [via, to, text, ...(lost ? ["lost"] : [])]),
  };
}

describe("OneWire", () => {
  const PROBES = `var wire = new OneWire(D4), roms = wire.search();
    function read() {
      note(roms.map((rom) => { wire.select(rom); wire.write(0xbe); return new Int16Array(wire.read(2).buffer)[0] / 16; }));
    }
    function convert() { wire.reset(); wire.skip(); wire.write(0x44); }`;

  it("reads 85 °C until a conversion has had its 750 ms", () => {
    const sensors = [{ type: "ds18b20" as const, pin: 4, probe: 1, temperature: -10.125 }];
    const { log } = run(`${PROBES} convert(); setTimeout(read, 700); setTimeout(read, 750);`, { sensors });
    expect(log.map((line) => line.split("@")[0])).toEqual(["85,85", "21,-10.125"]);
  });

  it("converts sooner and more coarsely at 9 bits", () => {
    const code = `${PROBES} wire.select(roms[0]); wire.write([0x4e, 0, 0, 0x1f]); convert();
      while (!wire.read()); read();`;
    expect(run(code, { sensors: [{ type: "ds18b20", temperature: 20.7 }] }).log).toEqual(["20.5@120"]);
  });

  it("finds nothing once the probe is unplugged", () => {
    const code = `${PROBES} note(roms); setTimeout(() => note(wire.reset(), wire.search().length, wire.read()), 200)`;
    const { log } = run(code, { sensors: [{ type: "ds18b20", at: 100, absent: true }] });
    expect(log).toEqual(["2801000000000029@10", "false 0 255@210"]);
  });
});

it("a DHT22 answers in pulses that setWatch can time", () => {
  const code = `var bits = ""; digitalWrite(D2, 0); pinMode(D2, "output");
    setWatch((e) => (bits += +(e.time - e.lastTime > 50e-6)), D2, { edge: "falling", repeat: true });
    setTimeout(pinMode, 1, D2, "input_pullup");
    setTimeout(() => note(bits.slice(2).match(/.{8}/g).map((byte) => parseInt(byte, 2))), 50);`;
  const { log } = run(code, { sensors: [{ type: "dht", pin: "D2", temperature: -10.1, humidity: 65.2 }] });
  expect(log).toEqual(["2,140,128,101,115@50"]);
});

it("a DHT22's watch is charged only for its code", () => {
  const code = `digitalWrite(D2, 0); pinMode(D2, "output");
    setWatch((e) => note(Math.round(1e6 * (getTime() - e.time))), D2, { edge: "falling", repeat: true });
    setTimeout(pinMode, 1, D2, "input_pullup");`;
  const { log } = run(code, { sensors: [{ type: "dht", pin: "D2" }] });
  expect(log.map((entry) => parseInt(entry))).toEqual(Array(42).fill(0));
});

describe("buses", () => {
  it("read a script's registers, and take as long as their bits", () => {
    const sensors = [
      { type: "i2c" as const, address: 0x48, registers: { "0x00": [1, 2], "0x01": [3, 4] } },
      { type: "i2c" as const, address: 0x49, absent: true },
      { type: "spi" as const, bytes: [7, 8] },
    ];
    const { log, sent } = run(
      `note(I2C1.readReg(0x48, 0, 2), I2C1.readReg(0x48, 1, 3), I2C1.readFrom(0x50, 1), SPI1.send([65, 65, 65]));
      try { I2C1.writeTo(0x49, 0); } catch (error) { note(error.message); }
      new I2C().writeTo(0x3c, { data: "a", count: 1024 }); note("flipped");`,
      { sensors },
    );
    expect(log).toEqual(["1,2 3,4,0 0 7,8,7@0", "I2C device not responding@0", "flipped@90"]);
    expect(sent.slice(-2)).toEqual([
      ["spi", "SPI1", "AAA"],
      ["i2c", "0x3c", "a".repeat(1024)],
    ]);
  });

  it("give a BME280's readings by its data sheet's formulas", () => {
    const code = `var c = new Uint16Array(I2C1.readReg(0x76, 0x88, 8).buffer), d = I2C1.readReg(0x76, 0xf7, 8);
      var raw = (at) => (d[at] << 12) | (d[at + 1] << 4) | (d[at + 2] >> 4);
      var h2 = new Int16Array(I2C1.readReg(0x76, 0xe1, 2).buffer)[0];
      note((raw(3) / 16384 - c[0] / 1024) * c[1] / 5120, (1048576 - raw(0)) * 62.5 / c[3], (d[6] * 256 + d[7]) * h2 / 65536);`;
    const sensors = [{ type: "bme280" as const, temperature: -5.5, pressure: 990, humidity: 80.5 }];
    expect(run(code, { sensors }).log).toEqual(["-5.5 990 80.5@0"]);
  });

  it("carry a serial port's text both ways", () => {
    const code = `Serial2.on("data", (text) => Serial2.println(text + "!"))`;
    const { sent } = run(code, { received: [{ at: 5, via: "serial", to: "Serial2", text: "é" }] });
    expect(sent).toEqual([["serial", "Serial2", "é!\r\n"]]);
  });
});

describe("the network", () => {
  const GET = `function get() {
    require("http").get("http://example.com/now?x=1", (response) => {
      var body = ""; response.on("data", (part) => (body += part)); response.on("close", () => note(response.statusCode, body));
    }).on("error", (error) => note(error.message));
  }`;

  it("answers a request after two round trips, with the most specific reply", () => {
    const replies = {
      "example.com": { body: "any" },
      "GET http://example.com/now": { status: 503, body: "busy" },
    };
    const { log, sent } = run(`${GET} get()`, { replies, network: [{ latency: 200 }] });
    expect([log, sent]).toEqual([["503 busy@400"], [["http", "GET http://example.com/now?x=1", ""]]]);
  });

  it.each([
    ["down", "not found@1050"],
    ["refusing", "connection reset@1050"],
    ["silent", "timeout@11000"],
  ] as const)("fails a request while it is %s, and then works again", (state, failure) => {
    const code = `${GET} setTimeout(get, 1000); setTimeout(get, 20000)`;
    const { log, network } = run(code, { network: [{ at: 500, for: 1000, state }] });
    expect(log).toEqual([failure, "200 {}@20100"]);
    expect(network).toEqual({ messages: 2, lost: 1, outages: [{ state, from: 500_000, to: 1_500_000 }] });
  });

  it("stays out until the last of two overlapping outages ends", () => {
    const network = [1000, 2000].map((at) => ({ at, for: 2000, state: "down" as const }));
    expect(run("", { network }).network.outages).toEqual([{ state: "down", from: 1_000_000, to: 4_000_000 }]);
  });

  it("does not restore Wi-Fi that the application joined", () => {
    const code = `var wifi = require("Wifi"); wifi.on("disconnected", (e) => note(e.reason));
      var join = () => wifi.connect("home", {}, (error) => note(error, wifi.getIP().ip));
      join(); setTimeout(join, 3000); setTimeout(() => note(wifi.getStatus().station), 20000); setTimeout(join, 21000);`;
    expect(run(code, { network: [{ at: 2000, for: 8000, state: "down" }] }).log).toEqual([
      " 192.0.2.2@1000",
      "200@2000",
      "201@6000",
      "NO_AP_FOUND 0.0.0.0@6000",
      "no_ap_found@20000",
      " 192.0.2.2@22000",
    ]);
  });

  it("speaks MQTT, however the packets are cut, until an outage ends the connection", () => {
    const code = `var socket = require("net").connect({ host: "broker", port: 1883 });
      socket.on("data", (data) => note(E.toUint8Array(data)));
      ["error", "end", "close"].forEach((event) => socket.on(event, () => note(event)));
      socket.write("\\x10\\x06\\0\\x04MQTT" + "\\x82\\x08\\0\\x01\\0\\x03a/+\\x01" + "\\x32\\x07\\0");
      setTimeout(() => socket.write("\\x01b\\0\\x09hi"), 500);`;
    const received = ["a/b", "a/b/c"].map((to) => ({ at: 1000, via: "mqtt" as const, to, text: "!" }));
    const { log, sent } = run(code, { received, network: [{ at: 2000, state: "down" }] });
    expect(log).toEqual([
      "32,2,0,0,144,3,0,1,1@100",
      "64,2,0,9@550",
      "48,6,0,3,97,47,98,33@1000",
      ...["error@2000", "end@2000", "close@2000"],
    ]);
    expect(sent).toEqual([["mqtt", "b", "hi"]]);
  });

  it("carries datagrams", () => {
    const code = `var socket = require("dgram").createSocket("udp4");
      socket.on("message", (text, from) => socket.send(text + "!", 7, from.address)); socket.bind(9);`;
    const received = [9, 10].map((to) => ({ at: 5, via: "udp" as const, to, text: "hi" }));
    expect(run(code, { received }).sent).toEqual([["udp", "192.0.2.10:7", "hi!"]]);
  });

  it("sets the date by SNTP, in the board's own time zone", () => {
    const code = `require("Wifi").setSNTP("pool", 0); E.setTimeZone(-5); setTimeout(() => note(new Date()), 2000)`;
    expect(run(code).log).toEqual(["Tue Dec 31 2024 19:00:02 GMT-0500@2000"]);
  });
});

it("NRF refuses an advertisement that does not fit, and an unknown characteristic", () => {
  expect(() => run("NRF.setAdvertising({}, { manufacturerData: new Uint8Array(25) })")).toThrow("DATA_SIZE");
  expect(run("NRF.setAdvertising({}, { manufacturerData: new Uint8Array(24) })").sent).toHaveLength(1);
  expect(() => run("NRF.updateServices({ 1: { 2: { value: 3 } } })")).toThrow("Unable to find service");
});

const SAMPLE = `
function show(data) { print(E.toUint8Array(data).join()); }
[[1, {}], [1, { vertical_byte: true, msb: false }], [2, { zigzag: true }], [16, {}], [24, { msb: false }]].forEach(function (kind) {
  [0, 1, 2, 3].forEach(function (turns) {
    var g = Graphics.createArrayBuffer(4, 8, kind[0], kind[1]).setRotation(turns);
    g.setColor(1, 0.75, 0.25).drawRect(0, 0, 2, 3).setPixel(3, 1, 1).drawLine(0, 0, 3, 3).clearRect({ x: 0, y: 2, w: 2, h: 1 });
    print(E.CRC32(g.buffer), g.buffer.length, g.buffer[1], g.getWidth(), g.getPixel(2, 1), JSON.stringify(g.getModified()));
  });
});
var g = Graphics.createArrayBuffer(8, 2, 1);
show(g.drawImage(Graphics.createImage("\\n# #\\n #\\n"), 2, 0).scroll(0, 1).buffer);
print(g.stringWidth("abc"), g.setFont("6x8", 2).stringWidth("abc"), g.getFontHeight(), g.getFont());
show([E.HSBtoRGB(0.3, 0.8, 0.9, true), E.HSBtoRGB(0.9, 1, 1, true), E.reverseByte(3), { data: "ab", count: 2 }]);
var wide = new Uint24Array(2), nibbles = new Uint8Array(4);
wide[1] = 0x010203;
E.mapInPlace(new Uint8Array([0x12, 0x34]), nibbles, function (value) { return value * 2; }, 4);
show([wide.buffer, nibbles]);
Modules.addCached("two", "exports.n = 2");
Modules.addCached("three", function () { exports = { n: 3 }; });
Modules.removeCached("two");
print(Modules.getCached().join(), require("three").n);
E.setTimeZone(2);
print(new Date(2024, 1, 29, 1, 2, 3).toString(), new Date(0).getHours());`;

it.skipIf(!espruinoBin())("Graphics, E, Modules and Date give what Espruino's own interpreter gives", () => {
  const cwd = mkdtempSync(join(tmpdir(), "dstar-espruino-"));
  writeFileSync(join(cwd, "sample.js"), SAMPLE);
  const output = execFileSync(espruinoBin()!, ["sample.js"], { cwd, encoding: "utf8", input: "" });
  rmSync(cwd, { recursive: true });
  const lines = output.split(/\r?\n/).map((line) => line.replace(/^.*\[J|^>/s, "").trim());
  expect(run(SAMPLE).board.output).toEqual(lines.filter(Boolean).slice(-26));
});
