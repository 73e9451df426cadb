/** Asks a board whether an upload suits it, before anything is written. */
import { InputError } from "../../sim/errors";
import { STAND_INS } from "../../sim/local-modules";
import { formatNumber, printable } from "../../sim/workload/wording";
import { bluetoothAdvice, mustRunFromRam } from "../hardware";
import { sizeOf, type Progress } from "../serial/files";
import { GET_LUAC, isInLfs, lfsOptionsFor } from "../serial/lfs";
import { isOlder, type Session } from "../serial/session";
import { describeNeed, filesFor, type Need } from "./application";
import { mayBeStandIn } from "./firmware-modules";
import { memoryFor } from "./memory";
import type { Plan } from "./plan";

export const OLDEST_FIRMWARE = { js: "2v21", lua: "3.0" };

/** The application's own data, and live jobs, need room too. Beyond this share of what is free, say so. */
const TIGHT = 0.8;

export async function checkFirmware(session: Session, plan: Plan): Promise<void> {
  const { language, sampleBytecode, force } = plan;
  const { dialect, version } = session;
  const { firmware } = session.target.profile;
  if (!force && isOlder(version, OLDEST_FIRMWARE[language])) {
    const problem = `runs ${dialect.interpreter} ${version}, and dstar needs ${OLDEST_FIRMWARE[language]} or later`;
    throw session.refusal(problem, `Update it (see ${firmware}), or give --force to try anyway`);
  }
  for (const name of language === "lua" ? ["file", "tmr"] : []) {
    if (!(await isBuiltIn(session, name)))
      throw session.error(`has firmware that lacks the ${name} module. See ${firmware}`);
  }
  if (!sampleBytecode) return;
  // In parts, because escaped bytecode is longer than a line.
  await session.call("_db=''");
  for (let at = 0; at < sampleBytecode.length; at += 32) {
    await session.call("_db=_db..d", sampleBytecode.subarray(at, at + 32));
  }
  if ((await session.text("local f=(loadstring or load)(_db)_db=nil return f and f()==7")) === "true") return;
  throw session.error(
    `cannot load what this luac.cross writes. Use the one built with its firmware. ${GET_LUAC}`,
  );
}

async function isBuiltIn(session: Session, module: string): Promise<boolean> {
  return (await session.text(session.dialect.builtIn(module))) === "true";
}

async function findOnBoard(session: Session, need: Need, { language, image, force }: Plan) {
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
  for (const need of plan.application.needs) {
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

/** What to do about too little. */
export async function moreMemory(session: Session, { language, scheduler }: Plan): Promise<string> {
  if (language === "lua" && scheduler.length > 0)
    return `Run the scheduler from flash, with ${await lfsOptionsFor(session)}. ${GET_LUAC}`;
  return `Make the application smaller.${bluetoothAdvice(session.boardId)}`;
}

/** `isFresh` says that no application runs on the board, so that what is free now is all there will be. */
export async function checkMemory(session: Session, plan: Plan, isFresh: boolean, progress: Progress) {
  const { language, force } = plan;
  const { profile } = session.target;
  const [now, blockSize] = (await session.text(session.dialect.memory)).split("|").map(Number);
  const free = isFresh ? now : Math.max(now, profile.memory * 1024);
  const ram = { blockSize, holdsCode: mustRunFromRam(session.boardId) };
  const { least, most } = await memoryFor(plan, profile, ram);
  if (most <= TIGHT * free) return;
  const unit = language === "js" ? "blocks of RAM" : "bytes of heap";
  const figures = (needs: string): string => `${formatNumber(free)} ${unit} free, and this needs ${needs}`;
  const cure = await moreMemory(session, plan);
  if (least <= free || force) {
    return progress.say(`RAM may run out: the board has ${figures(`up to ${formatNumber(most)}`)}. ${cure}`);
  }
  const problem = `has ${figures(`at least ${formatNumber(least)}`)}. ${cure}`;
  const alone = plan.ignoresSchedulerSize && (await memoryFor({ ...plan, scheduler: [] }, profile, ram));
  if (alone && alone.least <= free) return progress.say(`A real board would be refused: it ${problem}`);
  throw session.error(`${problem}\nGive --force to try anyway. Nothing was changed.`);
}
