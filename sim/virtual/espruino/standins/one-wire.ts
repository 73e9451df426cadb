/** OneWire, with DS18B20 probes on it, after their data sheet. nodemcu/ow.lua is its twin. */
import { codesOf, type Kit } from "./kit";

/** In ms: a reset, a byte, and finding one device. */
const [RESET, BYTE, SEARCH] = [1, 0.56, 15];
const MOST_PROBES = 16;
const enum Command {
  ReadRom = 0x33,
  Convert = 0x44,
  WriteScratchpad = 0x4e,
  MatchRom = 0x55,
  ReadScratchpad = 0xbe,
  SkipRom = 0xcc,
  AlarmSearch = 0xec,
}

function withCrc(bytes: number[]): number[] {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0x8c : 0);
  }
  return [...bytes, crc];
}

class Ds18b20 {
  readonly rom: string;
  /** The two alarm limits, and the resolution. */
  settings = [0x4b, 0x46, 0x7f];
  /** In sixteenths of a degree. It powers up at 85 °C. */
  private raw = 85 * 16;
  private conversion?: { raw: number; done: number };

  constructor(readonly number: number) {
    this.rom = Buffer.from(withCrc([0x28, number + 1, 0, 0, 0, 0, 0])).toString("hex");
  }

  convert(temperature: number, now: number): void {
    const unusedBits = 3 - ((this.settings[2] >> 5) & 3);
    const raw = (Math.round(temperature * 16) >> unusedBits) << unusedBits;
    // A conversion that is under way carries on.
    if (!this.isBusy(now)) this.conversion = { raw, done: now + 750 / 2 ** unusedBits };
  }

  isBusy(now: number): boolean {
    if (this.conversion && now >= this.conversion.done)
      [this.raw, this.conversion] = [this.conversion.raw, undefined];
    return this.conversion !== undefined;
  }

  scratchpad(now: number): number[] {
    this.isBusy(now);
    return withCrc([this.raw & 255, (this.raw >> 8) & 255, ...this.settings, 0xff, 0x0c, 0x10]);
  }

  isAlarmed(now: number): boolean {
    this.isBusy(now);
    const [high, low] = Int8Array.from(this.settings);
    return this.raw >> 4 >= high || this.raw >> 4 <= low;
  }
}

function createBus({ board, world, bytes, array }: Kit, pin: string): object {
  const probes = Array.from({ length: MOST_PROBES }, (_, number) => new Ds18b20(number));
  const reading = ({ number }: Ds18b20) => world.read("ds18b20", pin, number);
  const present = () =>
    probes.filter(
      (probe) => (probe.number === 0 || world.has("ds18b20", pin, probe.number)) && !reading(probe).absent,
    );
  /** Since the last reset: what was written, and who is listening. */
  let heard: number[] = [];
  let chosen: Ds18b20[] = [];
  let command: number | undefined;
  /** What each device has yet to say. The wire is low if any of them holds it low. */
  let answers: number[][] = [];

  function reset(): boolean {
    board.spend(RESET);
    [heard, chosen, answers, command] = [[], present(), [], undefined];
    return chosen.length > 0;
  }

  function write(byte: number): void {
    board.spend(BYTE);
    heard.push(byte);
    const header = heard[0] === Command.MatchRom ? 9 : 1;
    if (heard.length < header) return;
    if (heard.length === header) {
      const rom = Buffer.from(heard.slice(1)).toString("hex");
      if (heard[0] === Command.ReadRom) answers = chosen.map((probe) => [...Buffer.from(probe.rom, "hex")]);
      else if (heard[0] !== Command.SkipRom) chosen = chosen.filter((probe) => probe.rom === rom);
      return;
    }
    command = heard[header];
    const argument = heard.length - header - 2;
    if (command === Command.ReadScratchpad) answers = chosen.map((probe) => probe.scratchpad(board.now()));
    for (const probe of chosen) {
      if (command === Command.Convert) probe.convert(reading(probe).temperature, board.now());
      if (command === Command.WriteScratchpad && argument >= 0 && argument < 3)
        probe.settings[argument] = byte;
    }
  }

  function read(): number {
    board.spend(BYTE);
    if (command === Command.Convert && chosen.some((probe) => probe.isBusy(board.now()))) return 0;
    return answers.reduce((wire, answer) => wire & (answer.shift() ?? 0xff), 0xff);
  }

  return {
    reset,
    skip: () => write(Command.SkipRom),
    select(rom: unknown) {
      if (typeof rom !== "string" || rom.length !== 16)
        board.fail(`Invalid OneWire device address ${String(rom)}`);
      reset();
      [Command.MatchRom, ...Buffer.from(rom as string, "hex")].forEach(write);
    },
    write: (data: unknown) => codesOf(data).forEach(write),
    read: (count?: number) => (count === undefined ? read() : bytes(Array.from({ length: count }, read))),
    search(kind?: number) {
      const found = present().filter((probe) => kind !== Command.AlarmSearch || probe.isAlarmed(board.now()));
      board.spend(RESET + SEARCH * found.length);
      return array(found.map(({ rom }) => rom));
    },
  };
}

export function addOneWire(kit: Kit): void {
  const buses = new Map<string, object>();
  const prototype = kit.globalClass("OneWire", (given: unknown): object => {
    const pin = kit.board.pins.find(given);
    if (!buses.has(pin.name)) buses.set(pin.name, createBus(kit, pin.name));
    return kit.object({ pin, ...buses.get(pin.name) }, prototype);
  });
}
