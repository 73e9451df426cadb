import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { nodemcuLuacs } from "../../sim/interpreters";
import { seededRandom } from "../../sim/random";
import {
  Bench,
  ESP32,
  ESP8266,
  folderWith,
  hasSocat,
  KINDS,
  LINUX,
  linux,
  SMALL,
  STAND_IN,
  standIn,
  until,
  RETRY,
  withLfs,
} from "../fixtures/bench";
import { runHil } from "../hil";
import { readScheduler } from "../modules";
import { holds, QUIET, sizeOf, upload } from "../serial/files";
import { Session } from "../serial/session";
import { nodemcuLua53 } from "../virtual/nodemcu-console";
import { BOOT_FILE, BOOT_PAUSE } from "./boot";

/** The whole scheduler as source, for which a real ESP8266 has no heap. */
const WHOLE = { virtual: true };

vi.setConfig({ maxConcurrency: 16 });

const AWKWARD = `"quotes" 'n' \\ ]] [[ ]==] }) <<1>> %41 \${x} é 日本 🙂`;

/** Prints `word` from a job. The word is not in the source, which the console echoes. */
function application(language, word, more = "") {
  const [head, tail] = [word.slice(0, 1), word.slice(1)].map((part) => JSON.stringify(part));
  return language === "js"
    ? `var s = require("dstar").create();${more}\ns.release(s.task({ cost: 5, deadline: 60000, run: function () { print(${head} + ${tail}); } }));\n`
    : `local s = require("dstar").create() ${more}\ns.release(s.task{ cost = 5, deadline = 60000, run = function() print(${head} .. ${tail}) end })\n`;
}

const file = (name, content) => ({ name, bytes: Buffer.from(content) });
const everyByte = Buffer.from(Array.from({ length: 700 }, (_, index) => index % 256));

