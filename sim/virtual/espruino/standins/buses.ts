/** Serial, I2C, SPI and neopixel. A transfer keeps the processor busy for as long as its bits take. */
import { BME280_ADDRESS, type Reading } from "../../surroundings";
import { bytesOf, codesOf, type Kit, type Loose } from "./kit";
import { serial } from "./serial";

/** In bits a second, until `setup` says otherwise. */
const DEFAULT_RATE = 100_000;
/** Assumed. Software SPI goes as fast as it can set pins, whatever `baud` says. */
const SOFTWARE_RATE = 1_000_000;
const NEOPIXEL_RATE = 800_000;

/** A BME280 whose calibration makes the data sheet's formulas linear, so that they can be run backwards. */
function bme280Registers({ temperature, pressure, humidity }: Reading): Record<number, number[]> {
  const little = (value: number) => [value & 255, value >> 8];
  const twentyBits = (value: number) => [value >> 12, (value >> 4) & 255, (value & 15) << 4];
  const [T1, T2, P1, H2] = [25_000, 16_384, 31_250, 256];
  return {
    0x88: [T1, T2, 0, P1].flatMap(little),
    0xd0: [0x60],
    0xe1: little(H2),
    0xf7: twentyBits(2 ** 20 - Math.round(pressure * 500)),
    0xfa: twentyBits(Math.round(temperature * 5120) + 16 * T1),
    0xfd: little(Math.round(humidity * 256)).reverse(),
  };
}

/** A register's own bytes come first, since on some devices each register holds several. */
function readRegisters(registers: Record<string, number[]>, first: number, count: number): number[] {
  const entries = Object.entries(registers).map(([key, bytes]) => [Number(key), bytes] as const);
  const memory = new Map<number, number>();
  for (const [start, bytes] of [...entries, ...entries.filter(([start]) => start === first)]) {
    bytes.forEach((byte, index) => memory.set(start + index, byte));
  }
  return Array.from({ length: count }, (_, index) => memory.get(first + index) ?? 0);
}

function i2c({ board, world, bytes }: Kit): object {
  const pointers = new Map<number, number>();
  let rate = DEFAULT_RATE;

  /** Addresses a device, and gives its registers. */
  function transfer(target: number | Loose, length: number): [number, Record<string, number[]>] {
    const address = Number(typeof target === "object" ? target.address : target);
    const isBme280 =
      world.has("bme280", address) || (address === BME280_ADDRESS && !world.has("i2c", address));
    const device = world.read(isBme280 ? "bme280" : "i2c", address);
    board.spend(((length + 1) * 9000) / rate);
    if (device.absent) board.fail("I2C device not responding");
    return [address, isBme280 ? bme280Registers(device) : device.registers];
  }
  function writeTo(target: number | Loose, ...data: unknown[]): void {
    const text = bytesOf(data);
    const [address] = transfer(target, text.length);
    if (text) pointers.set(address, text.charCodeAt(0));
    world.sent("i2c", `0x${address.toString(16)}`, text);
  }
  function readFrom(target: number | Loose, count: number): Uint8Array {
    const [address, registers] = transfer(target, count);
    const first = pointers.get(address) ?? 0;
    return bytes(readRegisters(registers, first, count));
  }
  return {
    setup: (options?: Loose) => void (rate = options?.bitrate || DEFAULT_RATE),
    writeTo,
    readFrom,
    readReg: (target: number, register: number, count: number) => (
      writeTo(target, register),
      readFrom(target, count)
    ),
  };
}

function spi({ board, chip, world, bytes }: Kit, name: string): object {
  const fastest = chip.family === "nrf52" ? 8_000_000 : Infinity;
  let rate = DEFAULT_RATE;

  function transfer(data: unknown, select: unknown, bitsEach = 8): number[] {
    const pin = select === undefined ? undefined : board.pins.find(select);
    const text = bytesOf(data);
    pin?.reset();
    board.spend((text.length * bitsEach * 1000) / (name === "SPI" ? SOFTWARE_RATE : rate));
    world.sent("spi", name, text);
    pin?.set();
    const reply = world.read("spi").bytes;
    return Array.from(text, (_, index) => reply[index % reply.length]);
  }
  return {
    setup: (options?: Loose) => void (rate = Math.min(options?.baud || DEFAULT_RATE, fastest)),
    send(data: unknown, select?: unknown) {
      const reply = transfer(data, select);
      return typeof data === "number" ? reply[0] : typeof data === "string" ? bytesOf(reply) : bytes(reply);
    },
    write(...data: unknown[]) {
      const select = data.at(-1) instanceof (board.global.Pin as () => void) ? data.pop() : undefined;
      transfer(data, select);
    },
    send4bit: (data: unknown, _zero: number, _one: number, select?: unknown) =>
      void transfer(data, select, 32),
    send8bit: (data: unknown, _zero: number, _one: number, select?: unknown) =>
      void transfer(data, select, 64),
  };
}

export function addBuses(kit: Kit): void {
  const { board, world } = kit;
  const { global } = board;

  /** A constructor for a software bus, and the hardware's own. */
  function addFamily(family: string, names: string[], create: (kit: Kit, name: string) => object): void {
    const make = (name: string): object => Object.setPrototypeOf(create(kit, name), prototype) as object;
    const prototype = kit.globalClass(family, () => make(family), { find: () => global[names[0]] });
    for (const name of names) global[name] = make(name);
  }
  const numbered = (family: string, count: number) =>
    Array.from({ length: count }, (_, index) => family + (index + 1));
  addFamily("I2C", numbered("I2C", 3), i2c);
  addFamily("SPI", numbered("SPI", 3), spi);
  addFamily("Serial", [...numbered("Serial", 6), "USB", "Bluetooth", "LoopbackA", "LoopbackB"], serial);

  global.shiftOut = (pins: unknown, options: Loose | undefined, data: unknown) => {
    const text = bytesOf(data);
    board.spend((text.length * (options?.repeat ?? 1) * 1000) / SOFTWARE_RATE);
    world.sent(
      "spi",
      [pins]
        .flat()
        .map((pin) => board.pins.find(pin))
        .join(),
      text,
    );
  };

  kit.module("neopixel", {
    write(pin: unknown, data: unknown) {
      const { name } = board.pins.find(pin);
      const colours = codesOf(data);
      if (colours.length === 0) board.fail("Data must be a non empty array");
      if (colours.length % 3 !== 0) board.fail("Data length must be a multiple of 3 (RGB)");
      board.spend((colours.length * 8000) / NEOPIXEL_RATE);
      world.sent("leds", name, colours.toString("latin1"));
    },
  });
}
