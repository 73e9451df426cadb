/** Runs the examples of docs/boards.md and docs/hil.md, each on a virtual board. */
import { execSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { packageFile } from "../sim/paths";
import { dstar, folderWith } from "./fixtures/bench";
import { roomFor } from "./hil/parts";
import { findProfile } from "./profiles";
import { nodemcuLua53 } from "./virtual/nodemcu-console";

const pages = ["boards", "hil"]
  .map((page) => readFileSync(packageFile("docs", `${page}.md`), "utf8"))
  .join("\n");
const blocks = (language) =>
  [...pages.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)\n\`\`\``, "gm"))].map(([, code]) => code);

test.concurrent.for(blocks("sh"))("%s", async (block, { skip }) => {
  const folder = folderWith({
    "app.lua": `require("dstar").create()`,
    "jobs.csv": "release,cost,deadline\n0,20,200\n5,10,150\n",
  });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(packageFile(), join(folder, "node_modules", "dstar-scheduler"));
  symlinkSync(packageFile("examples"), join(folder, "examples"));
  if (block.includes("luac.cross")) symlinkSync(nodemcuLua53() ?? skip(), join(folder, "luac.cross"));
  const env = { ...process.env, ESPRUINO_BIN: "", PATH: folder + delimiter + process.env.PATH };

  for (const line of block.split("\n")) {
    const [program, ...words] = line
      .replace(/ --port \S+| --virtual/, "")
      .replace(/^dstar (flash|monitor|hil|calibrate)\b/, "$& --virtual --timeout 60")
      .split(" ");
    if (program !== "dstar") execSync(line, { cwd: folder, env });
    else {
      const { status, stdout, stderr } = await dstar(words, folder, env);
      expect(status, stdout + stderr).toBe(0);
      expect(stdout).not.toMatch(/Uncaught|PANIC|dstar: error/);
    }
  }
});

test("the profile is valid, and the limits are as stated", () => {
  expect(findProfile(join(folderWith({ "p.json": blocks("json")[0] }), "p.json")).name).toBe("my-board");
  const [small, puck, large] = ["nodemcu-esp8266", "espruino-puck", "espruino-rp2040"].map((name) =>
    roomFor(findProfile(name)),
  );
  expect(pages.replaceAll("\n", " ")).toContain(
    `${small} jobs on an ESP8266, ${puck} on a Puck.js and ${large.toLocaleString("en")} on`,
  );
});
