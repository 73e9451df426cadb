import type { Extension, OpenFilteredPin } from "../../firmware/kernel";
import { createPins } from "../../firmware/pins";

export const create: Extension<OpenFilteredPin>["create"] = (_setting, kernel) =>
  createPins(kernel, (pin) => gpio.read(pin) === 1, !tmr.now);
