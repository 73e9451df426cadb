/**
 * Puts an application on a board. The boot code goes first and comes back last, in one step, so a board
 * that is interrupted in between boots nothing, rather than a mixture.
 */
import { RunError } from "../../sim/errors";
import {
  checkLfs,
  checkRoom,
  holds,
  remove,
  sizeOf,
  upload,
  verify,
  type BoardFile,
  type Progress,
} from "../serial/files";
import { readable } from "../serial/noise";
import { CommandFailed, Session, type Target } from "../serial/session";
import { BOOT_FILE, BOOT_PAUSE, bootCode, RIVAL_BOOT_FILES, SIGNATURE } from "./boot";
import type { Plan } from "./plan";

export { planFlash, type FlashOptions } from "./plan";

export interface FlashResult {
  interpreter: string;
  /** Every one was read back. One that the board already had is not written again. */
  files: { name: string; bytes: number; written: boolean }[];
  /** Boot code that was not ours, and where it is kept now. */
  backups: { name: string; keptAs: string }[];
  /** What the board printed as it restarted. */
  output: string;
  /** Whether that shows an uncaught error. */
  crashed: boolean;
}

const DRAFT = "dstar_draft";

/** For each file's header, and its last page. */
const STORAGE_PER_FILE = 256;

/** How long to listen once the application is due to start. */
const WATCH = 1000;

async function checkFirmware(session: Session, { sampleBytecode, inLfs }: Plan): Promise<void> {
  const { path } = session.port;
  if (sampleBytecode) {
    // In parts, because escaped bytecode is longer than a line.
    await session.call("_db=''");
    for (let at = 0; at < sampleBytecode.length; at += 32) {
      await session.call("_db=_db..d", sampleBytecode.subarray(at, at + 32));
    }
    if ((await session.text("local f=(loadstring or load)(_db)_db=nil return f and f()==7")) !== "true") {
      throw new RunError(
        `the board on ${path} cannot load what this luac.cross writes. Use the one built with its firmware.`,
      );
    }
  }
  await checkLfs(session, inLfs);
}

/** Finds what only the board's own compiler refuses, such as a fraction on an integer build. */
async function checkLoads(session: Session, name: string): Promise<void> {
  try {
    await session.call(`local f,e=loadfile('${name}')if not f then error(e,0)end`);
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    throw new RunError(
      `the board on ${session.port.path} cannot load ${name}, and will boot nothing: ${error.reason}`,
    );
  }
}

async function findForeignBootCode(
  session: Session,
  { language }: Plan,
): Promise<{ name: string; size: number }[]> {
  const found = [];
  for (const name of [BOOT_FILE[language], ...RIVAL_BOOT_FILES[language]]) {
    const size = await sizeOf(session, name);
    if (size === undefined) continue;
    const start = await session.text(session.dialect.read(name, 0, SIGNATURE.length + 3));
    if (!start.includes(SIGNATURE)) found.push({ name, size });
  }
  return found;
}

async function keepAside(session: Session, name: string): Promise<string> {
  for (let copy = 1; ; copy++) {
    const backup = `${name}.bak${copy > 1 ? copy : ""}`;
    if ((await sizeOf(session, backup)) !== undefined) continue;
    await session.call(session.dialect.rename(name, backup));
    return backup;
  }
}

async function install(
  session: Session,
  plan: Plan,
  progress: Progress,
): Promise<Omit<FlashResult, "output" | "crashed">> {
  const { language, files } = plan;
  const boot: BoardFile = {
    name: BOOT_FILE[language],
    bytes: bootCode(language, session.margins, plan.application, plan.inLfs),
  };
  await checkFirmware(session, plan);

  const changed: BoardFile[] = [];
  let needed = 2 * (boot.bytes.length + STORAGE_PER_FILE);
  for (const file of files) {
    if (await holds(session, file, progress)) continue;
    changed.push(file);
    needed += file.bytes.length + STORAGE_PER_FILE - ((await sizeOf(session, file.name)) ?? 0);
  }
  const foreign = await findForeignBootCode(session, plan);
  // Espruino renames by copying.
  await checkRoom(session, Math.max(needed, ...foreign.map(({ size }) => (language === "js" ? size : 0))));

  const backups = [];
  for (const { name } of foreign) {
    const keptAs = await keepAside(session, name);
    backups.push({ name, keptAs });
    progress.say(`Kept the board's own ${name} as ${keptAs}`);
  }
  await remove(session, boot.name, ...plan.obsolete);
  for (const file of files) {
    if (changed.includes(file)) await upload(session, file, progress);
    progress.say(
      `${file.name}: ${file.bytes.length} bytes ${changed.includes(file) ? "written" : "unchanged"}, verified`,
    );
  }
  for (const name of plan.chunks) await checkLoads(session, name);
  await upload(session, { name: DRAFT, bytes: boot.bytes });
  await session.call(session.dialect.rename(DRAFT, boot.name));
  await verify(session, boot);

  const written = (file: BoardFile) => file === boot || changed.includes(file);
  return {
    interpreter: session.description,
    files: [...files, boot].map((file) => ({
      name: file.name,
      bytes: file.bytes.length,
      written: written(file),
    })),
    backups,
  };
}

export function flash(target: Target, plan: Plan, progress: Progress): Promise<FlashResult> {
  return Session.use(target, async (session) => {
    progress.say(`Found ${session.description} at ${target.path}`);
    const installed = await install(session, plan, progress);
    progress.say("Restarting");
    await session.restart();
    // The upload is done, so a port that goes away with the restart, as some USB ones do, is no failure.
    await session.port.pause(BOOT_PAUSE + WATCH);
    const output = readable(session.port.heard)
      .replace(/^[^]*<<[^<]*>>/, "")
      .replace(/^[^]*?powered by Lua.*/, "")
      .replace(/^(> ?)+/gm, "")
      .trim();
    return { ...installed, output, crashed: /^(Uncaught |PANIC)/m.test(output) };
  });
}
