import { describe, expect, it } from "vitest";
import { type Chip, meterLaps, scriptOf } from "./laps";

/** The instructions that fixtures/unseen.lua takes on NodeMCU's own 32-bit VMs, as fit.ts prints them. */
const COUNTS = {
  esp8266: [
    1588983, 572357, 4447898, 1079120, 997342, 741960, 1235234, 1890284, 2427255, 1429933, 2364168, 4473825,
  ],
  esp32: [
    1416303, 513440, 3945475, 1065039, 952630, 565413, 1086825, 1470224, 1943216, 1334985, 1914868, 3766100,
  ],
};

describe.each(Object.keys(COUNTS) as Chip[])("the meter of an %s", (chip) => {
  it("is within a quarter on most programs that it was not fitted to", () => {
    const [metered] = meterLaps(chip, scriptOf("unseen"));
    const errors = COUNTS[chip].map((count, lap) => Math.abs(metered[lap] / count - 1)).sort((a, b) => a - b);
    expect(errors[errors.length / 2]).toBeLessThan(0.2);
    expect(errors.at(-4)).toBeLessThan(0.25);
    expect(errors.at(-1)).toBeLessThan(0.4);
  });
});
