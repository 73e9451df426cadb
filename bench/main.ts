/** `make bench`: the figures of docs/performance.md. Name parts to run only those. */
import { findProfile } from "../boards/profiles";
import { espruinoBin, findOnPath } from "../sim/interpreters";
import { packageFile } from "../sim/paths";
import { textTable } from "../sim/report/text-table";
import { footprint, type Load } from "./footprint";
import { LUA_WAYS, race, raceInLua, WAYS } from "./race";
import { APPLICATIONS, type Application } from "./race/applications";
import { isCounting } from "./race/slow-board";
import { measureSimulator } from "./simulator";

const whole = (number: number): string => Math.round(number).toLocaleString("en-US");

/** Says what is missing, so that a short report is not mistaken for a whole one. */
function need<Found>(found: Found | undefined | false, what: string): Found[] {
  if (!found) console.log(`Skipped: needs ${what}.`);
  return found ? [found] : [];
}

/** A row for each application at each load, and the means. */
function raceTable(
  title: string,
  ways: string[],
  run: (application: Application, way: string) => number,
): string[][] {
  const rows = Object.entries(APPLICATIONS).flatMap(([name, { loads, at }]) =>
    loads.map((load) => ({ name, load, shares: ways.map((way) => run(at(load), way)) })),
  );
  const means = ways.map(
    (_, index) => rows.reduce((sum, { shares }) => sum + shares[index], 0) / rows.length,
  );
  return [
    [`Percent of the value, ${title}`, "Load", ...ways],
    ...rows.map(({ name, load, shares }) => [name, `${load}`, ...shares.map(whole)]),
    ["mean", "", ...means.map((mean) => mean.toFixed(1))],
  ];
}

const parts: Record<string, () => string[][] | Promise<string[][]>> = {
  race: () =>
    need(findOnPath("cc") && espruinoBin(), "cc and ESPRUINO_BIN").flatMap((program) => {
      const { overhead, releaseOverhead, dropOverhead } = findProfile("espruino-pico");
      const options = { overhead, releaseOverhead, dropOverhead };
      const [clock, runs] = isCounting(program) ? ["counted", 1] : ["timed", Number(process.env.RUNS ?? 3)];
      return raceTable(`Espruino, ${clock}`, WAYS, (application, way) =>
        race(program, application, way, options, runs),
      );
    }),

  "lua-race": () =>
    need(findOnPath("lua5.1"), "lua5.1").flatMap((program) =>
      raceTable("Lua 5.1", LUA_WAYS, (application, way) => raceInLua(program, application, way)),
    ),

  async footprint() {
    const rows = [
      ["Scheduler's ms", "Policy", "Alone", "A further step", "One of 4", "One of 64", "RAM with 4"],
    ];
    for (const board of ["espruino-pico", "espruino-esp32", "nodemcu-esp8266", "nodemcu-esp32"]) {
      for (const policy of ["dstar", "triage"]) {
        const ms = async (load: Load) => (await footprint(board, policy, load)).ms;
        const step = ((await ms({ steps: 12 })) - (await ms({ steps: 2 }))) / 10;
        const crowds = [await ms({ tasks: 4, together: true }), await ms({ tasks: 64, together: true })];
        const { rest, unit } = (await footprint(board, policy, { tasks: 4 })).memory;
        const times = [await ms({}), step, ...crowds].map((time) => time.toFixed(1));
        rows.push([board, policy, ...times, `${whole(rest)} ${unit}`]);
      }
    }
    return rows;
  },

  sim() {
    const file = process.env.WORKLOAD ?? packageFile("examples/workloads/rover.csv");
    return [
      ["dstar sim --until", "Jobs", "Seconds", "Jobs a second", "Peak MB"],
      ...[200, 2000].map((until) => {
        const { jobs, seconds, megabytes } = measureSimulator(file, until);
        return [`${until}s`, whole(jobs), seconds.toFixed(2), whole(jobs / seconds), whole(megabytes)];
      }),
    ];
  },
};

const chosen = process.argv.slice(2);
for (const name of chosen.length > 0 ? chosen : Object.keys(parts)) {
  if (!Object.hasOwn(parts, name))
    throw new Error(`no part is called ${name}: try ${Object.keys(parts).join(", ")}`);
  const rows = await parts[name]();
  if (rows.length > 0) console.log(`${textTable(rows)}\n`);
}
