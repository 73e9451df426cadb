/** Plays a script's pin events. */
import type { Clock } from "../probe/host";
import type { PinEvent } from "../script";

/** @noSelf */
interface Board extends Clock {
  pin(pin: unknown): number;
  setPin(pin: unknown, level: number): void;
}

export const isPulse = ({ level, analog }: PinEvent): boolean => level === undefined && analog === undefined;

/** `sense` sets what the pin's ADC reads. Pulses wait for the application to start, and none starts after `until`. */
export function play(
  board: Board,
  event: PinEvent,
  pin: unknown,
  sense: (share: number) => void,
  until = Infinity,
) {
  const { at = 0, level, analog, every, count = every === undefined ? 1 : Infinity } = event;
  const width = event.width ?? Math.min(50, (every ?? Infinity) / 2);
  const toggle = () => board.setPin(pin, 1 - board.pin(pin));
  function pulse(number: number): void {
    const start = at + number * (every ?? 0);
    if (number === count || start >= until) return;
    board.interrupt(start, () => {
      toggle();
      board.interrupt(start + width, () => (toggle(), pulse(number + 1)));
    });
  }
  if (isPulse(event)) board.at(0, () => pulse(0));
  else board.interrupt(at, () => (level === undefined ? sense(analog!) : board.setPin(pin, level)));
}
