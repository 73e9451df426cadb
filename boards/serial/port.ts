/** A serial port as a stream of text, one character to a byte, with failures put into words. */
import type { SerialPort } from "serialport";
import { RunError } from "../../sim/errors";

type OpenOptions = ConstructorParameters<typeof SerialPort>[0];

export interface PortAddress {
  path: string;
  baudRate: number;
  /** Takes the place of the operating system's driver: a virtual board's end of the wire. */
  binding?: unknown;
}

/** Enough for the longest reply, and for the noise around it. */
const KEPT = 16_384;

export interface PortListing {
  path: string;
  manufacturer?: string;
  vendorId?: string;
  productId?: string;
}

export async function listPorts(): Promise<PortListing[]> {
  const { SerialPort } = await import("serialport");
  const ports = await SerialPort.list();
  return ports.map(({ path, manufacturer, vendorId, productId }) => ({
    path,
    manufacturer,
    vendorId,
    productId,
  }));
}

function cureFor(problem: string): string {
  if (/no such file|not found/i.test(problem)) {
    return "does not exist. Plug the board in with a cable that carries data; `dstar boards` lists the ports";
  }
  if (/lock|busy|temporarily unavailable|access denied/i.test(problem)) {
    return "is busy. Close the IDE, terminal or other program that has it open";
  }
  if (/permission denied/i.test(problem)) {
    return "is not open to you. On Linux, join the group that owns it (usually dialout), and log in again";
  }
  return `cannot be opened as a serial port (${problem}). \`dstar boards\` lists the ports`;
}

export class Port {
  /** What has arrived since `forget`. */
  heard = "";
  private lost = false;
  private onChange?: () => void;

  private constructor(private readonly serial: SerialPort) {
    serial.on("data", (bytes: Buffer) => {
      this.heard = (this.heard + bytes.toString("latin1")).slice(-KEPT);
      this.onChange?.();
    });
    for (const event of ["error", "close", "end"]) {
      serial.on(event, () => {
        this.lost = true;
        this.onChange?.();
      });
    }
  }

  static async open(address: PortAddress): Promise<Port> {
    const { SerialPort } = await import("serialport");
    const { path, baudRate, binding } = address;
    try {
      const options = { path, baudRate, autoOpen: false, ...(binding ? { binding } : {}) };
      const serial = new SerialPort(options as OpenOptions);
      await new Promise<void>((resolve, reject) =>
        serial.open((error) => (error ? reject(error) : resolve())),
      );
      return new Port(serial);
    } catch (error) {
      throw new RunError(`${path} ${cureFor((error as Error).message)}.`);
    }
  }

  get path(): string {
    return this.serial.path;
  }

  get baudRate(): number {
    return this.serial.baudRate;
  }

  /** Milliseconds on the wire, at ten bits to a byte. */
  timeFor(bytes: number): number {
    return (bytes * 10_000) / this.baudRate;
  }

  /** Drops the first `length` characters of what has been heard, or all. */
  forget(length = Infinity): void {
    this.heard = this.heard.slice(length);
  }

  send(text: string): void {
    if (!this.lost) this.serial.write(Buffer.from(text, "latin1"));
  }

  /** Returns the first match in what has been heard, or null after `ms`. Throws if the port goes away. */
  async expect(pattern: RegExp, ms: number): Promise<RegExpExecArray | null> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.onChange = () => {
        if (this.lost || pattern.test(this.heard)) resolve();
      };
      // If this process was held up, the reply may be waiting: read it before giving up.
      timer = setTimeout(() => setImmediate(resolve), ms);
      this.onChange();
    });
    clearTimeout(timer);
    this.onChange = undefined;
    const match = pattern.exec(this.heard);
    if (match || !this.lost) return match;
    throw new RunError(`${this.path} was unplugged. Check the cable and the board's power, and try again.`);
  }

  /** Listens for `ms`, or until the port goes away. */
  async pause(ms: number): Promise<void> {
    await this.expect(/(?!)/, ms).catch(() => {});
  }

  /** On an ESP development board, RTS drives the reset pin. A port without such lines ignores this. */
  async pulseReset(): Promise<void> {
    for (const rts of [true, false]) {
      await new Promise((resolve) => this.serial.set({ dtr: false, rts }, resolve));
      if (rts) await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }

  async close(): Promise<void> {
    if (!this.serial.isOpen) return;
    // Unsent bytes would make closing wait for a board that has stopped reading.
    await new Promise((resolve) => this.serial.flush(resolve));
    await new Promise((resolve) => this.serial.close(resolve));
  }
}
