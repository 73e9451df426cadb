/** OneWire, whose ROMs are in hexadecimal. */
import { createOneWire, type OneWire } from "../../devices/one-wire";
import { codesOf, type Kit } from "./kit";

const ALARM_SEARCH = 0xec;

export function addOneWire({ board, world, bytes, array, object, globalClass }: Kit): void {
  const buses = new Map<string, OneWire>();
  const prototype = globalClass("OneWire", (given: unknown): object => {
    const pin = board.pins.find(given);
    const bus = buses.get(pin.name) ?? createOneWire(board, world, pin.name);
    buses.set(pin.name, bus);
    const members = {
      pin,
      reset: bus.reset,
      skip: () => bus.select(),
      select(rom: string) {
        if (typeof rom !== "string" || rom.length !== 16) board.fail(`Invalid OneWire device address ${rom}`);
        bus.reset();
        bus.select([...Buffer.from(rom, "hex")]);
      },
      write: (data: unknown) => codesOf(data).forEach(bus.write),
      read: (length?: number) =>
        length === undefined ? bus.read() : bytes(Array.from({ length }, bus.read)),
      search(kind?: number) {
        const found: number[][] = [];
        for (let rom; (rom = bus.search(kind === ALARM_SEARCH, rom));) found.push(rom);
        return array(found.map((rom) => Buffer.from(rom).toString("hex")));
      },
    };
    return object(members, prototype);
  });
}
