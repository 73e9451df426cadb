/**
 * Puts an application on a board. The boot code goes first and comes back last, in one step, so a board
 * that is interrupted in between boots nothing, rather than a mixture.
 */
import { isWatch, mustRunFromRam } from "../hardware";
import { checkRoom, holds, remove, sizeOf, upload, verify } from "../serial/files";
import type { BoardFile, Progress } from "../serial/files";
import { checkLfs } from "../serial/lfs";
import { CommandFailed, Session, type Target } from "../serial/session";
import { BOOT_FILE, bootCode, LAUNCHER_ENTRY, RIVAL_BOOT_FILES, SIGNATURE, WATCH_APP } from "./boot";
import { checkFirmware, checkMemory, checkModules, moreMemory } from "./fit";
import { fitForRam } from "./from-ram";
import { checkPartition, loadImage, needsLoading } from "./lfs";
import { makePartition } from "./partition";
import { filesOf, type Plan } from "./plan";
import { OUT_OF_MEMORY, watchStart } from "./start";

export { planFlash, type FlashOptions } from "./plan";

const DRAFT = "dstar_draft";

/** For each file's header, and its last page. */
const STORAGE_PER_FILE = 256;

/** Finds what only the board's own compiler refuses, such as a fraction on an integer build. */
async function checkLoads(session: Session, name: string): Promise<void> {
  try {
    await session.call(`local f,e=loadfile('${name}')if not f then error(e,0)end`);
  } catch (error) {
    if (!(error instanceof CommandFailed)) throw error;
    throw session.error(`cannot load ${name}, and will boot nothing: ${error.reason}`);
  }
}

async function findForeignBootCode(session: Session, names: string[]) {
  const found = [];
  for (const name of names) {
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

async function install(session: Session, planned: Plan, progress: Progress) {
  await checkFirmware(session, planned);
  const checked = await checkModules(session, planned, progress);
  const fromRam = mustRunFromRam(session.boardId);
  const plan = fromRam ? { ...checked, scheduler: checked.scheduler.map(fitForRam) } : checked;
  const { language } = plan;
  // On a watch, the application is an app in the launcher.
  const startsAtBoot = !isWatch(session.boardId);
  const bytes = bootCode(language, session.target.profile, plan.own[0].name, plan.inLfs, fromRam);
  const boot = { name: startsAtBoot ? BOOT_FILE[language] : WATCH_APP, bytes };
  const files = [...filesOf(plan), ...(startsAtBoot ? [] : [LAUNCHER_ENTRY])];
  const rivals = startsAtBoot ? RIVAL_BOOT_FILES[language] : [];
  const foreign = await findForeignBootCode(session, [boot.name, ...rivals]);
  // NodeMCU cannot restart without running its init.lua.
  const oldApplicationRuns = language === "lua" && foreign.length > 0;
  await checkMemory(session, plan, !oldApplicationRuns, progress);
  const image = plan.image && (await needsLoading(session, plan.image, plan.force, progress)) && plan.image;
  if (!image) await checkLfs(session, plan.inLfs);
  const partition = image ? await checkPartition(session, image, plan.backups !== undefined) : undefined;

  const changed: BoardFile[] = [];
  let needed = 2 * (boot.bytes.length + STORAGE_PER_FILE) + (image ? image.bytes.length : 0);
  needed += partition?.taken ?? 0;
  for (const file of files) {
    if (await holds(session, file, progress)) continue;
    changed.push(file);
    needed += file.bytes.length + STORAGE_PER_FILE - ((await sizeOf(session, file.name)) ?? 0);
  }
  // Espruino renames by copying.
  await checkRoom(session, Math.max(needed, ...foreign.map(({ size }) => (language === "js" ? size : 0))));

  // Boot code that was not ours, and where it is kept now.
  const backups = [];
  for (const { name } of foreign) {
    const keptAs = await keepAside(session, name);
    backups.push({ name, keptAs });
    progress.say(`Kept the board's own ${name} as ${keptAs}`);
  }
  await remove(session, boot.name, ...plan.obsolete);
  // With it go its watchdog, its timers and its hold on the heap.
  if (foreign.length > 0) await session.startAfresh();
  if (partition) await makePartition(session, partition, plan.backups!, progress);
  if (image) await loadImage(session, image, progress);
  for (const file of files) {
    const isChanged = changed.includes(file);
    if (isChanged) await upload(session, file, progress);
    progress.say(`${file.name}: ${file.bytes.length} bytes ${isChanged ? "written" : "unchanged"}, verified`);
  }
  for (const { name } of language === "lua" ? [...plan.scheduler, ...plan.own] : [])
    await checkLoads(session, name);
  await upload(session, { name: DRAFT, bytes: boot.bytes });
  await session.call(session.dialect.rename(DRAFT, boot.name));
  await verify(session, boot);

  // Every one was read back. One that the board already had is not written again.
  const verified = [...files, boot].map((file) => ({
    name: file.name,
    written: file === boot || changed.includes(file),
  }));
  return { startsAtBoot, files: verified, backups };
}

export function flash(target: Target, plan: Plan, progress: Progress) {
  return Session.use(target, async (session) => {
    progress.say(`Found ${session.description} at ${target.path}`);
    const installed = await install(session, plan, progress);
    const cure = await moreMemory(session, plan);
    progress.say("Restarting");
    await session.restart(installed.startsAtBoot ? undefined : `load("${WATCH_APP}")`);
    const start = await watchStart(session.port, plan.language);
    if (OUT_OF_MEMORY.test(start.output)) progress.say(`The board ran out of memory. ${cure}`);
    return { ...installed, ...start };
  });
}
