/** Asks a board whether an upload suits it, before anything is written. */
import { InputError, RunError } from "../../sim/errors";
import { STAND_INS } from "../../sim/local-modules";
import { formatNumber, printable } from "../../sim/workload/wording";
import { mustRunFromRam } from "../hardware";
import { isInLfs, sizeOf, type BoardFile, type Progress } from "../serial/files";
import { isOlder, type Session } from "../serial/session";
import { describeNeed, filesFor, withoutComments, type Need } from "./application";
import { mayBeStandIn } from "./firmware-modules";
import type { Plan } from "./plan";

export const OLDEST_FIRMWARE = { js: "2v21", lua: "3.0" };

/** What a scheduler with a few tasks takes at least, apart from its code: blocks, or bytes of heap. */
const WORKING_MEMORY = { js: 500, lua: 5000 };
/** Minified Lua stays as at least this many times its size, once the board has compiled it. */
const LUA_GROWTH = 2;
/** From RAM, Espruino keeps a module's `create`, and a copy of each function inside it. */
const SCHEDULER_COPIES = 1.7;
/** Compiling, and the application's own data, need room too. Beyond this share of what is free, say so. */
const TIGHT = 0.5;

const UNFORCED = "or give --force to try anyway. Nothing was changed.";

export async function checkFirmware(session: Session, plan: Plan): Promise<void> {
  const { language, sampleBytecode, force } = plan;
  const { port, version, target } = session;
  const board = `the board on ${port.path}`;
  if (!force && isOlder(version, OLDEST_FIRMWARE[language])) {
    throw new RunError(
      `${board} runs ${session.dialect.interpreter} ${version}, and dstar needs ${OLDEST_FIRMWARE[language]} or later. ` +
        `Update it (see ${target.profile.firmware}), ${UNFORCED}`,
    );
  }
  for (const name of language === "lua" ? ["file", "tmr"] : []) {
    if (await isBuiltIn(session, name)) continue;
    throw new RunError(`the firmware of ${board} lacks the ${name} module. See ${target.profile.firmware}`);
  }
  if (!sampleBytecode) return;
  // In parts, because escaped bytecode is longer than a line.
  await session.call("_db=''");
  for (let at = 0; at < sampleBytecode.length; at += 32) {
    await session.call("_db=_db..d", sampleBytecode.subarray(at, at + 32));
  }
  if ((await session.text("local f=(loadstring or load)(_db)_db=nil return f and f()==7")) !== "true") {
    throw new RunError(
      `${board} cannot load what this luac.cross writes. Use the one built with its firmware.`,
    );
  }
}

async function isBuiltIn(session: Session, module: string): Promise<boolean> {
  return (await session.text(session.dialect.builtIn(module))) === "true";
}

async function findOnBoard(
  session: Session,
  need: Need,
  plan: Plan,
): Promise<"file" | "firmware" | "lfs" | undefined> {
  const { language, image, force } = plan;
  // No other name can be on a board, or be typed into its console as it is.
  if (!/^[\w./+@ -]{1,64}$/.test(need.name)) return undefined;
  for (const name of filesFor(need, language)) {
    if (name.length <= session.dialect.longestName && (await sizeOf(session, name)) !== undefined)
      return "file";
  }
  if (need.by === "dofile") return undefined;
  if (await isBuiltIn(session, need.name)) return "firmware";
  const keepsLfs = language === "lua" && !(image && force);
  return keepsLfs && (await isInLfs(session, need.name)) ? "lfs" : undefined;
}

/**
 * Throws if the application loads what the board lacks. Returns the plan without the user's stand-ins, and with
 * the user's modules in LFS, which `require` does not find by itself.
 */
export async function checkModules(session: Session, plan: Plan, progress: Progress): Promise<Plan> {
  const inLfs = new Set(plan.inLfs);
  for (const need of plan.needs) {
    const place = await findOnBoard(session, need, plan);
    if (place === "lfs") inLfs.add(need.name);
    if (place) continue;
    const problem =
      need.by === "dofile"
        ? `${describeNeed(need)}: the board has no such file`
        : `${describeNeed(need)}: no such module is beside the application, in modules/, in the firmware or on the board`;
    const cure = need.by === "dofile" ? "Give it with --add" : "Save it in modules/";
    if (!need.guarded) throw new InputError(`${problem}. ${cure}. Nothing was changed.`);
    progress.say(`${problem}. Going on, since the code seems to allow for that`);
  }
  const own = [];
  for (const file of plan.own) {
    const { path, module } = file.source;
    if (!mayBeStandIn(module, plan.language)) own.push(file);
    else if (await isBuiltIn(session, module)) {
      progress.say(`Left out ${printable(path)}: the firmware has its own ${module}`);
    } else if (plan.force) own.push(file);
    else {
      throw new InputError(
        `${printable(path)} has the name of a firmware module that this board lacks. ` +
          `If it is a stand-in, move it to ${STAND_INS}/; if it is real, give --force. Nothing was changed.`,
      );
    }
  }
  return { ...plan, own, inLfs: [...inLfs] };
}

const total = (files: BoardFile[]) => files.reduce((sum, { bytes }) => sum + bytes.length, 0);

/** The least RAM in which the upload can run: blocks on Espruino, and bytes on NodeMCU. */
export function leastMemory(plan: Plan, board: { id: string; blockSize: number }): number {
  const { language, scheduler, own } = plan;
  if (language === "js") {
    const code = mustRunFromRam(board.id) ? SCHEDULER_COPIES * total(scheduler) + total(own) : 0;
    return WORKING_MEMORY.js + Math.ceil(code / board.blockSize);
  }
  // Comments, spaces and long names leave little or nothing behind.
  const tokens = own.map(
    ({ source }) => withoutComments(source.bytes, "lua").replace(/\s+|\B\w+/g, "").length,
  );
  const growth = plan.sampleBytecode ? 1 : LUA_GROWTH;
  return tokens.reduce((sum, size) => sum + size, WORKING_MEMORY.lua + growth * total(scheduler));
}

/** `isFresh` says that no application runs on the board, so that what is free now is all there will be. */
export async function checkMemory(
  session: Session,
  plan: Plan,
  isFresh: boolean,
  progress: Progress,
): Promise<void> {
  const { language, scheduler, force } = plan;
  const [now, blockSize] = (await session.text(session.dialect.memory)).split("|").map(Number);
  const free = isFresh ? now : Math.max(now, session.target.profile.memory * 1024);
  const board = { id: session.boardId, blockSize };
  const least = leastMemory(plan, board);
  if (least <= TIGHT * free) return;
  const unit = language === "js" ? "blocks of RAM" : "bytes of heap";
  const figures = `${formatNumber(free)} ${unit} free, and this needs at least ${formatNumber(least)}`;
  const cure =
    language === "lua" && scheduler.length > 0
      ? "Prefer --lfs --luac luac.cross"
      : "Make the application smaller";
  if (least <= free || force) return progress.say(`RAM may run out: the board has ${figures}. ${cure}`);
  if (plan.ignoresSchedulerSize && leastMemory({ ...plan, scheduler: [] }, board) <= free) {
    return progress.say(`A real board would be refused: it has ${figures}. ${cure}`);
  }
  throw new RunError(`the board on ${session.port.path} has ${figures}. ${cure}, ${UNFORCED}`);
}
