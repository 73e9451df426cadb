import { describe, it } from "vitest";
import { scenarios } from "./fixtures";
import { espruinoSuite } from "../firmware/fixtures/espruino";
import { VARIANTS } from "../firmware/fixtures/ideal";

describe.each(VARIANTS)("the Espruino port under $label", (variant) => {
  scenarios(espruinoSuite(variant, it));
});
