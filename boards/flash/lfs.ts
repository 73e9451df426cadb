/** Puts the scheduler into NodeMCU's Lua Flash Store, from which code runs without taking heap. */
import { createHash } from "node:crypto";
import { formatNumber } from "../../sim/workload/wording";
import { remove, upload, type BoardFile, type Progress } from "../serial/files";
import { canPartition, checkLfs, isInLfs, lfsSizeOf } from "../serial/lfs";
import { BoardRestarted, CommandFailed, type Session } from "../serial/session";
import { planPartition } from "./partition";
import { runLuac, type Compiled } from "./precompile";

export interface LfsImage extends Compiled {
  modules: string[];
  /** Bytes of the partition that it takes, at least: only the compiler for Lua 5.1 tells exactly. */
  size: number;
  /** What its module STAMP returns. No other image returns the same. */
  stamp: string;
}

const STAMP = "dstar_stamp";
export const IMAGE_FILE = "dstar_lfs.img";

const KB = 1024;
/** Room for every module. */
const USUAL_PARTITION = 128 * KB;

/** Writing the flash, and one or two restarts, of which Lua 5.1 leaves one to the watchdog. */
const RELOAD_TIME = 60_000;

export function buildImage(luac: string, scheduler: BoardFile[]): LfsImage {
  const hash = createHash("sha256");
  for (const { name, bytes } of scheduler) hash.update(name).update(bytes);
  const stamp = hash.digest("hex").slice(0, 16);
  const from = [...scheduler, { name: `${STAMP}.lua`, bytes: Buffer.from(`return "${stamp}"`) }];
  const { bytes, said } = runLuac(luac, ["-f", "-s"], from);
  const size = Number(/Image size: (\d+)/.exec(said)?.[1] ?? bytes.length);
  const modules = scheduler.map(({ name }) => name.replace(/\.lua$/, ""));
  return { name: IMAGE_FILE, bytes, from, modules, size, stamp };
}

async function isLoaded(session: Session, { stamp }: LfsImage): Promise<boolean> {
  return (await session.text(`local f=node.LFS and node.LFS.get('${STAMP}')return f and f()`)) === stamp;
}

/** Whether the image must be loaded. Throws if it cannot be, and changes nothing. */
export async function needsLoading(session: Session, image: LfsImage, force: boolean, progress: Progress) {
  if (await isLoaded(session, image)) return false;
  // Loading replaces the whole store.
  const others = await session.text(
    "d=''for _,n in ipairs(node.LFS and node.LFS.list()or{})do if not n:find('^dstar')then d=d..' '..n end end return d",
  );
  if (!others || force) return true;
  const names = others.trim().replaceAll(" ", ", ");
  for (const module of image.modules) {
    if (await isInLfs(session, module)) continue;
    const problem = `has an LFS that holds ${names}, which a new image would erase, and lacks ${module}`;
    throw session.refusal(problem, "Add that to your own image, or give --force");
  }
  progress.say(
    `Kept the board's LFS and the scheduler in it, since it also holds ${names}. --force replaces it`,
  );
  return false;
}

/** The partition to make for an image, if `mayMake` and it needs one. Throws if it cannot fit, and changes nothing. */
export async function checkPartition(session: Session, image: LfsImage, mayMake: boolean) {
  const present = await lfsSizeOf(session);
  const wanted = Math.max(USUAL_PARTITION, 64 * KB * Math.ceil(image.size / (64 * KB)));
  if (mayMake && present < wanted) return planPartition(session, wanted);
  if (image.size <= present) return undefined;
  const has = present > 0 ? `a partition of ${formatNumber(present)}` : "no LFS partition";
  const cure = canPartition(session)
    ? `Add --partition to take ${wanted / KB} KB from its file system: your files are copied off and put back`
    : `Build its firmware with ${wanted / KB} KB for lfs in partitions.csv`;
  const problem = `cannot hold the LFS image: that takes ${formatNumber(image.size)} bytes, and it has ${has}`;
  throw session.refusal(problem, cure);
}

/** The board must boot no application: it restarts, and loading takes over 20 KB of heap. */
export async function loadImage(session: Session, image: LfsImage, progress: Progress): Promise<void> {
  await upload(session, image, progress);
  progress.say(`Loading ${image.modules.join(", ")} into LFS`);
  let refusal: string | undefined;
  await session.waitingUpTo(RELOAD_TIME, async () => {
    try {
      refusal = await session.text(`return node.LFS.reload('${IMAGE_FILE}')`);
    } catch (error) {
      // Lua 5.3 restarts by raising an error.
      const restarts = error instanceof CommandFailed && /system restarting/.test(error.reason);
      if (!restarts && !(error instanceof BoardRestarted)) throw error;
    }
    await session.startAfresh();
  });
  await remove(session, IMAGE_FILE);
  if (await isLoaded(session, image)) return checkLfs(session, image.modules);
  refusal ??= "is its partition too small (see --partition), or luac.cross from another firmware?";
  throw session.error(`did not load the LFS image, and will boot nothing: ${refusal}`);
}
