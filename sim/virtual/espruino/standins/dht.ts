/** A DHT11 or DHT22, as edges on its pin: Espruino's drivers time them with setWatch. */
import type { Reading } from "../../surroundings";
import type { Kit } from "./kit";

/** In ms. A DHT11 wakes only if the line is held low for this long, so the wait tells which one is wanted. */
const DHT11_WAKE = 18;

function frameOf({ temperature, humidity }: Reading, isDht11: boolean): number[] {
  const tenths = (value: number) => Math.round(Math.abs(value) * 10);
  const words = isDht11
    ? [Math.round(humidity) << 8, Math.round(Math.max(temperature, 0)) << 8]
    : [tenths(humidity), tenths(temperature) + (temperature < 0 ? 0x8000 : 0)];
  const bytes = words.flatMap((word) => [word >> 8, word & 255]);
  return [...bytes, bytes.reduce((sum, byte) => sum + byte) & 255];
}

export function addDht({ board, world }: Kit): void {
  const heldSince = new Map<string, number>();

  board.pins.onMode = (pin) => {
    const since = heldSince.get(pin.name);
    heldSince.delete(pin.name);
    if (pin.pinMode === "output" && !pin.level) heldSince.set(pin.name, board.now());
    if (since === undefined || !pin.pinMode.startsWith("input")) return;
    if (!world.has("dht", pin.name) && !board.modules.has("DHT11") && !board.modules.has("DHT22")) return;

    const reading = world.read("dht", pin.name);
    board.pins.drive(pin, true);
    if (reading.absent) return;
    const isDht11 = board.modules.has("DHT11") && board.now() - since >= DHT11_WAKE;
    const bits = frameOf(reading, isDht11).flatMap((byte) =>
      [7, 6, 5, 4, 3, 2, 1, 0].map((bit) => (byte >> bit) & 1),
    );
    // In microseconds, from one edge to the next: a greeting, and then each bit as a short or a long high.
    const gaps = [30, 80, 80, ...bits.flatMap((bit) => [50, bit ? 70 : 27]), 50];
    let time = board.micros();
    gaps.forEach((gap, index) =>
      board.interrupt((time += gap) / 1000, () => board.pins.drive(pin, index % 2 === 1)),
    );
  };
}
