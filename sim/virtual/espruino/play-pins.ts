import type { Source } from "../../workload/source";
import { quote } from "../../workload/wording";
import { play } from "../devices/pins";
import type { PinEvent } from "../script";
import type { VirtualEspruino } from "./board";

export function playPin(board: VirtualEspruino, event: PinEvent, source: Source, until?: number): void {
  const pin = board.pins.lookUp(event.pin);
  const name = quote(String(event.pin));
  if (!pin) throw source.error(`the script's pin ${name} is not one of Espruino's, such as "D4" or "BTN1"`);
  play(board, event, pin, (share) => (pin.reading = share), until);
}
