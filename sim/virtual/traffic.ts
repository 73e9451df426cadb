/** What an application sent, and what the network did to it. */
import { isUtf8 } from "node:buffer";
import type { Microseconds } from "../model";
import { formatNumber } from "../workload/wording";

/** "down": no access point. "silent": Wi-Fi holds, and nothing answers. "refusing": servers turn it away. */
export const NETWORK_STATES = ["up", "down", "silent", "refusing"] as const;
export type NetworkState = (typeof NETWORK_STATES)[number];

const NETWORK = ["mqtt", "http", "tcp", "udp"] as const;
export type Via = (typeof NETWORK)[number] | "ble" | "leds" | "display" | "i2c" | "spi" | "serial";

export interface Sent {
  at: Microseconds;
  via: Via;
  /** A topic, "METHOD URL", "host:port", a characteristic, an address, a pin or a bus. */
  to: string;
  bytes: Uint8Array;
  /** The bytes, read as UTF-8 if they can be. */
  text: string;
  /** Whether the network failed to deliver it. */
  lost: boolean;
}

export interface NetworkReport {
  /** Messages that the application tried to send, and how many of them never arrived. */
  messages: number;
  lost: number;
  /** `to` is missing if the network never came back. */
  outages: { state: NetworkState; from: Microseconds; to?: Microseconds }[];
}

export interface TrafficReport {
  /** In order of time: the latest 10,000 of each `via`. */
  sent: Sent[];
  network: NetworkReport;
}

/** Kept for each `via`, so that a display cannot crowd out the messages. */
const KEPT = 10_000;

export class Traffic {
  readonly network: NetworkReport = { messages: 0, lost: 0, outages: [] };
  private readonly logs = new Map<Via, { at: number; to: string; data: string; lost: boolean }[]>();

  /** `data` has one character to a byte. */
  add(at: Microseconds, via: Via, to: string, data: string, lost = false): void {
    const log = this.logs.get(via) ?? this.logs.set(via, []).get(via)!;
    if (log.push({ at, to, data, lost }) === 2 * KEPT) log.splice(0, KEPT);
    if (NETWORK.some((one) => one === via)) this.network.messages++;
    if (lost) this.network.lost++;
  }

  toBytes(text: string): string {
    return Buffer.from(text).toString("latin1");
  }

  changed(at: Microseconds, state: NetworkState): void {
    const last = this.network.outages.at(-1);
    if (last) last.to ??= at;
    if (state !== "up") this.network.outages.push({ state, from: at });
  }

  finish(): TrafficReport {
    const sent = [...this.logs].flatMap(([via, log]) =>
      log.slice(-KEPT).map(({ at, to, data, lost }): Sent => {
        // A string in JavaScript source reaches here as text, where a board would have its UTF-8.
        const bytes = Buffer.from(data, /[\u0100-\uffff]/.test(data) ? "utf8" : "latin1");
        const text = isUtf8(bytes) ? bytes.toString() : data;
        return { at, via, to, bytes: new Uint8Array(bytes), text, lost };
      }),
    );
    return { sent: sent.sort((a, b) => a.at - b.at), network: this.network };
  }
}

/** One sentence for a report, unless the network was perfect. */
export function describeNetwork({ messages, lost, outages }: NetworkReport): string | undefined {
  if (lost + outages.length === 0) return undefined;
  const seconds = (time: Microseconds) => `${formatNumber(time / 1e6)} s`;
  const spells = outages.slice(0, 3).map(({ state, from, to }) => {
    return `${state} from ${seconds(from)}${to === undefined ? " on" : ` to ${seconds(to)}`}`;
  });
  if (outages.length > 3) spells.push(`out ${formatNumber(outages.length - 3)} more times`);
  const cause = spells.length > 0 && `The network was ${spells.join(", and ")}`;
  const effect = lost > 0 && `${formatNumber(lost)} of ${formatNumber(messages)} messages never arrived`;
  return `${[cause, effect].filter(Boolean).join(": ")}.`;
}
