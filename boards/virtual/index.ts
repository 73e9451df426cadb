/** Boards with no hardware, behind the same serial code as real ones. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { espruinoBin } from "../../sim/interpreters";
import type { Script } from "../../sim/virtual/script";
import type { Compiled } from "../flash/precompile";
import type { BoardProfile } from "../profiles";
import type { Target } from "../serial/session";
import type { Device, Output } from "./device";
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

/** Switches a board on. It keeps its files in `folder`. */
function startDevice(profile: BoardProfile, folder: string, output: Output, options: VirtualOptions): Device {
  const script = options.scene && fromBoot(options.scene, profile);
  if (profile.platform !== "espruino") {
    listCompiled(folder, options.compiled ?? []);
    return startNodemcuConsole(profile, folder, output, { script });
  }
  const program = !script && espruinoBin();
  return program
    ? startEspruinoLinux(program, profile, folder, options.steadyClock ?? false, output)
    : startEspruinoConsole(profile, folder, output, script);
}

/** Hands `work` a new, empty board, and disposes of it afterwards. */
export async function withVirtualBoard<T>(
  profile: BoardProfile,
  options: VirtualOptions,
  work: (target: Target) => Promise<T>,
): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "dstar-board-"));
  const removeFolder = () => rmSync(folder, { recursive: true, force: true });
  let device: Device | undefined;
  const { binding, deliver } = createBinding(profile, () => device!);
  process.on("exit", removeFolder);
  try {
    device = startDevice(profile, folder, deliver, options);
    return await work({ path: "the virtual port", baudRate: profile.baudRate, binding, profile });
  } finally {
    await device?.close();
    process.off("exit", removeFolder);
    removeFolder();
  }
}
