/** What lies outside a virtual board: sensors, a network, and whoever sends to it. NodeMCU runs it too: see portable.ts. */
import type { Microseconds } from "../model";
import { BME280_ADDRESS } from "./devices/i2c";
import { Network } from "./network";
import type { Clock } from "./probe/host";
import type { Received, Scene, SensorEvent } from "./scene";
import type { NetworkState, Via } from "./traffic";

/**
 * Where a board's traffic is recorded. Data has one character to a byte.
 * @noSelf
 */
export interface Wire {
  add(at: Microseconds, via: Via, to: string, data: string, lost: boolean): void;
  changed(at: Microseconds, state: NetworkState): void;
  toBytes(text: string): string;
}

export type Reading = Required<Omit<SensorEvent, "type" | "at" | "pin" | "address" | "probe">>;

const ROOM: Reading = {
  ...{ temperature: 21, humidity: 50, pressure: 1013.25, battery: 100, light: 0.5 },
  ...{ registers: {}, bytes: [0], absent: false },
};

/** @noSelf */
export class Surroundings {
  readonly network: Network;
  private readonly sensors = new Map<string, Partial<Reading>>();
  /** By key: what to call each sensor that has been given values. */
  private readonly names = new Map<string, string>();
  private readonly wereRead = new Set<string>();
  private readonly receivers = new Map<Via, ((to: string, data: string) => void)[]>();

  constructor(
    private readonly clock: Clock,
    { sensors = [], network = [], replies = {}, received = [] }: Scene,
    private readonly wire: Wire,
  ) {
    this.network = new Network(clock, replies, wire);
    const whenDue = (at = 0, action: () => void) => (at === 0 ? action() : clock.interrupt(at, action));
    for (const event of sensors) whenDue(event.at, () => this.sense(event));
    for (const event of network) whenDue(event.at, () => this.network.change(event));
    for (const message of received) clock.at(message.at ?? 0, () => this.receive(message));
  }

  /** Changes what a sensor reads, from now on. */
  sense = ({ type, pin, probe = 0, ...values }: SensorEvent): void => {
    const address = values.address ?? (type === "bme280" ? BME280_ADDRESS : undefined);
    const key = keyOf(type, pin ?? address, probe);
    const before = this.sensors.get(key);
    const place =
      pin !== undefined ? ` on pin ${pin}` : address !== undefined ? ` at 0x${address.toString(16)}` : "";
    this.names.set(key, type + place);
    this.sensors.set(key, { ...before, ...values, registers: { ...before?.registers, ...values.registers } });
  };

  /** Whether a script or a test has spoken of this sensor. */
  has = (type: SensorEvent["type"], place?: string | number, probe = 0): boolean =>
    this.sensors.has(keyOf(type, place, probe)) || this.sensors.has(keyOf(type, undefined, probe));

  read = (type: SensorEvent["type"], place?: string | number, probe = 0): Reading => {
    const keys = [keyOf(type, undefined, probe), keyOf(type, place, probe)];
    for (const key of keys) this.wereRead.add(key);
    return { ...ROOM, ...this.sensors.get(keys[0]), ...this.sensors.get(keys[1]) };
  };

  /** The script's sensors that nothing has read. A mistyped pin would otherwise pass on the default reading. */
  unread = (): string[] => [...this.names].filter(([key]) => !this.wereRead.has(key)).map(([, name]) => name);

  /** Records what the application sent, one character to a byte. */
  sent = (via: Via, to: string, data: string, lost = false): void => {
    this.wire.add(this.clock.micros(), via, to, data, lost);
  };

  onReceive = (via: Via, receiver: (to: string, data: string) => void): void => {
    this.receivers.set(via, [...(this.receivers.get(via) ?? []), receiver]);
  };

  /** The board has booted again, with no listener and no connection. */
  restart = (): void => {
    this.receivers.clear();
    this.network.restart();
  };

  /** Hands the application a message now, if it can be reached. */
  receive = ({ via, to, text = "", bytes }: Received): void => {
    if (via !== "ble" && via !== "serial" && !this.network.works) return;
    const data = bytes?.map((byte) => String.fromCharCode(byte)).join("") ?? this.wire.toBytes(text);
    for (const receiver of this.receivers.get(via) ?? []) receiver(`${to}`, data);
  };
}

/** Pin 4 is "D4". */
const keyOf = (type: string, place: string | number = "any", probe: number): string =>
  `${type} ${place} ${probe}`.replace(" D", " ");
