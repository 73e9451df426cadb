/** What a NodeMCU board's Lua Flash Store holds, and how to get the scheduler into it. */
import { RunError } from "../../sim/errors";
import type { Session } from "./session";

export async function isInLfs(session: Session, module: string): Promise<boolean> {
  return (await session.text(`return type(node.LFS and node.LFS.get('${module}'))`)) === "function";
}

/** Throws if the firmware is from before `node.LFS`. */
export async function lfsSizeOf(session: Session): Promise<number> {
  const size = await session.text("return node.LFS and(node.LFS.config.lfs_size or 0)or''");
  if (size) return Number(size);
  const problem = "has an old firmware, and --lfs needs NodeMCU's release of 2020-09-10 or later";
  throw session.refusal(problem, `Update it: see ${session.target.profile.firmware}`);
}

export const GET_LUAC =
  "To get luac.cross, see https://nodemcu.readthedocs.io/en/release/getting-started/#build-luaccross";

/** An ESP32's partitions are fixed when its firmware is built. */
export const canPartition = ({ target }: Session): boolean => target.profile.platform === "nodemcu-esp8266";

/** The options of `flash` that put the scheduler into this board's LFS. */
export async function lfsOptionsFor(session: Session): Promise<string> {
  const isMissing =
    canPartition(session) &&
    (await session.text("return not node.LFS or node.LFS.config.lfs_size==0")) === "true";
  return `--lfs --luac luac.cross${isMissing ? " --partition" : ""}`;
}

/** Fails unless a NodeMCU board's LFS holds each of these modules. */
export async function checkLfs(session: Session, modules: string[]): Promise<void> {
  for (const name of modules) {
    if (await isInLfs(session, name)) continue;
    await lfsSizeOf(session);
    const command = `dstar flash ${await lfsOptionsFor(session)} --modules all`;
    const problem = `the LFS of the board on ${session.port.path} has no ${name}`;
    throw new RunError(`${problem}. \`${command}\` puts every module there. ${GET_LUAC}`);
  }
}
