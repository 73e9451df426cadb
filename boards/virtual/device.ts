/** The far end of a serial line, with no hardware. */
export interface Device {
  /** Bytes from the host, one character to a byte. */
  write(text: string): void;
  /** Cuts the power, and puts it back. The files stay. */
  reset(): void;
  close(): Promise<void>;
}

/** Takes what a device prints, one character to a byte. */
export type Output = (text: string) => void;

/** How often, in milliseconds, a stand-in's virtual time moves on by as much. */
export const TICK = 20;

export const CTRL_C = "\x03";
