/** A simulator's script on a virtual board, where the application starts a while after each boot. */
import { isPulse } from "../../sim/virtual/devices/pins";
import type { Script } from "../../sim/virtual/script";
import { BOOT_PAUSE } from "../flash/boot";
import type { BoardProfile } from "../profiles";

/** Counts its times from boot. As in the simulator, a state at time 0 is there before the application. */
export function fromBoot(script: Script, { timerLatency, overhead }: BoardProfile): Script {
  const margin = Math.ceil(timerLatency + overhead) + 1;
  const delay = <Event extends { at?: number }>(events: Event[] = [], isState: (event: Event) => boolean) =>
    events.map((event) => ({
      ...event,
      at: BOOT_PAUSE + (!event.at && isState(event) ? -margin : margin + (event.at ?? 0)),
    }));
  return {
    ...script,
    pins: delay(script.pins, (event) => !isPulse(event)),
    sensors: delay(script.sensors, () => true),
    network: delay(script.network, () => true),
    received: delay(script.received, () => false),
  };
}
