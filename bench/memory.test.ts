import { expect, test } from "vitest";
import { espruinoBin } from "../sim/interpreters";
import { espruinoMemory } from "./memory";

test.skipIf(!espruinoBin())(
  "a scheduler with four periodic tasks keeps at most 1,050 blocks on Espruino",
  ({ skip }) => {
    const { module, scheduler, tasks, unit } = espruinoMemory(espruinoBin(), "dstar");
    skip(unit < 18, "the limit is for blocks of 18 bytes");
    expect(module + scheduler + tasks).toBeLessThanOrEqual(1050);
  },
);
