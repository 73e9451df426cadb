import type { Extension, OpenFilteredPin } from "../../firmware/kernel";
import { createPins } from "../../firmware/pins";

export const create: Extension<OpenFilteredPin>["create"] = (_setting, kernel) =>
  createPins(kernel, (pin) => digitalRead(pin as Pin) === 1);
