/** The ways in which particular boards differ. */
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import {
  Bench,
  ESP32,
  ESP8266,
  LINUX,
  SMALL,
  STAND_IN,
  standIn,
  until,
  RETRY,
  released,
  hasSocat,
} from "../fixtures/bench";
import { findProfile } from "../profiles";
import { holds, sizeOf } from "../serial/files";
import { Port } from "../serial/port";
import { Session } from "../serial/session";
import { startNodemcuConsole } from "../virtual/nodemcu-console";
import { bootCode } from "./boot";

vi.setConfig({ maxConcurrency: 16 });

describe.concurrent("an ESP32 with Espruino", () => {
  const LOGGER = `var storage = require("Storage"), words = require("words");
    storage.write("log", "one"); storage.write("log", "two"); storage.compact();
    setTimeout(function () { print(words.say()); }, 50);`;
  const WORDS = `exports.say = function () { return "sur" + "vived"; };`;

  test("corrupts code that runs from Storage when that is compacted", () =>
    Bench.wired(STAND_IN, async (bench) => {
      const boot = bootCode("js", bench.target.profile, "dstar_app", []).toString();
      await bench.store({ dstar: "exports.create=0", dstar_app: LOGGER, words: WORDS, ".bootcde": boot });
      await bench.powerCycle();
      await bench.hears("the code of dstar, dstar_app, words has moved");
    }));

  test("so flash runs all of it from RAM", () =>
    Bench.wired(STAND_IN, async (bench) => {
      expect((await bench.flash(LOGGER, SMALL, { "modules/words.js": WORDS })).crashed).toBe(false);
      await bench.hears("survived");
    }));

  test("and reads each module's create afresh, so that a scheduler can be made after a compaction", () =>
    Bench.wired(STAND_IN, async (bench) => {
      const code = `var storage = require("Storage"), first = require("dstar").create({ policy: "triage" });
        storage.write("log", "one"); storage.write("log", "two"); storage.compact();
        [first, require("dstar").create()].forEach(function (s, index) {
          s.release(s.task({ cost: 5, deadline: 60000, run: function () { print("ran", 100 + index); } }));
        });`;
      expect((await bench.flash(code)).crashed).toBe(false);
      await bench.hears("ran 100");
      await bench.hears("ran 101");
    }));

  // Erasing a file clears every pointer into it.
  test.skipIf(LINUX.missing)("and on the real interpreter, nothing then points into Storage", RETRY, () =>
    Bench.wired(LINUX, async (bench) => {
      const code = `var s = require("dstar").create({ policy: "triage", overhead: 1000 }), words = require("words");
        var task = s.task({ cost: 5, deadline: 60000, run: function () { print(words.say()); } });
        require("Storage").eraseAll();
        s.release(task);`;
      await bench.flash(code, {}, { "words.js": WORDS });
      await bench.hears("survived");
    }),
  );

  test.skipIf(LINUX.missing)("ignores Ctrl-C in an endless loop, and is reset instead", RETRY, () =>
    Bench.wired(LINUX, async (bench) => {
      await bench.flash(`print("lo" + "oping"); while (true);`, SMALL);
      await bench.hears("looping");
      bench.printed = "";
      await bench.flash(`print("fr" + "ee")`, SMALL);
      await bench.hears("free");
      expect(bench.printed).not.toMatch(/Interrupted|debug>/);
    }),
  );
});

describe.concurrent("DTR", () => {
  test("left asserted, sends an ESP's restart into the boot loader; so it is released", () =>
    Bench.wired(ESP8266, async (bench) => {
      await bench.hears("> ");
      const port = await Port.open(bench.target);
      port.send("node.restart()\n");
      expect(await port.expect(/waiting for download/, 60_000)).not.toBeNull();
      await port.pulseReset();
      await port.close();
      const reset = vi.spyOn(bench.device, "reset");
      await Session.use(bench.target, async (session) => {
        reset.mockClear();
        await session.startAfresh();
      });
      expect(reset).not.toHaveBeenCalled();
    }));

  test("stays asserted for an RP2040, which is silent without it", () =>
    Bench.wired(standIn("espruino-rp2040"), async (bench) => {
      expect(await Session.use(bench.target, (session) => session.text("return 6*7"))).toBe("42");
    }));
});

describe.concurrent("a port whose lines cannot be set", () => {
  /** Deaf until it is reset. */
  function hang(bench) {
    const { reset } = bench.device;
    bench.toBoard = () => "";
    return vi.spyOn(bench.device, "reset").mockImplementation(() => {
      bench.toBoard = (text) => text;
      reset();
    });
  }

  test("resets the board by hanging up, and not into its boot loader", () =>
    Bench.wired({ ...standIn("espruino-esp32c3"), isAcm: true }, async (bench) => {
      const reset = hang(bench);
      const target = { ...bench.target, patience: 10_000 };
      expect(await Session.use(target, (session) => session.text("return 6*7"))).toBe("42");
      expect(reset).toHaveBeenCalledOnce();
    }));

  test.skipIf(!hasSocat)("or else asks for the button, and waits for it", () =>
    Bench.use(STAND_IN, async (bench) => {
      hang(bench);
      const onWait = vi.fn(() => bench.device.reset());
      const target = { ...bench.target, patience: 10_000, onWait };
      expect(await Session.use(target, (session) => session.text("return 6*7"))).toBe("42");
      expect(onWait.mock.calls).toEqual([[expect.stringContaining("Press the board's reset button")]]);
    }),
  );
});

