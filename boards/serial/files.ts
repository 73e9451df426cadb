/** The board's files: Espruino's Storage, or NodeMCU's file system. */
import { RunError } from "../../sim/errors";
import { CommandFailed, type Session } from "./session";

export interface BoardFile {
  name: string;
  /** On Espruino never empty: Storage has no empty files. */
  bytes: Buffer;
}

export interface Progress {
  /** A step has begun or ended. */
  say(message: string): void;
  /** `fraction` of a long step is done. */
  advance(step: string, fraction: number): void;
}

export const QUIET: Progress = { say() {}, advance() {} };

const READ_SIZE = 384;

export async function sizeOf(session: Session, name: string): Promise<number | undefined> {
  const size = Number(await session.text(session.dialect.size(name)));
  return size < 0 ? undefined : size;
}

export async function remove(session: Session, ...names: string[]): Promise<void> {
  for (const name of names) await session.call(session.dialect.remove(name));
}

export async function download(session: Session, name: string, size: number, progress = QUIET) {
  const parts = [];
  for (let offset = 0; offset < size; offset += READ_SIZE) {
    progress.advance(`Reading ${name}`, offset / size);
    parts.push(await session.call(session.dialect.read(name, offset, Math.min(READ_SIZE, size - offset))));
  }
  return Buffer.concat(parts);
}

/** Whether the board has exactly this file, by reading it back. */
export async function holds(session: Session, { name, bytes }: BoardFile, progress = QUIET) {
  if ((await sizeOf(session, name)) !== bytes.length) return false;
  return bytes.equals(await download(session, name, bytes.length, progress));
}

export async function verify(session: Session, file: BoardFile, progress = QUIET): Promise<void> {
  if (await holds(session, file, progress)) return;
  throw new RunError(
    `${file.name} reads back from ${session.port.path} unlike what was written. ` +
      `The board's storage may be full or worn: free some, or format it.`,
  );
}

/** Writes a file, and reads it back. */
export async function upload(session: Session, file: BoardFile, progress = QUIET): Promise<void> {
  const { dialect, port } = session;
  const { name, bytes } = file;
  try {
    let offset = 0;
    do {
      progress.advance(`Writing ${name}`, offset / bytes.length);
      const code = dialect.write(name, offset, bytes.length);
      const rest = bytes.subarray(offset);
      const part = rest.subarray(0, dialect.room(code, rest));
      await session.call(code, part);
      offset += part.length;
    } while (offset < bytes.length);
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    throw new RunError(
      `cannot write ${name} to ${port.path} (${error.reason}). Is the board's storage full?`,
    );
  }
  await verify(session, file, progress);
}

/** Throws unless `needed` more bytes fit. */
export async function checkRoom(session: Session, needed: number): Promise<void> {
  const free = Number(await session.text(session.dialect.free));
  const problem = `has ${free} bytes of storage free, and ${needed} are needed`;
  if (needed > free) throw session.refusal(problem, "Remove some of its files");
}