for (const kind of KINDS) {
  const { language } = kind;
  const appFile = language === "js" ? "dstar_app" : "dstar_app.lua";

  describe.skipIf(!hasSocat || kind.missing).concurrent(kind.title, RETRY, () => {
    test("flash, restart and hil keep every byte, and the user's files", () =>
      Bench.use(kind, async (bench) => {
        const own = [file("notes.txt", "mine"), file(BOOT_FILE[language], `print("old".concat("boot"))`)];
        await Session.use(bench.target, async (session) => {
          for (const one of own) await upload(session, one);
        });

        const code = application(language, `start ${AWKWARD}`);
        const result = await bench.flash(code, {
          ...WHOLE,
          add: [join(folderWith({ "data.bin": everyByte }), "data.bin")],
        });
        const backup = `${BOOT_FILE[language]}.bak`;
        expect(result.backups).toEqual([{ name: BOOT_FILE[language], keptAs: backup }]);
        await bench.powerCycle();
        await bench.hears(`start ${AWKWARD}\r\n`);

        // The real interpreter runs in real time, so it gets margins that a busy machine cannot spoil.
        const target = {
          ...bench.target,
          profile: { ...bench.target.profile, overhead: kind === LINUX ? 3000 : 3 },
        };
        const jobs = [0, 1, 2].map((n) => ({
          id: `j${n}`,
          release: n * 5000,
          cost: 25_000,
          deadline: 100e6 - n * 1e6,
          value: 1000,
        }));
        const options = { policy: "dstar", tolerance: 0 } as const;
        const { scenarios } = await runHil(
          target,
          [{ name: "three", jobs, mustComplete: [] }],
          options,
          QUIET,
        );
        expect(scenarios[0].checks.filter(({ passed }) => !passed)).toEqual([]);
        expect(scenarios[0].run.value).toBe(3000);
        bench.printed = "";
        await bench.hears("start ");

        await Session.use(bench.target, async (session) => {
          const expected = [
            own[0],
            file(backup, own[1].bytes),
            file(appFile, code),
            file("data.bin", everyByte),
          ];
          for (const one of expected) expect(await holds(session, one), one.name).toBe(true);
          expect(await sizeOf(session, appFile.replace("app", "hil"))).toBeUndefined();
        });
      }));

    test("a line that drops bytes both ways still gives a whole application", () =>
      Bench.use(kind, async (bench) => {
        const random = seededRandom(4);
        let dropped = 0;
        const lossy = (text) =>
          text.replace(/[^]/g, (byte) => (random() < 1 / 4000 && ++dropped ? "" : byte));
        bench.toBoard = bench.fromBoard = lossy;
        await bench.flash(application(language, "whole"), WHOLE);
        expect(dropped).toBeGreaterThan(2);
        await bench.powerCycle();
        await bench.hears("whole");
      }));

    test("a pulled cable leaves a board that boots nothing, and can be flashed again", () =>
      Bench.use(kind, async (bench) => {
        await bench.flash(application(language, "first"), SMALL);
        const second = application(language, "second", " ".repeat(2000));
        bench.when(/dstar_app',d,576|dstar_app.lua','a'/, () => bench.unplug());
        await expect(bench.flash(second, SMALL)).rejects.toThrow(`${bench.path} was unplugged`);
        await bench.powerCycle();
        await sleep(2 * BOOT_PAUSE);
        expect(bench.printed).not.toMatch(/first|second|Uncaught|PANIC/);

        await bench.plugIn();
        const { files, backups } = await bench.flash(second, SMALL);
        expect(files.filter(({ written }) => written).map(({ name }) => name)).toEqual([
          appFile,
          BOOT_FILE[language],
        ]);
        expect(backups).toEqual([]);
        await bench.hears("second");
      }));

    test("an application that crashes at every boot does not lock the user out", () =>
      Bench.use(kind, async (bench) => {
        // Espruino survives an error, so this one also starts itself again.
        const crash =
          language === "js"
            ? `setTimeout(load, 1); throw new Error("bo" + "om");`
            : `node.task.post(function() error("bo" .. "om") end)`;
        await bench.flash(crash, SMALL);
        await until(
          () => bench.printed.split("boom").length > 2,
          () => bench.printed.slice(-300),
        );
        await bench.flash(application(language, "mended"), SMALL);
        await bench.hears("mended");
      }));

    test("a reset in mid-upload is recognised", () =>
      Bench.use(kind, async (bench) => {
        bench.when(/dstar',d,576|dstar.lua','a'/, () => bench.device.reset());
        await expect(bench.flash(application(language, "x"), WHOLE)).rejects.toThrow(
          `${bench.path} restarted in mid-run`,
        );
      }));

    test("a TypeScript application runs, with the modules that it needs and the profile's margins", () =>
      Bench.use(kind, async (bench) => {
        const code = `import { create } from "dstar";
          import { greet } from "./words";
          ${language === "js" ? "declare function print(text: string): void;" : ""}
          const s = create({ policy: "dover" });
          s.release(s.task({ cost: 5, deadline: 60000, run: () => print(greet({ name: "Zoë" })) }));`;
        const words =
          "export const greet = ({ name }: { name: string }, mark = '!') => `héllo ${name}${mark}`;";
        const { files } = await bench.flash(code, WHOLE, { "words.ts": words }, "ts");
        expect(files.map(({ name }) => name.replace(".lua", "")).slice(0, -1)).toEqual([
          "dstar",
          ...(language === "js" ? ["dstar_stats", "dstar_wait"] : ["dstar_setup", "dstar_stats"]),
          "dstar_dover",
          "dstar_app",
        ]);
        await bench.hears("héllo Zoë!");
      }));
  });
}

