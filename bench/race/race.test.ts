/** The race on the meter, which needs no interpreter. Its times are virtual, so every run is alike. */
import { expect, test } from "vitest";
import { findProfile } from "../../boards/profiles";
import { overheadsOf } from "../../sim/board-model";
import { espruinoBin } from "../../sim/interpreters";
import { meterScript } from "../meter/metered";
import { earned, race, raceScript } from ".";
import { APPLICATIONS } from "./applications";
import { isCounting } from "./slow-board";

const options = overheadsOf(findProfile("espruino-pico"));
const rows = Object.entries(APPLICATIONS).flatMap(([name, { loads, at }]) =>
  loads.map((load) => ({ name, load, application: at(load) })),
);
const onMeter = (application, way) => earned(application, meterScript(raceScript(application, way, options)));
const mean = (numbers) => numbers.reduce((a, b) => a + b) / numbers.length;

test("no policy collapses beside a hand-written loop", () => {
  const [rival, dstar, triage] = ["by value", "dstar", "triage"].map((way) =>
    rows.map(({ application }) => onMeter(application, way)),
  );
  rows.forEach(({ name, load, application }, row) => {
    const isEasy = load === 0.7 && application.releases.length === 0;
    expect(Math.min(dstar[row], triage[row]), `${name} ${load}`).toBeGreaterThan(
      isEasy ? 95 : 0.7 * rival[row],
    );
  });
  expect(mean(triage)).toBeGreaterThan(mean(rival) - 4);
  expect(mean(dstar)).toBeGreaterThan(mean(rival) - 4);
});

const program = espruinoBin();
test.runIf(program && isCounting(program))(
  "the meter is within 5 points of the slow board, and 10 in each row",
  () => {
    const gaps = rows.map(
      ({ application }) => onMeter(application, "triage") - race(program, application, "triage", options, 1),
    );
    expect(Math.abs(mean(gaps))).toBeLessThan(5);
    expect(Math.max(...gaps.map(Math.abs))).toBeLessThan(10);
  },
);
