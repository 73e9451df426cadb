/** Boards with no hardware, behind the same serial code as real ones. */
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { espruinoBin } from "../../sim/interpreters";
import type { BoardProfile } from "../profiles";
import type { Target } from "../serial/session";
import type { Device, Output } from "./device";
import { startEspruinoConsole } from "./espruino-console";
import { startEspruinoLinux } from "./espruino-linux";
import { startNodemcuConsole } from "./nodemcu-console";

export interface VirtualOptions {
  /** Puts Espruino's real interpreter in virtual time. The stand-ins always are. */
  steadyClock?: boolean;
}

/** Switches a board on. It keeps its files in `folder`. */
export function startDevice(
  profile: BoardProfile,
  folder: string,
  output: Output,
  options: VirtualOptions = {},
): Device {
  if (profile.platform !== "espruino") return startNodemcuConsole(profile, folder, output);
  const program = espruinoBin();
  return program
    ? startEspruinoLinux(program, folder, options.steadyClock ?? false, output)
    : startEspruinoConsole(profile, folder, output);
}

/** A driver for serialport whose wire leads to a device. `deliver` takes what the device prints. */
export function createBinding(device: () => Device): { binding: unknown; deliver: Output } {
  let unread = "";
  let wake = () => {};
  const open = async (openOptions: unknown) => {
    const port = {
      openOptions,
      isOpen: true,
      async read(buffer: Buffer, offset: number, length: number) {
        while (port.isOpen && !unread) await new Promise<void>((resolve) => (wake = resolve));
        if (!port.isOpen) throw Object.assign(new Error("closed"), { canceled: true });
        const bytesRead = buffer.write(unread, offset, length, "latin1");
        unread = unread.slice(bytesRead);
        return { buffer, bytesRead };
      },
      write: async (bytes: Buffer) => device().write(bytes.toString("latin1")),
      set: async ({ rts }: { rts?: boolean }) => void (rts && device().reset()),
      flush: async () => {},
      async close() {
        port.isOpen = false;
        wake();
      },
    };
    return port;
  };
  function deliver(text: string): void {
    unread += text;
    wake();
  }
  return { binding: { open }, deliver };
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
  const { binding, deliver } = createBinding(() => device!);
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
