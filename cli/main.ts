#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { InputError, RunError } from "../sim/errors";
import { packageFile } from "../sim/paths";
import adversary from "./adversary";
import boards from "./boards";
import bound from "./bound";
import bundle from "./bundle";
import calibrate from "./calibrate";
import check from "./check";
import compare from "./compare";
import flash from "./flash";
import generate from "./generate";
import hil from "./hil";
import init from "./init";
import monitor from "./monitor";
import paper from "./paper";
import sim from "./sim";
import sweep from "./sweep";

const { version, description } = JSON.parse(readFileSync(packageFile("package.json"), "utf8"));
const program = new Command("dstar").description(description).version(version).exitOverride();
const onHost = [sim, compare, check, sweep, generate, bound, adversary, paper];
const forBoards = [boards, flash, bundle, monitor, hil, calibrate, init];
for (const command of [...onHost, ...forBoards]) program.addCommand(command);

// A reader such as `head` may close the pipe once it has seen enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else if (error instanceof InputError || error instanceof RunError) {
    console.error(`dstar: ${error.message}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else throw error;
}
