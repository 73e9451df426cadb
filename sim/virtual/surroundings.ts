/** What lies outside a virtual board: sensors, a network, and whoever sends to it. Twins are in nodemcu/. */
import { Network } from "./network";
import type { Received, Scene, SensorEvent } from "./scene";
import { Traffic, type Via } from "./traffic";

/** The part of a board that its surroundings need. Times are milliseconds. */
export interface Clock {
  now(): number;
  micros(): number;
  at(ms: number, action: () => void): void;
  interrupt(ms: number, action: () => void): void;
}

export type Reading = Required<Omit<SensorEvent, "type" | "at" | "pin" | "address" | "probe">>;

const ROOM: Reading = {
  ...{ temperature: 21, humidity: 50, pressure: 1013.25, battery: 100, light: 0.5 },
  ...{ registers: {}, bytes: [0], absent: false },
};

/** Where a BME280 answers unless a script puts another device there. */
export const BME280_ADDRESS = 0x76;

export class Surroundings {
  readonly network: Network;
  private readonly sensors = new Map<string, Partial<Reading>>();
  /** By key: what to call each sensor that has been given values, until the application reads it. */
  private readonly unreadSensors = new Map<string, string | undefined>();
  private readonly receivers = new Map<Via, ((to: string, data: string) => void)[]>();

  constructor(
    private readonly clock: Clock,
    { sensors = [], network = [], replies = {}, received = [] }: Scene = {},
    readonly traffic = new Traffic(),
  ) {
    this.network = new Network(clock, replies, (state) => traffic.changed(clock.micros(), state));
    for (const event of sensors) this.whenDue(event.at, () => this.sense(event));
    for (const event of network) this.whenDue(event.at, () => this.network.change(event));
    for (const message of received) clock.at(message.at ?? 0, () => this.receive(message));
  }

  private whenDue(at = 0, action: () => void): void {
    if (at === 0) action();
    else this.clock.interrupt(at, action);
  }

  /** Changes what a sensor reads, from now on. */
  sense({
    type,
    pin,
    address = type === "bme280" ? BME280_ADDRESS : undefined,
    probe = 0,
    ...values
  }: SensorEvent) {
    const key = keyOf(type, pin ?? address, probe);
    const before = this.sensors.get(key);
    const place =
      pin !== undefined ? ` on pin ${pin}` : address !== undefined ? ` at 0x${address.toString(16)}` : "";
    if (!this.unreadSensors.has(key)) this.unreadSensors.set(key, type + place);
    this.sensors.set(key, { ...before, ...values, registers: { ...before?.registers, ...values.registers } });
  }

  /** Whether a script or a test has spoken of this sensor. */
  has(type: SensorEvent["type"], place?: string | number, probe = 0): boolean {
    return this.sensors.has(keyOf(type, place, probe)) || this.sensors.has(keyOf(type, undefined, probe));
  }

  read(type: SensorEvent["type"], place?: string | number, probe = 0): Reading {
    const keys = [keyOf(type, undefined, probe), keyOf(type, place, probe)];
    for (const key of keys) this.unreadSensors.set(key, undefined);
    return { ...ROOM, ...this.sensors.get(keys[0]), ...this.sensors.get(keys[1]) };
  }

  /** The script's sensors that nothing has read. A mistyped pin would otherwise pass on the default reading. */
  unread(): string[] {
    return [...this.unreadSensors.values()].filter((name) => name !== undefined);
  }

  /** Records what the application sent, one character to a byte. */
  sent(via: Via, to: string, data: string, lost = false): void {
    this.traffic.add(this.clock.micros(), via, to, data, lost);
  }

  onReceive(via: Via, receiver: (to: string, data: string) => void): void {
    this.receivers.set(via, [...(this.receivers.get(via) ?? []), receiver]);
  }

  /** The board has booted again, with no listener and no connection. */
  restart(): void {
    this.receivers.clear();
    this.network.restart();
  }

  /** Hands the application a message now, if it can be reached. */
  receive({ via, to, text = "", bytes }: Received): void {
    if (via !== "ble" && via !== "serial" && !this.network.works) return;
    const data = (bytes ? Buffer.from(bytes) : Buffer.from(text)).toString("latin1");
    for (const receiver of this.receivers.get(via) ?? []) receiver(String(to), data);
  }
}

/** Pin 4 is "D4". */
const keyOf = (type: string, place: string | number = "any", probe: number): string =>
  `${type} ${String(place).replace(/^D/, "")} ${probe}`;
