/** A 1-Wire bus with DS18B20 probes on it, after their data sheet. */
import type { Milliseconds } from "../../../firmware/api";
import type { Surroundings } from "../surroundings";

/** A reset, a byte, and finding one device. */
const [RESET, BYTE, SEARCH]: Milliseconds[] = [1, 0.56, 15];
const MOST_PROBES = 16;

const enum Command {
  ReadRom = 0x33,
  Convert = 0x44,
  WriteScratchpad = 0x4e,
  MatchRom = 0x55,
  ReadScratchpad = 0xbe,
  SkipRom = 0xcc,
}

/** @noSelf */
export interface Processor {
  now(): Milliseconds;
  spend(time: Milliseconds): void;
}

/** @noSelf */
export interface OneWire {
  /** Returns whether any device answered. */
  reset(): boolean;
  /** Addresses the device with that ROM, or with none, all of them. */
  select(rom?: number[]): void;
  write(byte: number): void;
  read(): number;
  /** The ROM of the first device, or of the first with an alarm, after `previous`. */
  search(isAlarm: boolean, previous?: number[]): number[] | undefined;
}

/** Lua 5.1 has no operators for bits. */
const xor = (a: number, b: number): number =>
  a * b === 0 ? a + b : ((a + b) % 2) + 2 * xor(Math.floor(a / 2), Math.floor(b / 2));

export function crcOf(bytes: number[], polynomial = 0x8c, crc = 0): number {
  for (const byte of bytes) {
    crc = xor(crc, byte);
    for (let bit = 0; bit < 8; bit++) crc = xor(Math.floor(crc / 2), (crc % 2) * polynomial);
  }
  return crc;
}

const withCrc = (bytes: number[]): number[] => [...bytes, crcOf(bytes)];

class Ds18b20 {
  readonly rom: number[];
  /** The two alarm limits, and the resolution. */
  settings = [0x4b, 0x46, 0x7f];
  /** What it has yet to say. */
  answer: number[] = [];
  /** In sixteenths of a degree. It powers up at 85 °C. */
  private raw = 85 * 16;
  private conversion?: { raw: number; done: Milliseconds };

  constructor(readonly number: number) {
    this.rom = withCrc([0x28, number + 1, 0, 0, 0, 0, 0]);
  }

  convert(temperature: number, now: Milliseconds): void {
    const step = [8, 4, 2, 1][Math.floor(this.settings[2] / 32) % 4];
    const raw = Math.floor(Math.round(temperature * 16) / step) * step;
    // A conversion that is under way carries on.
    if (!this.isBusy(now)) this.conversion = { raw, done: now + 750 / step };
  }

  isBusy(now: Milliseconds): boolean {
    if (this.conversion && now >= this.conversion.done)
      [this.raw, this.conversion] = [this.conversion.raw, undefined];
    return this.conversion !== undefined;
  }

  scratchpad(now: Milliseconds): number[] {
    this.isBusy(now);
    const word = (this.raw + 0x10000) % 0x10000;
    return withCrc([word % 256, Math.floor(word / 256), ...this.settings, 0xff, 0x0c, 0x10]);
  }

  isAlarmed(now: Milliseconds): boolean {
    this.isBusy(now);
    const [high, low] = this.settings.map((limit) => ((limit + 128) % 256) - 128);
    const degrees = Math.floor(this.raw / 16);
    return degrees >= high || degrees <= low;
  }
}

export function createOneWire(board: Processor, world: Surroundings, pin: string | number): OneWire {
  const probes: Ds18b20[] = [];
  while (probes.length < MOST_PROBES) probes.push(new Ds18b20(probes.length));
  const reading = ({ number }: Ds18b20) => world.read("ds18b20", pin, number);
  /** Since the last reset: what was written, and who is listening. */
  let heard: number[] = [];
  let chosen: Ds18b20[] = [];
  let command: number | undefined;

  function reset(): boolean {
    board.spend(RESET);
    [heard, command] = [[], undefined];
    chosen = probes.filter(
      (probe) => (probe.number === 0 || world.has("ds18b20", pin, probe.number)) && !reading(probe).absent,
    );
    for (const probe of chosen) probe.answer = [];
    return chosen.length > 0;
  }

  function write(byte: number): void {
    board.spend(BYTE);
    heard.push(byte);
    const header = heard[0] === Command.MatchRom ? 9 : 1;
    if (heard.length === header) {
      if (heard[0] === Command.ReadRom) for (const probe of chosen) probe.answer = [...probe.rom];
      else if (heard[0] !== Command.SkipRom)
        chosen = chosen.filter(({ rom }) => rom.every((part, index) => part === heard[index + 1]));
    }
    command = heard[header];
    const argument = heard.length - header - 2;
    for (const probe of chosen) {
      if (command === Command.ReadScratchpad) probe.answer = probe.scratchpad(board.now());
      if (command === Command.Convert) probe.convert(reading(probe).temperature, board.now());
      if (command === Command.WriteScratchpad && argument >= 0 && argument < 3)
        probe.settings[argument] = byte;
    }
  }

  return {
    reset,
    write,
    select(rom) {
      for (const byte of rom ? [Command.MatchRom, ...rom] : [Command.SkipRom]) write(byte);
    },
    read() {
      board.spend(BYTE);
      if (command === Command.Convert && chosen.some((probe) => probe.isBusy(board.now()))) return 0;
      // The wire is low if any device holds it low.
      const and = (a: number, b: number): number => Math.floor((a + b - xor(a, b)) / 2);
      return chosen.reduce((wire, { answer }) => and(wire, answer.shift() ?? 0xff), 0xff);
    },
    search(isAlarm, previous) {
      reset();
      const found = chosen.find(
        (probe) => probe.rom[1] > (previous?.[1] ?? 0) && (!isAlarm || probe.isAlarmed(board.now())),
      );
      if (found) board.spend(SEARCH);
      return found?.rom;
    },
  };
}
