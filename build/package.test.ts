/** Installs the package as users do, from a copy of this tree. It needs the npm registry, or npm's cache. */
import { execFile, execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { packageFile } from "../sim/paths";

const scratch = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "dstar-package-")));
const clone = join(scratch, "clone");
const tarball = join(scratch, "dstar.tgz");
afterAll(() => fs.rmSync(scratch, { recursive: true }));

const readJson = (...path) => JSON.parse(fs.readFileSync(join(...path), "utf8"));
const env = { ...process.env, npm_config_prefer_offline: "true", npm_config_audit: "false" };

async function run(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env })).stdout;
  } catch (error) {
    throw new Error(`${error.message}${error.stdout ?? ""}`, { cause: error });
  }
}

function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
    fs.writeFileSync(join(folder, name), typeof text === "string" ? text : JSON.stringify(text));
  }
}

let packed;
let versionAfterInstall;

beforeAll(async () => {
  // Uncommitted work is copied too, so that a fault shows before it is committed.
  const listing = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  for (const name of execFileSync("git", listing, { cwd: packageFile(), encoding: "utf8" }).split("\0")) {
    if (name && fs.existsSync(packageFile(name))) fs.cpSync(packageFile(name), join(clone, name));
  }
  const identity = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"];
  await run(clone, "git", "init", "--quiet");
  await run(clone, "git", "add", ".");
  await run(clone, "git", ...identity.flatMap((setting) => ["-c", setting]), "commit", "-qnm", "Copy");

  writeFiles(clone, { "dist/chunks/stale.js": "", "dist/espruino/dstar_stale.js": "" });
  await run(clone, "npm", "ci");
  versionAfterInstall = await run(clone, "dist/cli/dstar.js", "--version");
  // That has just run the build which packing would.
  const [{ filename, files }] = JSON.parse(
    await run(clone, "npm", "pack", "--json", "--ignore-scripts", "--foreground-scripts=false"),
  );
  fs.renameSync(join(clone, filename), tarball);
  packed = files.map(({ path }) => path);
}, 900_000);

it("has a command that runs straight after npm ci", () => {
  expect(versionAfterInstall.trim()).toBe(readJson(clone, "package.json").version);
});

it("packs nothing stale, and none of its own tests", () => {
  expect(packed).toContain("dist/cli/dstar.js");
  const ours = packed.filter((path) => !path.startsWith("cli/starter/"));
  expect(ours.filter((path) => /stale|\.test\.|_spec\.|fixtures/.test(path))).toEqual([]);
});

