/** What commands print and write. */
import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError } from "../sim/errors";
import { printable } from "../sim/workload/wording";

export { textTable } from "../sim/report/text-table";
export { formatNumber, printable } from "../sim/workload/wording";

/** Text too long for one string may come in pieces. */
export type Text = string | Iterable<string>;

/** In ms, for a full pipe. */
const SHORTEST_WAIT = 0.02;
const pause = new Int32Array(new SharedArrayBuffer(4));

function writeAll(descriptor: number, text: string | Uint8Array): void {
  const bytes = typeof text === "string" ? Buffer.from(text) : text;
  let wait = SHORTEST_WAIT;
  for (let done = 0; done < bytes.length;) {
    try {
      done += fs.writeSync(descriptor, bytes, done);
      wait = SHORTEST_WAIT;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EAGAIN") throw error;
      Atomics.wait(pause, 0, 0, wait);
      wait = Math.min(2 * wait, 20);
    }
  }
}

/** Waits for a slow reader, where process.stdout would keep all of a long run's output in memory. */
export function writeStdout(text: string | Uint8Array): void {
  try {
    if (process.stdout.isTTY) process.stdout.write(Buffer.from(text).toString());
    else writeAll(process.stdout.fd, text);
  } catch (error) {
    // A reader such as `head` has seen enough.
    if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exit();
    throw cannotWrite("the output", error);
  }
}

export const printParagraphs = (...paragraphs: string[]): void => writeStdout(`${paragraphs.join("\n\n")}\n`);

export const printJson = (result: object): void => printParagraphs(JSON.stringify(result, undefined, 2));

/** For wrapping text. */
export const terminalWidth = (): number => Math.min(process.stdout.columns || 100, 120);

export const printNote = (text: string): void => console.error(`dstar: note: ${text}`);

/** Silent for the first second. Then a terminal gets one line that changes, and a log a line every 5 s. */
export function startProgress(label: string, total: number) {
  const { isTTY } = process.stderr;
  const started = performance.now();
  let due = started + (isTTY ? 1000 : 5000);
  let isShown = false;
  return {
    update(done: number): void {
      const now = performance.now();
      if (now < due || done <= 0) return;
      due = now + (isTTY ? 200 : 5000);
      const left = Math.ceil((((now - started) / done) * (total - done)) / 1000);
      const line = `${printable(label)}: ${Math.floor((100 * done) / total)}%, about ${left} s left`;
      process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
      isShown = true;
    },
    /** Clears the line. */
    finish(): void {
      if (isShown && isTTY) process.stderr.write("\r\x1b[K");
    },
  };
}

const CAUSES: Record<string, string> = {
  ENOENT: "its folder does not exist",
  ENOTDIR: "its folder does not exist",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
};

function cannotWrite(file: string, error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code ? new InputError(`cannot write ${printable(file)}: ${CAUSES[code] ?? message}`) : error;
}

/** The same for every path that leads to one file. */
function identity(file: string): string {
  try {
    const { dev, ino } = fs.statSync(file, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return resolve(file);
  }
}

/** Call before the work starts: refuses outputs that cannot be written, or would replace an input or each other. */
export function checkOutputs(outputs: (string | undefined)[], inputs: (string | undefined)[] = []): void {
  const taken = new Map(
    inputs.filter((file) => file !== undefined).map((file) => [identity(file), "an input"]),
  );
  for (const file of outputs) {
    if (file === undefined) continue;
    if (file === "") throw new InputError("the name of an output file is empty");
    const use = taken.get(identity(file));
    if (use) throw new InputError(`cannot write ${printable(file)}: it is also ${use} of this command`);
    taken.set(identity(file), "another output");
    try {
      const existing = fs.statSync(file, { throwIfNoEntry: false });
      if (existing?.isDirectory()) throw { code: "EISDIR" };
      fs.accessSync(existing ? file : dirname(file), fs.constants.W_OK);
    } catch (error) {
      throw cannotWrite(file, error);
    }
  }
}

function writePieces(file: string, text: Text, mode?: number): void {
  const descriptor = fs.openSync(file, "w", mode);
  try {
    for (const piece of typeof text === "string" ? [text] : text) writeAll(descriptor, piece);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Replaces `file` in one step, so that a failure leaves what was there. */
export function writeFileSafely(file: string, text: Text): void {
  let draft: string | undefined;
  try {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    // A pipe or a device must be written to, not replaced.
    if (existing && !existing.isFile()) return writePieces(file, text);
    const target = existing ? fs.realpathSync(file) : file;
    draft = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomBytes(4).toString("hex")}`);
    writePieces(draft, text, existing?.mode);
    fs.renameSync(draft, target);
  } catch (error) {
    if (draft && fs.existsSync(draft)) fs.rmSync(draft);
    throw cannotWrite(file, error);
  }
}
