/** Runs dstar_pipe.lua under a real Lua: a plan goes down its input, and a Collector's calls come back. */
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { InputError, RunError } from "../errors";
import { findLua } from "../interpreters";
import { packageFile } from "../paths";
import { printable } from "../workload/wording";
import type { Collector } from "./collector";
import type { Plan, Program } from "./plan";
import { type Replay, toLine } from "./replay";

/** A function of the Collector or of the Traffic, or news of the run itself. */
type Message = keyof Collector | "add" | "changed" | "failed" | "finished" | "alive";
type Call = (...args: never[]) => void;

/** In real milliseconds. The helper stops Lua's own loops; this is for one inside a C function. */
const PATIENCE = 60_000;

export function toLua(value: unknown): string {
  if (typeof value === "string") {
    const bytes = Buffer.from(value).toString("latin1");
    return `"${bytes.replace(/[^ -~]|["\\]/g, (byte) => `\\${String(byte.charCodeAt(0)).padStart(3, "0")}`)}"`;
  }
  if (typeof value !== "object") return value === Infinity ? "1/0" : String(value ?? "nil");
  if (Array.isArray(value)) return `{${value.map(toLua).join(",")}}`;
  const fields = Object.entries(value ?? {}).map(([key, item]) => `[${toLua(key)}]=${toLua(item)}`);
  return `{${fields.join(",")}}`;
}

async function converse(plan: Plan, work: object, rest: Iterable<string>, collector: Collector) {
  const esp32 = plan.board.platform === "nodemcu-esp32";
  const lua = findLua(esp32 ? "5.3" : "5.1");
  const child = spawn(lua, [packageFile("sim", "virtual", "dstar_pipe.lua")]);
  let complaint = "";
  child.stderr.on("data", (text: Buffer) => (complaint += text.toString()));
  child.on("error", (error) => (complaint += error.message));
  const closed = new Promise((resolve) => child.on("close", resolve));

  let failure: unknown;
  const stop = (error: unknown) => ((failure ??= error), child.kill());
  const endless = new InputError("the application never returned to the event loop");
  const silence = setTimeout(stop, PATIENCE, endless);
  function* input() {
    yield `return ${toLua({ ...plan, ...work, chip: esp32 ? "esp32" : "esp8266" })}\n`;
    yield* rest;
  }
  // A pipe that breaks means that Lua has ended, and its own message says why.
  pipeline(Readable.from(input()), child.stdin).catch((error) => error instanceof InputError && stop(error));

  let finished = false;
  child.stdout.on("data", () => silence.refresh());
  createInterface({ input: child.stdout }).on("line", (line) => {
    if (failure) return;
    try {
      const [kind, ...args] = JSON.parse(line) as [Message, ...never[]];
      if (kind === "failed") throw new InputError(printable(args[0]));
      if (kind === "finished") finished = true;
      else if (kind === "add" || kind === "changed") (collector.traffic[kind] as Call)(...args);
      else if (kind !== "alive") (collector[kind] as Call)(...args);
      if (collector.problem) throw new InputError(collector.problem);
    } catch (error) {
      stop(error);
    }
  });
  await closed;
  clearTimeout(silence);
  if (failure) throw failure;
  if (!finished)
    throw new RunError(`${lua} stopped early: ${printable(complaint.trim()) || "it gave no reason"}`);
}

export const runOnNodemcu = (program: Program, plan: Plan, collector: Collector, stopAt: number) =>
  converse(plan, { program, stopAt }, [], collector);

export function replayOnNodemcu(plan: Plan, replay: Replay, collector: Collector): Promise<void> {
  function* lines() {
    let batch = "";
    for (let job = replay.next(); job; job = replay.next()) {
      batch += toLine(job);
      if (batch.length < 2 ** 15) continue;
      yield batch;
      batch = "";
    }
    yield batch;
  }
  return converse(plan, { capacity: replay.capacity, critical: replay.critical }, lines(), collector);
}
