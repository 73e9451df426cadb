/** Lists the serial ports, and picks a board's. No port is opened to find out. */
import { InputError } from "../../sim/errors";
import { printable } from "../../sim/workload/wording";
import { hardwareOf } from "../hardware";
import type { BoardProfile } from "../profiles";

export async function listPorts() {
  const { SerialPort } = await import("serialport");
  return (await SerialPort.list()).map(({ path, manufacturer, vendorId, productId }) => {
    return { path, manufacturer, vendorId, productId };
  });
}

type PortListing = Awaited<ReturnType<typeof listPorts>>[number];

export const describePort = ({ path, manufacturer }: PortListing): string =>
  printable(manufacturer ? `${path} (${manufacturer})` : path);

/** The only port whose USB vendor suits the board. */
export async function findPort(profile: BoardProfile): Promise<PortListing> {
  const ports = await listPorts().catch((error: Error) => {
    throw new InputError(`give --port, or --virtual: the ports cannot be listed (${error.message})`);
  });
  const { usbVendors } = hardwareOf(profile);
  const usb = ports.filter(({ vendorId }) => vendorId);
  const likely = usb.filter(({ vendorId }) => usbVendors.includes(vendorId!.toLowerCase()));
  if (likely.length === 1) return likely[0];
  if (likely.length > 1) {
    throw new InputError(`give --port: ${profile.name} could be at ${likely.map(describePort).join(" or ")}`);
  }
  const others = usb.length > 0 ? `, but there is ${usb.map(describePort).join(", ")}` : "";
  throw new InputError(`give --port, or --virtual: no USB port looks like ${profile.name}${others}`);
}
