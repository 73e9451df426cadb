/** OneWire, whose ROMs are in hexadecimal. */
import { createOneWire, type OneWire } from "../../devices/one-wire";
import { codesOf, type Kit } from "./kit";

const ALARM_SEARCH = 0xec;

function methodsOf(bus: OneWire, { board, bytes, array }: Kit): object {
  return {
    reset: bus.reset,
    skip: () => bus.select(),
    select(rom: unknown) {
      if (typeof rom !== "string" || rom.length !== 16)
        board.fail(`Invalid OneWire device address ${String(rom)}`);
      bus.reset();
      bus.select([...Buffer.from(rom as string, "hex")]);
    },
    write: (data: unknown) => codesOf(data).forEach(bus.write),
    read: (count?: number) =>
      count === undefined ? bus.read() : bytes(Array.from({ length: count }, bus.read)),
    search(kind?: number) {
      const found: string[] = [];
      for (let rom; (rom = bus.search(kind === ALARM_SEARCH, rom));)
        found.push(Buffer.from(rom).toString("hex"));
      return array(found);
    },
  };
}

export function addOneWire(kit: Kit): void {
  const buses = new Map<string, OneWire>();
  const prototype = kit.globalClass("OneWire", (given: unknown): object => {
    const pin = kit.board.pins.find(given);
    if (!buses.has(pin.name)) buses.set(pin.name, createOneWire(kit.board, kit.world, pin.name));
    return kit.object({ pin, ...methodsOf(buses.get(pin.name)!, kit) }, prototype);
  });
}
