import { describe, it } from "vitest";
import { scenarios } from "./fixtures";
import { espruinoSuite } from "./fixtures/espruino";
import { VARIANTS } from "./fixtures/ideal";

describe.each(VARIANTS)("the Espruino bundle under $label", (variant) => {
  scenarios(espruinoSuite(variant, it));
});
