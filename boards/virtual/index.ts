/** Boards with no hardware, behind the same serial code as real ones. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { espruinoBin } from "../../sim/interpreters";
import type { Script } from "../../sim/virtual/script";
import type { Compiled } from "../flash/precompile";
import type { BoardProfile } from "../profiles";
import type { Target } from "../serial/session";
import type { Device } from "./device";
import { startEspruinoConsole } from "./espruino-console";
import { startEspruinoLinux } from "./espruino-linux";
import { listCompiled, startNodemcuConsole } from "./nodemcu-console";
import { fromBoot } from "./script";
import { createBinding } from "./wire";

export interface VirtualOptions {
  /** Puts Espruino's real interpreter in virtual time. The stand-ins always are. */
  steadyClock?: boolean;
  /** What luac.cross has written for a NodeMCU board. */
  compiled?: Compiled[];
  /** What happens around the application. Espruino's real interpreter has no peripherals, so the stand-in plays it. */
  scene?: Script;
}

/** Hands `work` a new, empty board, and disposes of it afterwards. */
export async function withVirtualBoard<T>(
  profile: BoardProfile,
  { steadyClock = false, compiled = [], scene }: VirtualOptions,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const script = scene && fromBoot(scene, profile);
  const program = profile.platform === "espruino" && !script && espruinoBin();
  const folder = mkdtempSync(join(tmpdir(), "dstar-board-"));
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  let device: Device | undefined;
  const { binding, deliver } = createBinding(profile, () => device!);
  process.on("exit", removeFolder);
  try {
    if (profile.platform !== "espruino") {
      listCompiled(folder, compiled);
      device = startNodemcuConsole(profile, folder, deliver, { script });
    } else if (program) device = startEspruinoLinux(program, profile, folder, steadyClock, deliver);
    else device = startEspruinoConsole(profile, folder, deliver, script);
    return await work({ path: "the virtual port", baudRate: profile.baudRate, binding, profile });
  } finally {
    await device?.close();
    process.off("exit", removeFolder);
    removeFolder();
  }
}
