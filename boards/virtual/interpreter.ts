import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import type { Output } from "./device";

// Espruino spins for ever once its input is gone, so none may outlive this process.
const alive = new Set<Interpreter>();
process.on("exit", () => alive.forEach((interpreter) => interpreter.kill()));

/** An interpreter's process, which starts again when it ends, as a board does. */
export class Interpreter {
  private child!: ChildProcessWithoutNullStreams;
  private ended!: Promise<void>;
  private closed = false;

  constructor(
    private readonly command: string[],
    private readonly folder: string,
    private readonly output: Output,
    private readonly onStart?: (interpreter: Interpreter) => void,
  ) {
    alive.add(this);
    this.start();
  }

  private start(): void {
    const [program, ...options] = this.command;
    this.child = spawn(program, options, { cwd: this.folder });
    for (const stream of [this.child.stdout, this.child.stderr])
      stream.setEncoding("latin1").on("data", this.output);
    // What is typed at a board while it restarts is lost.
    this.child.stdin.on("error", () => {});
    this.child.on("error", (error) => this.output(`${error.message}\n`));
    this.ended = new Promise((resolve) => this.child.on("close", () => resolve()));
    void this.ended.then(() => setTimeout(() => this.closed || this.start(), 20));
    this.onStart?.(this);
  }

  write(text: string): void {
    this.child.stdin.write(text, "latin1");
  }

  readonly kill = (): void => void this.child.kill("SIGKILL");

  close(): Promise<void> {
    this.closed = true;
    alive.delete(this);
    this.kill();
    return this.ended;
  }
}