describe.skipIf(!hasSocat).concurrent("flash", () => {
  for (const kind of [STAND_IN, ESP8266]) {
    test(`knows the boot code of 0.1.0 as its own, on ${kind.title}`, () =>
      Bench.use(kind, async (bench) => {
        const fixture = join(
          import.meta.dirname,
          "../fixtures/v1",
          kind.language === "js" ? "bootcde.txt" : "init.lua.txt",
        );
        await bench.flash(application(kind.language, "old"), SMALL);
        await bench.store({ [BOOT_FILE[kind.language]]: readFileSync(fixture, "utf8") });
        await bench.powerCycle();
        await bench.hears("old");
        expect((await bench.flash(application(kind.language, "new"), SMALL)).backups).toEqual([]);
      }));

    test(`gives create the profile's margins as defaults, on ${kind.title}`, () =>
      Bench.use(kind, async (bench) => {
        const js = kind.language === "js";
        const spy = js
          ? `exports.create = function (o) { print("given", o.overhead, o.maxStep, o.dropOverhead || "none"); };`
          : `return { create = function(o) print("given " .. o.overhead .. " " .. o.maxStep .. " " .. (o.dropOverhead or "none")) end }`;
        const scheduler = folderWith({ [`dstar.${kind.language}`]: spy });
        await bench.flash(
          js
            ? `require("dstar").create({ maxStep: 7 }); require("dstar").create({ overhead: 9 });`
            : `require("dstar").create{ maxStep = 7 } require("dstar").create{ overhead = 9 }`,
          { scheduler },
        );
        const { overhead, dropOverhead, maxStep } = bench.target.profile;
        await bench.hears(`given ${overhead} 7 ${dropOverhead}`);
        await bench.hears(`given 9 ${maxStep} none`);
      }));
  }

  test("changes nothing when the files cannot fit", () =>
    Bench.use(standIn("espruino-puck"), async (bench) => {
      await bench.flash(application("js", "old"));
      const big = application("js", "new", " ".repeat(50_000));
      await expect(bench.flash(big)).rejects.toThrow(/bytes of storage free.*Nothing was changed/);
      await bench.powerCycle();
      await bench.hears("old");
    }));

  test("notices a board that stores something else", () =>
    Bench.use(ESP8266, async (bench) => {
      bench.toBoard = (text) => {
        const path = join(bench.folder, "dstar_app.lua");
        if (text.includes("'dstar_app.lua','r')f:seek"))
          writeFileSync(path, readFileSync(path).fill("-", 0, 1));
        return text;
      };
      await expect(bench.flash(application("lua", "x"), WHOLE)).rejects.toThrow(
        /dstar_app.lua reads back .* unlike/,
      );
    }));

  test("does not boot code that the board's own Lua rejects", () =>
    Bench.use(ESP8266, async (bench) => {
      await expect(bench.flash("print(7 // 2)", WHOLE)).rejects.toThrow(
        /cannot load dstar_app.lua.*dstar_app.lua:1/,
      );
    }));

  test("takes the scheduler from LFS, if it is there", () =>
    Bench.use(withLfs(), async (bench) => {
      await expect(bench.flash(application("lua", "x"), { lfs: true })).rejects.toThrow(
        /LFS .* has no dstar/,
      );
      for (const [name, code] of readScheduler("lua")) writeFileSync(join(bench.folder, `lfs+${name}`), code);
      const { files } = await bench.flash(application("lua", "from flash"), { lfs: true });
      expect(files.map(({ name }) => name)).toEqual(["dstar_app.lua", "init.lua"]);
      await bench.hears("from flash");
    }));

  test.skipIf(!nodemcuLua53())(
    "precompiles, refuses another firmware's bytecode, and leaves none stale",
    () =>
      Bench.use(ESP32, async (bench) => {
        const luac = nodemcuLua53();
        const { files } = await bench.flash(application("lua", "bytecode"), { ...WHOLE, luac });
        expect(files.map(({ name }) => name)).toEqual([
          "dstar.lc",
          "dstar_setup.lc",
          "dstar_stats.lc",
          "dstar_app.lc",
          "init.lua",
        ]);
        await bench.hears("bytecode");
        for (const other of nodemcuLuacs()
          .filter((one) => one !== luac)
          .slice(0, 1)) {
          await expect(bench.flash("print(1)", { luac: other })).rejects.toThrow(
            /cannot load what this luac/,
          );
        }
        await bench.flash(application("lua", "source"), WHOLE);
        await Session.use(bench.target, async (session) =>
          expect(await sizeOf(session, "dstar.lc")).toBeUndefined(),
        );
      }),
  );

  test.skipIf(LINUX.missing)("breaks into an endless loop on Espruino", RETRY, () =>
    Bench.use(linux("espruino-pico"), async (bench) => {
      await bench.flash(`print("lo" + "oping"); while (true);`, SMALL);
      await bench.hears("looping");
      await bench.flash(application("js", "free"), SMALL);
      await bench.hears("free");
    }),
  );

  test.skipIf(LINUX.missing)("leaves Espruino's code in Storage, and its variables global", RETRY, () =>
    Bench.use(linux("espruino-pico"), async (bench) => {
      const long = `var total = 0; function work() { ${"total += 12345; ".repeat(500)} }`;
      await bench.flash(`${long} function onInit() { print("us" + "ed", E.getSizeOf(global.work)); }`, SMALL);
      await until(
        () => /used \d+\r/.test(bench.printed),
        () => bench.printed,
      );
      // In RAM, its 8,000 characters would take hundreds of blocks.
      expect(Number(/used (\d+)/.exec(bench.printed)[1])).toBeLessThan(10);
    }),
  );
});
