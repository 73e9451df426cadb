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

export class Unplugged extends RunError {}

export class Port {
  /** What has arrived since `forget`. */
  heard = "";
  /** Gets all that arrives, as it does. */
  onData?: (text: string) => void;
  private lost = false;
  private onChange?: () => void;

  private constructor(private readonly serial: SerialPort) {
    serial.on("data", (bytes: Buffer) => {
      const text = bytes.toString("latin1");
      this.heard = (this.heard + text).slice(-KEPT);
      this.onData?.(text);
      this.onChange?.();
    });
    for (const event of ["error", "close", "end"]) {
      serial.on(event, () => {
        this.lost = true;
        this.onChange?.();
      });
    }
  }

  /**
   * On an ESP board, RTS alone holds the chip in reset, and DTR alone sends its next start into the boot loader.
   * `releaseLines` lets go of both. Other boards keep them, since an RP2040 speaks only while DTR is asserted.
   */
  static async open(address: PortAddress, releaseLines = false): Promise<Port> {
    const { SerialPort } = await import("serialport");
    const { path, baudRate, binding } = address;
    try {
      // On Windows, `hupcl` is what asserts DTR. Other systems assert both lines, which does nothing.
      const hupcl = !(releaseLines && process.platform === "win32");
      const options = { path, baudRate, hupcl, autoOpen: false, ...(binding ? { binding } : {}) };
      const serial = new SerialPort(options as OpenOptions);
      await new Promise<void>((resolve, reject) =>
        serial.open((error) => (error ? reject(error) : resolve())),
      );
      const port = new Port(serial);
      if (releaseLines) await port.setReset(false);
      return port;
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
    throw new Unplugged(`${this.path} was unplugged. Check the cable and the board's power, and try again.`);
  }

  /** Listens for `ms`, or until the port goes away. */
  async pause(ms: number): Promise<void> {
    await this.expect(/(?!)/, ms).catch(() => {});
  }

  /** Returns false if the port refuses. */
  private setReset(rts: boolean): Promise<boolean> {
    return new Promise((resolve) => this.serial.set({ dtr: false, rts }, (error) => resolve(!error)));
  }

  private async setSpeed(baudRate: number): Promise<void> {
    await new Promise((resolve) => this.serial.update({ baudRate }, resolve));
  }

  /**
   * Restarts an ESP board, whatever it is doing. Returns false if that may not have worked.
   *
   * serialport clears the break before it sets the lines, and gives up on the many ttyACM ports that have no
   * break. Both lines are then still asserted, and at a speed of 0 their driver drops DTR alone.
   */
  async pulseReset(): Promise<boolean> {
    const { baudRate } = this;
    const hasLines = await this.setReset(true);
    if (!hasLines) await this.setSpeed(0);
    await new Promise((resolve) => setTimeout(resolve, 100));
    await (hasLines ? this.setReset(false) : this.setSpeed(baudRate));
    return hasLines;
  }

  async close(): Promise<void> {
    if (!this.serial.isOpen) return;
    // Unsent bytes would make closing wait for a board that has stopped reading.
    await new Promise((resolve) => this.serial.flush(resolve));
    await new Promise((resolve) => this.serial.close(resolve));
  }
}
