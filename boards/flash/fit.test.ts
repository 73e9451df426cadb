/** What flash asks of a board before it writes. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { nodemcuLuacs } from "../../sim/interpreters";
import {
  Bench,
  ESP8266,
  folderWith,
  LINUX,
  linux,
  SMALL,
  STAND_IN,
  standIn,
  until,
  released,
  RETRY,
  withLfs,
} from "../fixtures/bench";
import { readScheduler } from "../modules";
import { findProfile } from "../profiles";
import { isOlder, Session } from "../serial/session";
import { startEspruinoConsole } from "../virtual/espruino-console";
import { startNodemcuConsole } from "../virtual/nodemcu-console";
import { buildImage } from "./lfs";
import { memoryFor } from "./memory";
import { planFlash } from "./plan";

vi.setConfig({ maxConcurrency: 16 });

async function refuses(bench, flashing, message) {
  const contents = () =>
    readdirSync(bench.folder).flatMap((name) => {
      if (name === "storage.json") return JSON.parse(readFileSync(join(bench.folder, name), "utf8"));
      return name === "+compiled" ? [] : name;
    });
  const before = contents();
  await expect(flashing()).rejects.toThrow(message);
  expect(contents()).toEqual(before);
}

const withMemory = (kind, memory) => ({
  ...kind,
  start: (folder, output) =>
    (kind.language === "js" ? startEspruinoConsole : startNodemcuConsole)(
      { ...findProfile(kind.board), memory },
      folder,
      output,
    ),
});

describe.concurrent("modules", () => {
  for (const kind of [STAND_IN, LINUX, ESP8266]) {
    const js = kind.language === "js";
    const [builtIn, code] = js ? ["Storage", "exports.n = 4"] : ["gpio", "return { n = 4 }"];

    test.skipIf(kind.missing)(`come from modules/, the firmware or the board, on ${kind.title}`, RETRY, () =>
      Bench.wired(kind, async (bench) => {
        await bench.store({ [js ? "there" : "there.lua"]: code });
        await refuses(
          bench,
          () => bench.flash(`\nrequire("DHT22")`, SMALL),
          /app.\w+:2: require\("DHT22"\): no such module/,
        );
        const guarded = js ? `try { require("gone"); } catch (e) {}` : `pcall(require, "gone")`;
        const { files } = await bench.flash(
          `${guarded}\nrequire("${builtIn}");\nprint(require("there").n * require("mine").n * 1000)`,
          SMALL,
          { [`modules/mine.${kind.language}`]: code, [`${builtIn}.${kind.language}`]: "fake()" },
        );
        await bench.hears("16000");
        expect(files.map(({ name }) => name).join()).not.toContain(builtIn);
        expect(bench.said.join("\n")).toMatch(/require\("gone"\).*Going on[^]*Left out/);
      }),
    );
  }

  test("a name is never typed into the console as code", () =>
    Bench.wired(STAND_IN, async (bench) => {
      await refuses(
        bench,
        () => bench.flash(`require("')||print('in'+'jected')||('")`, SMALL),
        "no such module",
      );
      expect(bench.printed).not.toContain("injected");
    }));

  test("a file for dofile must be on the board, or be added", () =>
    Bench.wired(ESP8266, (bench) =>
      refuses(
        bench,
        () => bench.flash(`dofile("set.lua")`, SMALL, { "set.lua": "" }),
        /no such file. Give it with --add/,
      ),
    ));

  test("a file that is named like a module which this firmware lacks may be a stand-in", () =>
    Bench.wired(STAND_IN, (bench) =>
      refuses(
        bench,
        () => bench.flash(`require("Flash")`, SMALL, { "Flash.js": "" }),
        "move it to stand-ins/",
      ),
    ));
});

describe.concurrent("firmware", () => {
  test("versions compare as numbers", () => {
    expect(["1v99", "2v05", "2v20.104"].map((one) => isOlder(one, "2v21"))).not.toContain(false);
    expect(["2v21", "2v100", "3v00", "2v9", "", "stand-in"].map((one) => isOlder(one, "2v21"))).not.toContain(
      true,
    );
  });

  test.for([
    ["2v10", /Espruino 2v10, and dstar needs 2v21 or later/],
    ["1v99", /Espruino 1v99, which is too old/],
  ])("Espruino %s is refused", ([version, message]) =>
    Bench.wired(STAND_IN, (bench) => {
      bench.toBoard = (text) => text.replace('+process.version+">>', `+"${version}"+">>`);
      return refuses(bench, () => bench.flash("print(1)", SMALL), message);
    }),
  );

  test("NodeMCU 2.2 is refused, unless forced", () =>
    Bench.wired(ESP8266, async (bench) => {
      await bench.store({ "init.lua": `rawset(node, "info", function() return 2, 2, 1 end)` });
      await bench.powerCycle();
      await refuses(bench, () => bench.flash("print(1)", SMALL), "NodeMCU 2.2, and dstar needs 3.0");
      expect((await bench.flash("print(1)", { ...SMALL, force: true })).crashed).toBe(false);
    }));
});

describe.concurrent("RAM", () => {
  test("too little is refused, with the figures", async () => {
    await Bench.wired(withMemory(STAND_IN, 400), (bench) =>
      refuses(
        bench,
        () => bench.flash("print(1)"),
        /has 400 blocks of RAM free, and this needs at least [\d,]+\..*ESP32.enableBLE\(false\).* erases the boot code/,
      ),
    );
    await Bench.wired(withMemory(ESP8266, 16), (bench) =>
      refuses(
        bench,
        () => bench.flash("print(1)"),
        /16,384 bytes of heap free, .* --lfs --luac luac.cross --partition. To get luac.cross, see https/,
      ),
    );
  });

  test("the application's data counts, and what it loads once it runs is warned of", () =>
    Bench.wired(withMemory(standIn("espruino-pico"), 2000), async (bench) => {
      await refuses(
        bench,
        () => bench.flash("var samples = new Float32Array(6500);"),
        /has 2,000 blocks of RAM free, and this needs at least 2,[23]\d\d\. Make the application smaller/,
      );
      await bench.flash(`setTimeout(function () { global.samples = new Float32Array(5000); }, 500);`);
      expect(bench.said.join()).toMatch(/RAM may run out: .* up to 1,[78]\d\d/);
    }));

  test("an application that only the real board can run is weighed without its data", async () => {
    const least = async (code) => {
      const plan = await planFlash(
        join(folderWith({ "a.js": code }), "a.js"),
        findProfile("espruino-pico"),
        {},
      );
      return (await memoryFor(plan, findProfile("espruino-pico"), { blockSize: 13, holdsCode: false })).least;
    };
    const create = `var s = require("dstar").create({ policy: "triage" });`;
    expect((await least(`Exotic.start(); ${create}`)) / (await least(create))).toBeCloseTo(1, 1);
  });

  for (const board of ["espruino-pico", "espruino-esp32"]) {
    test.skipIf(LINUX.missing).for(["dstar", "triage"])(
      `what %s needs on ${board} is within 10% of what the real interpreter takes`,
      RETRY,
      (policy) =>
        Bench.wired(linux(board), async (bench) => {
          const code = `var s = require("dstar").create({ policy: "${policy}" });
          for (var i = 0; i < 3; i++) s.every(s.task({ cost: 5, deadline: 9000, run: function () {} }), 9000);
          setTimeout(function () { var m = process.memory(); print("used", m.usage, m.blocksize); }, 100);`;
          await bench.flash(code);
          await until(
            () => /used \d+ \d+\r/.test(bench.printed),
            () => bench.printed,
          );
          const [used, blockSize] = /used (\d+) (\d+)/.exec(bench.printed).slice(1).map(Number);
          const plan = await planFlash(join(folderWith({ "a.js": code }), "a.js"), findProfile(board), {});
          const { least } = await memoryFor(plan, findProfile(board), {
            blockSize,
            holdsCode: board === "espruino-esp32",
          });
          expect(Math.abs(least / used - 1)).toBeLessThan(0.1);
        }),
    );
  }
});

describe.concurrent("--lfs --luac", () => {
  /** Writes its input's text where the output belongs, which is enough for a virtual board. */
  const folder = folderWith();
  const pretend = join(folder, "luac");
  const script = `while [ "$1" != -o ]; do shift; done; out=$2; shift 3; { printf '\\033Lua'; cat "$@"; } >"$out"`;
  writeFileSync(pretend, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
  const options = { lfs: true, luac: pretend };
  const inLfs = (bench) =>
    readdirSync(bench.folder)
      .filter((name) => name.startsWith("lfs+"))
      .sort()
      .join(" ");
  const APP = `local s = require("dstar").create{ policy = "edf" }
    s.release(s.task{ cost = 5, deadline = 60000, run = function() print("from " .. "flash") end })`;

  test.for([pretend, ...nodemcuLuacs()].map((luac, index) => [index, luac]))(
    "fills a new board's LFS, once (%i)",
    ([, luac]) =>
      Bench.wired(withLfs(), async (bench) => {
        const { files } = await bench.flash(APP, { lfs: true, luac });
        await bench.hears("from flash");
        expect(files.map(({ name }) => name)).toEqual(["dstar_app.lc", "init.lua"]);
        expect(inLfs(bench)).toMatch(/^lfs\+dstar .*lfs\+dstar_edf /);
        expect(inLfs(bench)).not.toContain("dover");
        expect(readdirSync(bench.folder)).not.toContain("dstar_lfs.img");
        if (luac !== pretend) return;
        bench.said = [];
        await bench.flash(APP, options);
        expect(bench.said.join()).not.toContain("Loading");
      }),
  );

  test("first gets rid of an application that holds the heap that loading needs", () =>
    Bench.wired(withLfs(), async (bench) => {
      await bench.store({ "init.lua": `dofile("big.lua")` });
      writeFileSync(join(bench.folder, "big.lua"), "x = 1\n".repeat(2500));
      const reload = (session) => session.text("return node.LFS.reload('big.lua')");
      expect(await Session.use(bench.target, reload)).toBe("Memory allocation error");
      await bench.flash(`print("lo" .. "aded")`, { ...options, ...SMALL });
      await bench.hears("loaded");
    }));

  test.for([
    [ESP8266, /has no LFS partition. Add --partition/],
    [withLfs(64), /takes [\d,]+ bytes, .* partition of 64. Add --partition/],
    [released(20200610), /needs NodeMCU's release of 2020-09-10 or later/],
  ])("refuses with the way forward: %#", ([kind, message]) =>
    Bench.wired(kind, (bench) => refuses(bench, () => bench.flash(APP, options), message)),
  );

  const MINE = { "log/a b.txt": "é\0".repeat(300), empty: "", "init.lua": "x = 1" };
  const filesIn = (folder) =>
    Object.fromEntries(
      readdirSync(folder)
        .filter((name) => !/^(\+|lfs\+|dstar|init.lua$)/.test(name))
        .map((name) => [
          name.replace(/\+|%2F/, "/").replace(".bak", ""),
          readFileSync(join(folder, name), "utf8"),
        ]),
    );

  test.for([ESP8266, withLfs(0x10000)])("--partition makes one, and keeps every file: %#", (kind) =>
    Bench.wired(kind, async (bench) => {
      await bench.store(MINE);
      const backups = folderWith();
      await bench.flash(APP, { ...options, partition: true, backups });
      await bench.hears("from flash");
      expect(readFileSync(join(bench.folder, "+partitions"), "utf8")).toBe(
        `return ${0x20000}, ${0xa0000}, ${0x64000}`,
      );
      expect([filesIn(bench.folder), filesIn(join(backups, ...readdirSync(backups)))]).toEqual([MINE, MINE]);
      bench.said = [];
      await bench.flash("print(1)", { ...options, ...SMALL, partition: true, backups });
      expect(bench.said.join()).not.toContain("partition");
    }),
  );

  test("--partition says where the files are if it is cut short", () =>
    Bench.wired(ESP8266, async (bench) => {
      await bench.store(MINE);
      const backups = folderWith();
      bench.when(/'empty','w'/, () => bench.device.reset());
      await expect(bench.flash(APP, { ...options, partition: true, backups })).rejects.toThrow(
        `safe in ${backups}`,
      );
      expect(filesIn(join(backups, ...readdirSync(backups)))).toEqual(MINE);
    }));

  test.for([
    ["big", 400_000, /bytes of storage free.*Nothing was changed/],
    ["it's", 1, /"it's", which dstar cannot copy/],
  ])("--partition refuses to lose the file %s", ([name, size, message]) =>
    Bench.wired(ESP8266, async (bench) => {
      writeFileSync(join(bench.folder, name), Buffer.alloc(size));
      await bench.powerCycle();
      await refuses(bench, () => bench.flash(APP, { ...options, partition: true }), message);
    }),
  );

  test.for(nodemcuLuacs())("has room for every module in the 128 KB that the docs ask for (%s)", (luac) => {
    const all = [...readScheduler("lua")].map(([name, bytes]) => ({ name: `${name}.lua`, bytes }));
    expect(buildImage(luac, all).size).toBeLessThanOrEqual(128 * 1024);
  });

  test("asks for a partition that the image fits", () =>
    Bench.wired(withLfs(), async (bench) => {
      const verbose = join(folder, "verbose");
      writeFileSync(verbose, `#!/bin/sh\n${script}\necho "Image size: 78000"\n`, { mode: 0o755 });
      await bench.store({ "init.lua": "node.LFS.config.lfs_size = 65536" });
      await refuses(bench, () => bench.flash(APP, { lfs: true, luac: verbose }), "to take 128 KB");
    }));

  test("erases none of the user's own modules, unless forced", () =>
    Bench.wired(withLfs(), async (bench) => {
      const small = { ...options, ...SMALL };
      await bench.store({ "lfs/mine": "return 4321" });
      await refuses(bench, () => bench.flash("print(1)", small), "holds mine, which a new image would erase");
      await bench.store({ "lfs/dstar": "return {}" });
      await bench.flash(`print(2 * require "mine")`, small);
      await bench.hears("8642");
      expect(inLfs(bench)).toBe("lfs+dstar lfs+mine");
      await bench.flash("print(1)", { ...small, force: true });
      expect(inLfs(bench)).toBe("lfs+dstar lfs+dstar_stamp");
    }));

  test("--lfs alone refuses an image that lacks a module", () =>
    Bench.wired(withLfs(), async (bench) => {
      await bench.store({
        "lfs/dstar": "return {}",
        "lfs/dstar_setup": "return {}",
        "lfs/dstar_stats": "return {}",
      });
      await refuses(bench, () => bench.flash(APP, { lfs: true }), /LFS .* has no dstar_edf/);
    }));

  test("says so if the board does not take the image", () =>
    Bench.wired(withLfs(), async (bench) => {
      bench.toBoard = (text) => {
        if (text.includes("LFS.reload")) writeFileSync(join(bench.folder, "dstar_lfs.img"), "spoilt");
        return text;
      };
      await expect(bench.flash("print(1)", { ...options, ...SMALL })).rejects.toThrow(
        /did not load .* header signature/,
      );
    }));
});
