import { describe, it } from "vitest";
import { scenarios } from "./fixtures";
import { espruinoSuite } from "../firmware/fixtures/espruino";
import { VARIANTS } from "../firmware/fixtures/ideal";

// Where k comes from makes no difference to a port.
describe.each(VARIANTS.filter(({ k }) => !k))("the Espruino port under $label", (variant) => {
  scenarios(espruinoSuite(variant, it));
});
