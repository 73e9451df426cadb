/** The part of a script that stand-ins read. Times are milliseconds, and `at` is 0 by default. */
import { type Fields, LONGEST, type Read } from "./fields";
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

export const SCENE_KEYS = ["sensors", "network", "replies", "received", "inert"];

export function checkScene(input: unknown, fields: Fields): Scene {
  const { refuse, record, number, text, oneOf, list, map, shape } = fields;
  const between =
    (low: number, high = LONGEST, whole = false): Read<number> =>
    (path, value) =>
      number(path, value, low, high, whole);
  const time = between(0);
  const name: Read<unknown> = (path, value) => (Number.isInteger(value) ? value : text(path, value));
  const bytes: Read<number[]> = (path, value) => list(path, value, between(0, 255, true));
  // JSON has no hexadecimal, and data sheets have nothing else.
  const hexadecimal = (value: unknown) =>
    typeof value === "string" && /^(0x[\da-f]+|\d+)$/i.test(value) ? Number(value) : value;

  const values: Record<string, Read<unknown>> = {
    pin: name,
    address: (path, value) => number(path, hexadecimal(value), 0, 127, true),
    probe: between(0, 15, true),
    temperature: between(-55, 125),
    humidity: between(0, 100),
    pressure: between(300, 1100),
    battery: between(0, 100),
    light: between(0, 1),
    registers(path, value) {
      for (const key of Object.keys(record(path, value)))
        number(`a key of ${path}`, hexadecimal(key), 0, 255, true);
      return map(path, value, bytes);
    },
    bytes: (path, value) =>
      bytes(path, value).length > 0 ? value : refuse(path, "at least one byte", value),
    absent: (path, value) => (typeof value === "boolean" ? value : refuse(path, "true or false", value)),
  };

  function sensor(path: string, value: unknown): SensorEvent {
    const types = Object.keys(SENSORS) as SensorEvent["type"][];
    const keys = SENSORS[oneOf(`${path}.type`, record(path, value).type, types)];
    return shape(path, value, {
      type: text,
      at: time,
      ...Object.fromEntries(keys.map((key) => [key, values[key]])),
    });
  }

  function change(path: string, value: unknown): NetworkEvent {
    const state: Read<string> = (path, value) => oneOf(path, value, NETWORK_STATES);
    const event = shape<NetworkEvent>(path, value, { at: time, for: time, state, latency: time });
    if (event.state || event.latency !== undefined) return event;
    throw fields.source.error(`${path} must give a state (${NETWORK_STATES.join(", ")}) or a latency`);
  }

  function reply(path: string, value: unknown): Reply {
    const body: Read<string> = (_, value) => (typeof value === "string" ? value : JSON.stringify(value));
    return shape(path, value, { status: between(100, 599, true), body });
  }

  function message(path: string, value: unknown): Received {
    const { via, to } = record(path, value);
    oneOf(`${path}.via`, via, INBOUND);
    name(`${path}.to`, to);
    return shape(path, value, { at: time, via: text, to: name, text, bytes });
  }

  return shape("", input, {
    sensors: (path, value) => list(path, value, sensor),
    network: (path, value) => list(path, value, change),
    replies: (path, value) => map(path, value, reply),
    received: (path, value) => list(path, value, message),
    inert: (path, value) => list(path, value, text),
  });
}