it("depends on exactly the packages that its code loads", () => {
  const loads = /(?:\bfrom |\bimport\(|\(import\.meta\.url\)\()"((?:@[\w-]+\/)?\w[\w:-]*)[\w/.-]*"/g;
  const names = packed
    .filter((path) => /^dist\/(chunks|cli|sim)\/.*\.js$/.test(path))
    .flatMap((path) => [...fs.readFileSync(join(clone, path), "utf8").matchAll(loads)])
    .map(([, name]) => name)
    .filter((name) => !isBuiltin(name));
  expect(new Set(names)).toEqual(new Set(Object.keys(readJson(clone, "package.json").dependencies)));
});

it("has a lockfile that names no registry", () => {
  const { packages } = readJson(packageFile("package-lock.json"));
  expect(Object.keys(packages).filter((name) => packages[name].resolved)).toEqual([]);
});

const TYPESCRIPT = {
  "espruino.ts": `
    import { create } from "dstar";
    const scheduler = create();
    const count = scheduler.task<number>({ cost: 20, deadline: 100, run: (step, last) => step < last });
    scheduler.every(count, 100, 1);
    // @ts-expect-error
    export const wrong = () => scheduler.release(count, "1");`,
  "nodemcu.ts": `
    import { create } from "dstar";
    import steps = require("dstar_steps");
    declare const coroutine: { yield(this: void): void };
    const scheduler = create();
    const run = steps(() => coroutine.yield());
    scheduler.every(scheduler.task({ cost: 10, deadline: 100, run }), 100);
    // With its arguments shifted by a hidden self, this would never end.
    scheduler.every(scheduler.task({ cost: 10, deadline: 100, run: (step) => step !== 0 }), 100);
    // @ts-expect-error
    const wrong = () => scheduler.task({ cost: "20", run });`,
  "host.mts": `
    import { readWorkload, simulate, type Run } from "dstar-scheduler";
    import type { Scheduler } from "dstar-scheduler/espruino";
    import type { Stats } from "dstar-scheduler/nodemcu";
    export const run: Run = simulate(readWorkload("jobs.csv"), { policy: "dstar" });
    export const stats = (scheduler: Scheduler): Stats => scheduler.stats();
    // @ts-expect-error
    simulate(readWorkload("jobs.csv"), { policy: "fifo" });`,
};

describe.each([
  ["npm pack", tarball],
  ["a git URL", `git+${pathToFileURL(clone)}`],
])("installed from %s", (name, source) => {
  if (source !== tarball && !process.env.GIT_INSTALL)
    return it.skip("needs GIT_INSTALL=1, for a second build");
  const folder = join(scratch, name);
  const installed = join(folder, "node_modules/dstar-scheduler");
  const example = (file) => join(installed, "examples", file);
  const dstar = (...args) => run(folder, "node_modules/.bin/dstar", ...args);
  const json = async (...args) => JSON.parse(await dstar(...args, "--json"));

  beforeAll(async () => {
    fs.mkdirSync(folder);
    await run(folder, "npm", "install", "--prefix", folder, source);
  }, 900_000);

  it("holds every packed file, as it was built", () => {
    const differs = (path) =>
      !fs.readFileSync(join(installed, path)).equals(fs.readFileSync(join(clone, path)));
    expect(packed.filter(differs)).toEqual([]);
  });

  it("runs and compares workloads", async () => {
    const domino = example("workloads/domino.csv");
    expect((await json("sim", domino, "--policy", "edf", "--engine", "lua")).value).toBe(40);
    expect(await json("compare", domino)).toMatchObject({ optimum: 160, exact: true });
  });

  it("starts a project in place, and one elsewhere that depends on the same source", async () => {
    await dstar("init");
    expect(await run(folder, process.execPath, "--test")).toMatch(/pass 2/);
    await dstar("init", "other");
    const declared = readJson(folder, "other/package.json").devDependencies["dstar-scheduler"];
    expect(declared).toBe(source === tarball ? `file:${tarball}` : source);
  });

  // The two hold the same files, so the rest is tried on one.
  if (source !== tarball) return;

  it.each([
    ["oven.js", "espruino-esp32c3"],
    ["oven.lua", "nodemcu-esp8266"],
  ])("simulates, draws and flashes %s", async (file, board) => {
    const options = ["--script", example("alarms.json"), "--html", "run.html"];
    expect((await json("sim", example(file), ...options)).jobs.length).toBeGreaterThan(400);
    expect(fs.readFileSync(join(folder, "run.html"), "utf8")).toContain(file);
    expect(await dstar("flash", example(file), "--board", board, "--virtual")).toContain(board);
  });

  it("exports the Node API, the board builds and the busted helper", async () => {
    const program = `
      import { existsSync } from "node:fs";
      import { readWorkload, simulate } from "dstar-scheduler";
      const run = simulate(readWorkload(process.argv[1]), { policy: "edf" });
      const has = (part) => existsSync(new URL(import.meta.resolve("dstar-scheduler/" + part)));
      console.log(run.value, ["espruino", "nodemcu", "busted"].filter(has).join());`;
    const args = ["--input-type=module", "-e", program, example("workloads/domino.csv")];
    expect(await run(folder, process.execPath, ...args)).toMatch(/40000.* espruino,nodemcu,busted/);
  });

  it("has declarations for Node, and for a TypeScript application on either board", async () => {
    writeFiles(folder, TYPESCRIPT);
    async function check(file, options) {
      const compilerOptions = { strict: true, noEmit: true, types: [], lib: ["es2022"], ...options };
      writeFiles(folder, { "check.json": { compilerOptions, files: [file] } });
      await run(folder, "node_modules/.bin/tsc", "-p", "check.json");
    }
    await check("host.mts", { module: "nodenext" });
    const [, advised] = /```json\n(.*?)```/s.exec(fs.readFileSync(join(installed, "docs/api.md"), "utf8"));
    for (const board of ["espruino-pico", "nodemcu-esp32"]) {
      const [platform] = board.split("-");
      await check(`${platform}.ts`, JSON.parse(advised.replace("espruino", platform)).compilerOptions);
      const result = await json("sim", `${platform}.ts`, "--board", board, "--until", "950");
      expect(result).toMatchObject({ value: 200, offered: 200 });
    }
  });
});

describe("installed globally", () => {
  const prefix = join(scratch, "global");
  beforeAll(() => run(scratch, "npm", "install", "--global", "--prefix", prefix, tarball), 900_000);

  it.each([
    ["espruino", /pass 2/],
    ["nodemcu", /4 successes/],
  ])("starts a project for %s whose tests pass", async (platform, passed) => {
    await run(scratch, join(prefix, "bin/dstar"), "init", platform, "--platform", platform);
    const project = join(scratch, platform);
    await run(project, "npm", "install");
    expect(await run(project, "npm", "test")).toMatch(passed);
    expect(await run(project, "npm", "run", "sim")).toContain("report");
  });

  it.each([
    [
      "espruino-rp2040",
      `import * as Storage from "Storage"; Storage.write("a", "b"); print(Storage.read("a"));`,
    ],
    [
      "nodemcu-esp32",
      `tmr.create().alarm(50, tmr.ALARM_SINGLE, () => print((sjson.decode('["b"]') as string[])[0]));`,
    ],
  ])("starts a TypeScript project for %s that an editor understands", async (board, more) => {
    await run(scratch, join(prefix, "bin/dstar"), "init", board, "--board", board, "--typescript");
    const project = join(scratch, board);
    await run(project, "npm", "pkg", "set", "type=commonjs");
    await run(project, "npm", "install");
    expect(await run(project, "npm", "test")).toMatch(/pass 2/);
    fs.appendFileSync(join(project, "app.ts"), more);
    await run(project, join(clone, "node_modules/.bin/tsc"));
    expect(await run(project, "npx", "dstar", "flash", "app.ts", "--board", board, "--virtual")).toContain(
      "\n  b\n",
    );
  });
});

describe("the prepare script", () => {
  const folder = join(scratch, "unpacked");
  const prepare = () => run(folder, "npm", "run", "--silent", "prepare");
  beforeAll(async () => {
    fs.mkdirSync(folder);
    await run(folder, "tar", "-xzf", tarball, "--strip-components=1");
  });

  it("does nothing in an installed copy, and names the cure where it has sources but no tools", async () => {
    expect(await prepare()).toBe("");
    writeFiles(folder, { "build/main.ts": "" });
    await expect(prepare()).rejects.toThrow("npm pack URL");
  });
});