describe.concurrent("an older NodeMCU 3.0", () => {
  test.for([20200610, 20201107])("of %i takes an application", (release) =>
    Bench.wired(released(release), async (bench) => {
      expect(await bench.flash(`print(6 * 7)`, SMALL)).toMatchObject({ output: "42", crashed: false });
    }),
  );

  test("that cannot run our commands is not taken for a bad cable", () =>
    Bench.wired(ESP8266, async (bench) => {
      await bench.store({ "init.lua": `rawset(tmr, "softwd", function() error("odd firmware", 0) end)` });
      await expect(bench.flash("print(1)", SMALL)).rejects.toThrow(/cannot run .*odd firmware/);
    }));
});

describe.concurrent("a new NodeMCU", () => {
  for (const kind of [ESP8266, ESP32]) {
    test(`is waited for while it formats, as ${kind.board}`, () => {
      const start = (folder, output) =>
        startNodemcuConsole(findProfile(kind.board), folder, output, { formatTime: 6000 });
      return Bench.wired({ ...kind, start }, async (bench) => {
        // The port opened too late for the message, so the board gets one reset, and says it again.
        const reset = vi.spyOn(bench.device, "reset");
        const onWait = vi.fn(() => {});
        const port = Session.use(
          { ...bench.target, patience: 5500, onWait },
          async ({ description }) => description,
        );
        await expect(port).resolves.toContain("NodeMCU");
        expect([reset.mock.calls.length, onWait.mock.calls.length]).toEqual([1, 1]);
      });
    });
  }

  test("is not reset once it has said so", () => {
    const start = (folder, output) =>
      startNodemcuConsole(findProfile(ESP8266.board), folder, output, { formatTime: 3500 });
    return Bench.wired({ ...ESP8266, start }, async (bench) => {
      bench.device.reset();
      const reset = vi.spyOn(bench.device, "reset");
      await Session.use(bench.target, async () => {});
      expect(reset).not.toHaveBeenCalled();
    });
  });
});

describe.concurrent("the old application's watchdog", () => {
  const slowWork = async (session) => (await sleep(3000), session.text("return 1"));

  test("outlives Espruino's reset(), and is kicked", () =>
    Bench.wired(standIn("espruino-pico"), async (bench) => {
      await bench.store({
        ".bootcde": `E.enableWatchdog(2, false); setInterval(E.kickWatchdog, 100); print("armed")`,
      });
      await bench.powerCycle();
      bench.device.write("reset()\n");
      await until(
        () => bench.printed.split("armed").length > 2,
        () => bench.printed,
      );
      expect(await Session.use(bench.target, slowWork)).toBe("1");
    }));

  test.each([standIn("espruino-pico"), ESP8266, ESP32])("is a task's, and ends with it on $board", (kind) =>
    Bench.wired(kind, async (bench) => {
      const guarded = {
        js: `var s = require("dstar").create();
          s.every(s.task({ cost: 1, watchdog: 1000, run: function () { print("fed"); } }), 200);`,
        lua: `local s = require("dstar").create()
          s.every(s.task{ cost = 1, watchdog = 1000, run = function() print("fed") end }, 200)`,
      };
      await bench.flash(guarded[kind.language], { force: true });
      await bench.hears("fed");
      await bench.flash(`print("sec" ${kind.language === "js" ? "+" : ".."} "ond")`, SMALL);
      await bench.hears("second");
      await sleep(3000);
      expect(bench.printed).not.toMatch(/^(> )?dstar: watchdog/m);
      expect(bench.printed.split("second")).toHaveLength(2);
    }),
  );

  test("is armed again by NodeMCU's init.lua, and is stopped", () =>
    Bench.wired(ESP8266, async (bench) => {
      await bench.store({ "init.lua": `tmr.softwd(2) print("armed")` });
      await bench.powerCycle();
      await until(
        () => bench.printed.split("armed").length > 2,
        () => bench.printed,
      );
      expect(await Session.use(bench.target, slowWork)).toBe("1");
    }));
});

describe.concurrent("a Bangle.js", () => {
  const keepsItsOwn = (board) => async (bench) => {
    const own = { ".bootcde": `print("clock")`, ".varimg": "image" };
    await bench.store(own);
    const target = { ...bench.target, profile: findProfile(board) };
    vi.spyOn(bench, "target", "get").mockReturnValue(target);
    expect(await bench.flash(`print("my" + "app")`, SMALL)).toMatchObject({
      startsAtBoot: false,
      backups: [],
    });
    await bench.hears("myapp");
    await Session.use(target, async (session) => {
      for (const [name, text] of Object.entries(own)) {
        expect(await holds(session, { name, bytes: Buffer.from(text) })).toBe(true);
      }
      const { src } = JSON.parse(await session.text("return require('Storage').read('dstar.info')"));
      expect(await sizeOf(session, src)).toBeGreaterThan(0);
    });
  };

  test("keeps its boot code, and gets an app", () =>
    Bench.wired(standIn("espruino-banglejs2"), keepsItsOwn("espruino-banglejs2")));

  test("even under another board's profile", () =>
    Bench.wired(standIn("espruino-banglejs2"), (bench) => {
      bench.toBoard = (text) => text.replace("global._ds=", "process.env.BOARD='BANGLEJS2';$&");
      return keepsItsOwn("espruino-puck")(bench);
    }));
});
