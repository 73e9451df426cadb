import { distance, type Chip } from "./chip";

export function openEsp8266(): Chip {
  let last = tmr.now!();
  return {
    micros: () => {
      const before = last;
      last = tmr.now!();
      return distance(before, last);
    },
    interval: (milliseconds) => milliseconds,
    trigger: (edge) => (edge === "rising" ? "up" : edge === "falling" ? "down" : (edge ?? "none")),
    feedTime: 0,
  };
}
