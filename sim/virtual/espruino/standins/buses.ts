/** Serial, I2C, SPI and neopixel. A transfer keeps the processor busy for as long as its bits take. */
import { byteAt, registersAt } from "../../devices/i2c";
import { bytesOf, codesOf, type Kit, type Loose } from "./kit";
import { serial } from "./serial";

/** In bits a second, until `setup` says otherwise. */
const DEFAULT_RATE = 100_000;
/** Assumed. Software SPI goes as fast as it can set pins, whatever `baud` says. */
const SOFTWARE_RATE = 1_000_000;
const NEOPIXEL_RATE = 800_000;

function i2c({ board, world, bytes }: Kit): object {
  const pointers = new Map<number, number>();
  let rate = DEFAULT_RATE;

  /** Addresses a device, and gives its registers. */
  function transfer(target: number | Loose, length: number): [number, Record<string, number[]>] {
    const address = Number(typeof target === "object" ? target.address : target);
    const registers = registersAt(world, address);
    board.spend(((length + 1) * 9000) / rate);
    return [address, registers ?? board.fail("I2C device not responding")];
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
    return bytes(Array.from({ length: count }, (_, offset) => byteAt(registers, first, offset)));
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
