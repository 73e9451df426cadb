/** Runs dstar_pipe.lua under a real Lua: a plan goes down its input, and a Monitor's calls come back. */
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { InputError, RunError } from "../errors";
import { findLua } from "../interpreters";
import { packageFile } from "../paths";
import { printable } from "../workload/wording";
import type { Collector } from "./collector";
import type { Monitor, Plan, Program } from "./plan";
import { type Replay, toLine } from "./replay";
import type { Traffic, Via } from "./traffic";

/** In real milliseconds. The helper stops Lua's own loops; this is for one inside a C function. */
const PATIENCE = 60_000;

export function toLua(value: unknown): string {
  if (typeof value === "string") {
    const escape = (byte: string) => `\\${String(byte.charCodeAt(0)).padStart(3, "0")}`;
    return `"${Buffer.from(value)
      .toString("latin1")
      .replace(/[^ -~]|["\\]/g, escape)}"`;
  }
  if (typeof value !== "object") return value === Infinity ? "1/0" : String(value ?? "nil");
  if (Array.isArray(value)) return `{${value.map(toLua).join(",")}}`;
  return `{${Object.entries(value!)
    .map(([key, item]) => `[${toLua(key)}]=${toLua(item)}`)
    .join(",")}}`;
}

/** The bytes cross the pipe in hexadecimal. */
type SentLine = [time: number, via: Via, to: string, hex: string, lost: number];

function record(traffic: Traffic, [time, via, to, hex, lost]: SentLine): void {
  traffic.add(time, via, to, Buffer.from(hex, "hex").toString("latin1"), lost === 1);
}

async function converse(
  plan: Plan,
  work: object,
  rest: Iterable<string>,
  collector: Collector,
): Promise<void> {
  const esp32 = plan.platform === "nodemcu-esp32";
  const lua = findLua(esp32 ? "5.3" : "5.1");
  const child = spawn(lua, [packageFile("sim", "virtual", "dstar_pipe.lua")]);
  let complaint = "";
  child.stderr.on("data", (text: Buffer) => (complaint += text.toString()));
  child.on("error", (error) => (complaint += error.message));
  const closed = new Promise((resolve) => child.on("close", resolve));

  let failure: unknown;
  const stop = (error: unknown) => ((failure ??= error), child.kill());
  const silence = setTimeout(
    () => stop(new InputError("the application never returned to the event loop")),
    PATIENCE,
  );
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
      const [kind, ...args] = JSON.parse(line) as [
        keyof Monitor | "failed" | "finished" | "alive" | "sent" | "network",
        ...never[],
      ];
      if (kind === "failed") throw new InputError(printable(args[0]));
      if (kind === "finished") finished = true;
      else if (kind === "sent") record(collector.traffic, args as unknown as SentLine);
      else if (kind === "network") collector.traffic.changed(args[0], args[1]);
      else if (kind !== "alive") (collector[kind] as (...args: never[]) => void)(...args);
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

export function runOnNodemcu(
  program: Program,
  plan: Plan,
  collector: Collector,
  until: number,
): Promise<void> {
  return converse(plan, { program, stopAt: until }, [], collector);
}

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
