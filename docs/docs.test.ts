/** Runs the examples of the README and the API page, and follows the links of every page. */
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, it } from "vitest";
import { findProfile } from "../boards/profiles";
import { packageFile } from "../sim/paths";
import { bootApplication, runApplication } from "../sim/virtual";

const folder = fs.mkdtempSync(join(tmpdir(), "dstar-docs-"));
afterAll(() => fs.rmSync(folder, { recursive: true }));

const FENCE = /^```(\w*)\n(.*?)^```$/gms;
const read = (page) => fs.readFileSync(packageFile(page), "utf8");
const prose = (page) => read(page).replace(FENCE, "");
const blocks = (page) => [...read(page).matchAll(FENCE)].map(([, language, code]) => ({ language, code }));
const manual = fs
  .readdirSync(packageFile("docs"))
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);

function save(name, code) {
  fs.writeFileSync(join(folder, name), code);
  return join(folder, name);
}

describe("links", () => {
  const links = (page) =>
    [
      ...prose(page)
        .replace(/`[^`]*`/g, "")
        .matchAll(/\]\(([^)\s]+)\)/g),
    ]
      .map(([, target]) => target)
      .filter((target) => !/^\w+:/.test(target));
  const anchors = (page) =>
    [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\p{L}\d _-]/gu, "")
        .replaceAll(" ", "-"),
    );

  it.each(["README.md", "examples/README.md", ...manual])("of %s lead somewhere", (page) => {
    const broken = links(page).filter((link) => {
      const [path, anchor] = link.split("#");
      const target = path ? join(dirname(page), path) : page;
      return !fs.existsSync(packageFile(target)) || (anchor && !anchors(target).includes(anchor));
    });
    expect(broken).toEqual([]);
  });

  it("of the README's table cover the manual", () => {
    const listed = [...read("README.md").matchAll(/^\| \[.*?\]\((docs\/.*?)\)/gm)].map(([, page]) => page);
    expect(listed.sort()).toEqual(manual.toSorted());
  });
});

describe("the README", () => {
  const app = save("app.js", blocks("README.md").find(({ language }) => language === "js").code);
  fs.cpSync(packageFile("examples"), join(folder, "examples"), { recursive: true });

  it("has an application that sheds logs, and keeps control", async () => {
    const script = { pins: [{ pin: "BTN1", at: 100, every: 55, count: 30 }] };
    const { stats, output } = await runApplication(app, { until: 2_000_000, script });
    expect(stats.control).toMatchObject({ completed: 40, dropped: 0 });
    expect(output).toContain("part 5");
    expect(stats.log.lost).toBeGreaterThan(0);
  });

  const commands = ["README.md", "examples/README.md"]
    .flatMap(blocks)
    .flatMap(({ code }) => code.match(/^dstar [^#\n]*/gm) ?? []);

  it.each(commands)("has a command that works: %s", (command) => {
    const args = command
      .replace(/--port \S+/, "--virtual")
      .trim()
      .split(/ +/)
      .slice(1);
    const { status, stdout, stderr } = spawnSync(
      process.execPath,
      [packageFile("dist/cli/dstar.js"), ...args],
      {
        cwd: folder,
        encoding: "utf8",
      },
    );
    expect(status, stdout + stderr).toBe(0);
    expect(stdout).not.toBe("");
  });
});

describe("the API page", () => {
  const PAGE = "docs/api.md";
  const BOARDS = {
    js: ["espruino-pico"],
    lua: ["nodemcu-esp8266", "nodemcu-esp32"],
    ts: ["espruino-pico", "nodemcu-esp8266"],
  };
  // What an example prints is the next block of text.
  const examples = blocks(PAGE).flatMap(({ language, code }, index, all) =>
    (BOARDS[language] ?? []).map((board) => {
      const printed = all.slice(index).find((block) => block.language === "text").code;
      return { name: `block${index}.${language}`, board, code, printed };
    }),
  );

  it.each(examples)("says what $name prints on $board", async ({ name, board, code, printed }) => {
    const { output } = await runApplication(save(name, code), {
      board: findProfile(board),
      until: 1_000_000,
    });
    expect(output).toEqual(printed.trimEnd().split("\n"));
  });

  it("names every member and drop reason of the declarations", () => {
    const api = read("firmware/api.ts").replace(/^export type TraceListener.*?^\)/ms, "");
    const members = [...api.matchAll(/^ {2}([a-z]\w*)\??[:(<]/gm)].map(([, name]) => name);
    const reasons = [...api.matchAll(/^ {2}\| "(\w+)"/gm)].map(([, name]) => name);
    expect([members, reasons]).toEqual([expect.arrayContaining(["cost"]), expect.arrayContaining(["full"])]);
    const isMissing = (name) => !new RegExp(`\`${name}[\`(]`).test(prose(PAGE));
    expect([...members, ...reasons].filter(isMissing)).toEqual([]);
  });

  const limits = [...read(PAGE).matchAll(/^\| (`.*`) +\| ([\d.]+) +\| ([\d,]+)/gm)].flatMap(
    ([, names, low, high]) =>
      names.match(/\w+/g).map((name) => [name, Number(low), Number(high.replaceAll(",", ""))]),
  );

  it.each(limits)("gives the limits of %s", async (name, low, high) => {
    const code = `function attempt(given) {
      var s = require("dstar").create(Object.assign({ policy: "dover" }, given));
      var task = s.task(Object.assign({ cost: 1, deadline: 9, run: function () {} }, given));
      s.every(task, "period" in given ? given.period : 9, 0, given);
      s.after(task, given.delay || 0);
      s.watch(task, D4, "both", 0, given);
    }`;
    const { attempt } = (await bootApplication(save("limits.js", code))).board.global;
    attempt({ [name]: low });
    attempt({ [name]: high });
    for (const amount of [-1, high + 1]) {
      expect(() => attempt({ [name]: amount })).toThrow(new RegExp(`${name} .*${high}`));
    }
  });

  it("says how deep refusals call onDrop", async () => {
    const code = `var s = require("dstar").create();
      var task = s.task({ cost: 9, deadline: 1, run: print, onDrop: () => { print("again"); s.release(task); } });
      s.release(task);`;
    const { output, stats } = await runApplication(save("nested.js", code), { until: 1_000_000 });
    expect(prose(PAGE)).toMatch(/nested\s+four\s+callbacks\s+deep/);
    expect([output.length, stats.task.infeasible]).toEqual([4, 5]);
  });
});
