/** The part of a script that stand-ins read. Times are milliseconds, and `at` is 0 by default. */
import { list, map, name, number, oneOf, type Read, record, Refusal, shape, text, when } from "./fields";
import { NETWORK_STATES, type NetworkState } from "./traffic";

/** What each type of sensor may be given. */
const SENSORS = {
  ds18b20: ["pin", "probe", "temperature", "absent"],
  dht: ["pin", "temperature", "humidity", "absent"],
  bme280: ["address", "temperature", "humidity", "pressure", "absent"],
  i2c: ["address", "registers", "absent"],
  spi: ["bytes"],
  chip: ["temperature", "battery", "light"],
} as const;

/** Changes only the values that it gives. */
export interface SensorEvent {
  type: keyof typeof SENSORS;
  at?: number;
  /** Default: whichever the application uses. */
  pin?: string | number;
  /** On the I2C bus. Default 0x76 for a BME280, and otherwise any. */
  address?: number;
  /** Which DS18B20 on that pin, from 0. */
  probe?: number;
  /** In °C. */
  temperature?: number;
  /** In percent. */
  humidity?: number;
  /** In hPa. */
  pressure?: number;
  /** In percent. */
  battery?: number;
  /** From 0 to 1. */
  light?: number;
  /** By register, such as "0xD0": the bytes that a read from there gives. */
  registers?: Record<string, number[]>;
  /** What each SPI transfer reads, repeated as needed. */
  bytes?: number[];
  /** It does not answer. */
  absent?: boolean;
}

export interface NetworkEvent {
  at?: number;
  /** How long the change lasts. Default: to the end. */
  for?: number;
  state?: NetworkState;
  /** Of a round trip. */
  latency?: number;
}

export interface Reply {
  status?: number;
  body?: string;
}

const INBOUND = ["mqtt", "http", "tcp", "udp", "ble", "serial"] as const;

export interface Received {
  at?: number;
  via: (typeof INBOUND)[number];
  /** A topic, a path (perhaps after a method), a port, a characteristic or a serial port. */
  to: string | number;
  text?: string;
  bytes?: number[];
}

export interface Scene {
  sensors?: SensorEvent[];
  network?: NetworkEvent[];
  /** By any part of "METHOD URL", or of "host:port" for plain TCP. */
  replies?: Record<string, Reply>;
  received?: Received[];
  /** Globals, modules or members that accept anything and do nothing. */
  inert?: string[];
}

const time = number(0);
const byte = number(0, 255, true);
const bytes = list(byte);
/** JSON has no hexadecimal, and data sheets have nothing else. */
const toNumber = (value: unknown) => (/^(0x[\da-f]+|\d+)$/i.test(String(value)) ? Number(value) : value);

const VALUES: Record<string, Read<unknown>> = {
  pin: name,
  address: (value, path) => number(0, 127, true)(toNumber(value), path),
  probe: number(0, 15, true),
  temperature: number(-55, 125),
  humidity: number(0, 100),
  pressure: number(300, 1100),
  battery: number(0, 100),
  light: number(0, 1),
  registers(value, path) {
    for (const key in record(value, path)) byte(toNumber(key), `a key of ${path}`);
    return map(bytes)(value, path);
  },
  bytes: (value, path) => when("at least one byte", () => bytes(value, path).length > 0)(value, path),
  absent: when("true or false", (value) => typeof value === "boolean"),
};

function sensor(value: unknown, path: string): SensorEvent {
  const type = oneOf(Object.keys(SENSORS))(record(value, path).type, `${path}.type`) as SensorEvent["type"];
  const readers = Object.fromEntries(SENSORS[type].map((key) => [key, VALUES[key]]));
  return shape<SensorEvent>({ type: text, at: time, ...readers })(value, path);
}

function change(value: unknown, path: string): NetworkEvent {
  const readers = { at: time, for: time, state: oneOf(NETWORK_STATES), latency: time };
  const event = shape<NetworkEvent>(readers)(value, path);
  if (event.state || event.latency !== undefined) return event;
  throw new Refusal(path, `must give a state (${NETWORK_STATES.join(", ")}) or a latency`);
}

const body = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));

export const SCENE = {
  sensors: list(sensor),
  network: list(change),
  replies: map(shape({ status: number(100, 599, true), body })),
  received: list(shape({ at: time, via: oneOf(INBOUND), to: name, text, bytes }, "via", "to")),
  inert: list(text),
};
