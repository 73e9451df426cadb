/** Serial, I2C, SPI and neopixel. A transfer keeps the processor busy for as long as its bits take. */
import { byteAt, registersAt } from "../../devices/i2c";
import { numbered } from "../pins";
import { bytesOf, codesOf, type Kit, type Loose } from "./kit";
import { serial } from "./serial";

/** In bits a second, until `setup` says otherwise. */
const DEFAULT_RATE = 100_000;
/** Assumed. Software SPI goes as fast as it can set pins, whatever `baud` says. */
const SOFTWARE_RATE = 1_000_000;
const NEOPIXEL_RATE = 800_000;

function i2c({ board, chip, world, bytes, options }: Kit, name: string): object {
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
    setup(given?: Loose) {
      const { bitrate = DEFAULT_RATE } = options(given, "scl sda addr bitrate");
      if (bitrate < 100) board.fail("Invalid I2C bitrate");
      const isStepped = chip.family === "nrf52" && name !== "I2C";
      rate = !isStepped ? bitrate : bitrate < 175_000 ? 100_000 : bitrate < 325_000 ? 250_000 : 400_000;
    },
    writeTo,
    readFrom,
    readReg: (at: number, register: number, count: number) => (writeTo(at, register), readFrom(at, count)),
  };
}

function spi({ board, chip, world, bytes, options }: Kit, name: string): object {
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
    setup(given?: Loose) {
      rate = Math.min(options(given, "sck miso mosi baud mode order bits").baud ?? DEFAULT_RATE, fastest);
      if (rate < 100) board.fail("Invalid SPI baud rate");
    },
    send(data: unknown, select?: unknown) {
      const reply = transfer(data, select);
      return typeof data === "number" ? reply[0] : typeof data === "string" ? bytesOf(reply) : bytes(reply);
    },
    write(...data: unknown[]) {
      const select = data.at(-1) instanceof (board.global.Pin as () => void) ? data.pop() : undefined;
      transfer(data, select);
    },
    send4bit: (data: unknown, ...rest: unknown[]) => void transfer(data, rest[2], 32),
    send8bit: (data: unknown, ...rest: unknown[]) => void transfer(data, rest[2], 64),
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
  const [serials, spis, i2cs] = kit.chip.buses ?? [6, 3, 3];
  addFamily("I2C", numbered("I2C", i2cs), i2c);
  addFamily("SPI", numbered("SPI", spis), spi);
  addFamily("Serial", [...numbered("Serial", serials), "USB", "Bluetooth", "LoopbackA", "LoopbackB"], serial);

  global.shiftOut = (given: unknown, options: Loose | undefined, data: unknown) => {
    const [text, pins] = [bytesOf(data), [given].flat().map((pin) => board.pins.find(pin))];
    const { repeat = 1 } = kit.options(options, "clk clkPol repeat");
    if (pins.length > 8) board.fail("Too many pins! 8 Maximum");
    board.spend((text.length * repeat * 1000) / SOFTWARE_RATE);
    world.sent("spi", pins.join(), text);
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
