import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import type { Device, Output } from "./device";

// Espruino spins for ever once its input is gone, so none may outlive this process.
const alive = new Set<() => void>();
process.on("exit", () => alive.forEach((kill) => kill()));

/** An interpreter's process, which starts again when it ends, as a board does. It first reads what `preamble` gives. */
export function startInterpreter(
  command: string[],
  cwd: string,
  output: Output,
  preamble?: () => string,
): Device {
  let child: ChildProcessWithoutNullStreams;
  let ended: Promise<void>;
  const kill = () => void child.kill("SIGKILL");
  function start(): void {
    child = spawn(command[0], command.slice(1), { cwd });
    for (const stream of [child.stdout, child.stderr]) stream.setEncoding("latin1").on("data", output);
    // What is typed at a board while it restarts is lost.
    child.stdin.on("error", () => {});
    child.on("error", (error) => output(`${error.message}\n`));
    ended = new Promise((resolve) => child.on("close", () => resolve()));
    void ended.then(() => setTimeout(() => alive.has(kill) && start(), 20));
    if (preamble) child.stdin.write(preamble());
  }
  alive.add(kill);
  start();
  return {
    write: (text) => void child.stdin.write(text, "latin1"),
    reset: kill,
    close() {
      alive.delete(kill);
      kill();
      return ended;
    },
  };
}
