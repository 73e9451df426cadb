/** Plays a script's pin events. nodemcu/play_pins.lua is its twin. */
import type { Source } from "../../workload/source";
import { quote } from "../../workload/wording";
import type { PinEvent } from "../script";
import type { VirtualEspruino } from "./board";

export const isPulse = ({ level, analog }: PinEvent): boolean => level === undefined && analog === undefined;

/** No pulse starts after `until`. */
export function playPin(board: VirtualEspruino, event: PinEvent, source: Source, until = Infinity): void {
  const { pin: name, at = 0, level, analog, every, count = every ? Infinity : 1, width = 0 } = event;
  const pin = board.pins.lookUp(name);
  if (!pin)
    throw source.error(
      `the script's pin ${quote(String(name))} is not one of Espruino's, such as "D4" or "BTN1"`,
    );
  const pulse = (number: number) => {
    const start = at + number * (every ?? 0);
    if (number === count || start >= until) return;
    board.interrupt(start, () => {
      board.toggle(pin);
      board.interrupt(start + width, () => (board.toggle(pin), pulse(number + 1)));
    });
  };
  if (level !== undefined) board.interrupt(at, () => board.setPin(pin, level));
  else if (analog !== undefined) board.interrupt(at, () => (pin.reading = analog));
  else pulse(0);
}
