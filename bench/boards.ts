/** The figures of docs/boards.md: what a refresh of monitor costs, and the RAM that code takes on an ESP32. */
import { flash, planFlash } from "../boards/flash";
import { readScheduler } from "../boards/modules";
import { READERS } from "../boards/monitor/reader";
import { findProfile } from "../boards/profiles";
import { QUIET } from "../boards/serial/files";
import { withVirtualBoard } from "../boards/virtual";
import { espruinoBin, findLua } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { countBetweenMarks, MARK } from "./callgrind";
import { espruinoModules, type Interpreter } from "./script";

const REQUESTS = 20;

const SET_UP = {
  js: `${espruinoModules()}
    require("dstar").create().task({ name: "control", cost: 5, deadline: 50, run: function () {} });`,
  lua: `dofile(${JSON.stringify(packageFile("sim/virtual/dstar_board.lua"))}).new()
    local eval = function(code) (loadstring or load)(code)() end
    require("dstar").create().task{ name = "control", cost = 5, deadline = 50, run = print }`,
};

/** Instructions to compile and run the request for one task. */
function countRequest(interpreter: Interpreter): number {
  const { language } = interpreter;
  const { install, request } = READERS[language];
  const run = (line: string) => `eval(${JSON.stringify(line.split("\x10").at(-1))});`;
  const mark = MARK[language].statement;
  const requests = Array<string>(REQUESTS).fill(run(request("~d123456:123", 0)));
  const script = [SET_UP[language], ...install.map(run), mark, ...requests, mark, ...requests, mark];
  const files = [...readScheduler(language)].map(([name, code]) => [`${name}.${language}`, code.toString()]);
  const counts = countBetweenMarks(interpreter, `${script.join("\n")}\nprint("finished")`, {
    files: Object.fromEntries(files),
  });
  return Math.round(counts[1] / REQUESTS);
}

/** Blocks in use once the starter has begun. */
async function countBlocks(board: string): Promise<string> {
  const profile = findProfile(board);
  const plan = await planFlash(packageFile("cli/starter/espruino/app.js"), profile, {});
  const report = 'var m=process.memory();print(m.usage,"blocks of",m.blocksize,"bytes")';
  plan.own[0].bytes = Buffer.concat([plan.own[0].bytes, Buffer.from(report)]);
  return (await withVirtualBoard(profile, {}, (target) => flash(target, plan, QUIET))).output;
}

const espruino = espruinoBin();
if (!espruino) throw new Error("set ESPRUINO_BIN");
for (const interpreter of [
  { name: "Espruino", program: espruino, language: "js" },
  { name: "Lua 5.1", program: findLua("5.1"), language: "lua" },
] as const) {
  console.log(`${interpreter.name}: ${countRequest(interpreter)} instructions to read one task`);
}
for (const board of ["espruino-pico", "espruino-esp32"])
  console.log(`The starter on ${board}: ${await countBlocks(board)}`);
