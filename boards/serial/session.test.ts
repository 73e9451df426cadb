import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import {
  Bench,
  dstar,
  ESP32,
  ESP8266,
  folderWith,
  hasSocat,
  KINDS,
  parrot,
  STAND_IN,
} from "../fixtures/bench";
import { findProfile } from "../profiles";
import { crc32 } from "./checksums";
import { nodemcu } from "./nodemcu";
import { readable, restartCause } from "./noise";
import { Port } from "./port";
import { Session } from "./session";

vi.setConfig({ maxConcurrency: 12 });

const connect = (target) => Session.use(target, async (session) => session.description);

test("crc32 gives the standard check value", () => {
  expect(crc32(Buffer.from("123456789"))).toBe(0xcbf43926);
});

test("no line overflows NodeMCU's console", () => {
  const name = "n".repeat(31);
  const codes = [
    nodemcu.identify,
    nodemcu.size(name),
    nodemcu.read(name, 1e6, 384),
    nodemcu.rename("dstar_draft", name),
  ];
  const lines = [
    ...nodemcu.agent,
    nodemcu.settle(999_999),
    ...codes.map((code) => nodemcu.command(999_999, code, Buffer.alloc(0))),
  ];
  for (let byte = 0; byte < 256; byte++) {
    const [code, data] = [nodemcu.write(name, 1, 0), Buffer.alloc(300, byte)];
    expect(nodemcu.room(code, data)).toBeGreaterThan(20);
    lines.push(nodemcu.command(999_999, code, data.subarray(0, nodemcu.room(code, data))));
  }
  expect(lines.filter((line) => line.length > 255)).toEqual([]);
});

test("a board's output cannot steer the terminal", () => {
  expect(readable("\x1b[2Ja\x07\r\n\xc3\xa9\x1b]0;x")).toBe("a\né]0;x");
  expect(restartCause("\xff\r\n ets Jan  8 2013,rst cause:4, boot mode:(3,6)\r\n")).toContain("rst cause:4");
});

test("a missing port is named, with status 1", async () => {
  const port = join(folderWith(), "ttyUSB9");
  const { status, stderr } = await dstar(["hil", "--board", "espruino-pico", "--port", port]);
  expect([status, stderr]).toEqual([1, expect.stringContaining(`${port} does not exist. Plug the board in`)]);
});

test("a file that is not a port is refused", async () => {
  const path = join(folderWith({ plain: "text" }), "plain");
  await expect(Port.open({ path, baudRate: 9600 })).rejects.toThrow(
    `${path} cannot be opened as a serial port`,
  );
});

describe.skipIf(!hasSocat).concurrent("through a pty", () => {
  test("a busy port", () =>
    Bench.use(parrot(""), async (bench) => {
      const other = await Port.open(bench.target);
      await expect(connect(bench.target)).rejects.toThrow(`${bench.path} is busy. Close`);
      await other.close();
    }));

  test.each([
    ["silence", parrot(""), /is silent.*Install NodeMCU: see https:/],
    [
      "MicroPython",
      parrot("Traceback (most recent call last):\r\n>>> "),
      /runs MicroPython.*Install NodeMCU/,
    ],
    ["the AT firmware", parrot("\r\nERROR\r\n"), /runs the AT firmware/],
    ["the boot loader", parrot("rst:0x1 (POWERON_RESET)\r\nwaiting for download\r\n"), /in its boot loader/],
    ["another baud rate", parrot("\xf8\x80\x00\xfe"), /garbage at 115200 baud.*--baud/],
    ["a boot loop", parrot(" ets Jan  8 2013,rst cause:4\r\n"), /keeps restarting \(ets Jan/],
    ["a sketch", parrot("temperature 21\r\n"), /does not answer as NodeMCU does.*temperature 21/],
    [
      "NodeMCU for Espruino",
      { ...ESP8266, board: "espruino-esp32" },
      /runs NodeMCU.*needs Espruino.*espruino.com/,
    ],
    ["Espruino for NodeMCU", { ...STAND_IN, board: "nodemcu-esp32" }, /runs Espruino.*needs NodeMCU/],
  ])("%s is told apart", (_name, kind, message) =>
    Bench.use(kind, async (bench) => {
      const error = await connect({ ...bench.target, patience: 4000 }).catch((error) => error);
      expect(error.message).toMatch(message);
      expect(error.message).toContain(bench.path);
    }),
  );

  test("the other chip is refused", () =>
    Bench.use(ESP32, async (bench) => {
      const target = { ...bench.target, profile: findProfile("nodemcu-esp8266") };
      await expect(connect(target)).rejects.toThrow("is a nodemcu-esp32, not a nodemcu-esp8266");
    }));

  test("a board that falls silent", () =>
    Bench.use(ESP8266, async (bench) => {
      const work = (session) => {
        session.patience = 1000;
        bench.fromBoard = () => "";
        return session.call("return 1");
      };
      await expect(Session.use(bench.target, work)).rejects.toThrow(`${bench.path} stopped answering`);
    }));

  for (const kind of KINDS) {
    test.skipIf(kind.missing)(`a command runs once on ${kind.title}, whichever part is lost`, () =>
      Bench.use(kind, (bench) =>
        Session.use(bench.target, async (session) => {
          await session.call("n=0");
          const add = kind.language === "js" ? "return ++n" : "n=n+1 return n";
          const once = (spoil) => {
            let done = false;
            return (text) => {
              const spoilt = done ? text : spoil(text);
              done ||= spoilt !== text;
              return spoilt;
            };
          };
          // The start, a digit, a quote, a bracket, the line end.
          const losses = [/_ds\(\d+,\d+,/, /\d,"/, /"/, /\)(?=\n)/, /\n/];
          for (const [index, lost] of losses.entries()) {
            bench.toBoard = once((text) => text.replace(lost, ""));
            expect(await session.text(add), String(lost)).toBe(`${index + 1}`);
          }
          bench.fromBoard = once((text) => text.replace(/<</, ""));
          expect(await session.text(add)).toBe("6");
          await expect(session.call("return nothing()")).rejects.toThrow(/reports: .*nothing/);
        }),
      ),
    );
  }
});
