/** A driver for serialport whose wire leads to a device, by way of the board's USB chip and reset circuit. */
import { hardwareOf, isEspressif } from "../hardware";
import type { BoardProfile } from "../profiles";
import { RESTART } from "../serial/noise";
import type { Device, Output } from "./device";

const BOOT_LOADER = "rst:0x1 (POWERON_RESET),boot:0x3 (DOWNLOAD_BOOT)\r\nwaiting for download\r\n";

/**
 * `deliver` takes what the device prints. With `isAcm` the port is one of Linux's ttyACM that cannot send a
 * break: serialport's `set` then fails before it reaches the lines, and only a speed of 0 drops DTR.
 */
export function createBinding(
  profile: BoardProfile,
  device: () => Device,
  isAcm = false,
): { binding: unknown; deliver: Output } {
  const hasResetCircuit = isEspressif(profile);
  const needsDtr = /RP2040/.test(hardwareOf(profile).id ?? "");
  let lines = { dtr: false, rts: false };
  let inBootLoader = false;
  let unread = "";
  let wake = () => {};

  function drive(wanted: typeof lines): void {
    lines = wanted;
    if (!hasResetCircuit || !lines.rts || lines.dtr) return;
    inBootLoader = false;
    device().reset();
  }

  async function open(openOptions: { hupcl: boolean }) {
    // As on Linux, or else on Windows.
    lines = isAcm ? { dtr: true, rts: true } : { dtr: openOptions.hupcl, rts: false };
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
      write: async (bytes: Buffer) => void (inBootLoader || device().write(bytes.toString("latin1"))),
      async set(wanted: typeof lines) {
        if (isAcm) throw new Error("Error: Operation not supported, cannot set");
        drive(wanted);
      },
      update: async ({ baudRate }: { baudRate: number }) => drive({ ...lines, dtr: baudRate > 0 }),
      flush: async () => {},
      async close() {
        port.isOpen = false;
        wake();
      },
    };
    return port;
  }

  function deliver(text: string): void {
    if (inBootLoader || (needsDtr && !lines.dtr)) return;
    // DTR alone holds GPIO0 low.
    inBootLoader = hasResetCircuit && lines.dtr && !lines.rts && RESTART.test(text);
    unread += inBootLoader ? BOOT_LOADER : text;
    wake();
  }
  return { binding: { open }, deliver };
}
