#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { InputError, RunError } from "../sim/errors";
import { packageFile } from "../sim/paths";
import { addBoardCommands } from "./board-commands";
import { addProjectCommands } from "./project-commands";
import { addSim } from "./sim";
import { addStudyCommands } from "./study-commands";

const { version, description } = JSON.parse(readFileSync(packageFile("package.json"), "utf8")) as {
  version: string;
  description: string;
};

const program = new Command("dstar").description(description).version(version).exitOverride();
addSim(program);
addStudyCommands(program);
addBoardCommands(program);
addProjectCommands(program);

// A reader such as `head` may close the pipe once it has seen enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
  process.exit();
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof InputError || error instanceof RunError) {
    console.error(`dstar: ${error.message}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  } else {
    throw error;
  }
}
