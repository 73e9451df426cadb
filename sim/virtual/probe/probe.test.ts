/** Seeded applications that use every call, to hold the probe's account against the scheduler's own. */
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../random";
import { PLATFORMS, twins } from "../fixtures/twins";

const ROUNDS = 12;

/** A light one has room for all its work. */
function applicationOf(seed: number, isLight: boolean) {
  const random = seededRandom(seed);
  const pick = (low, high) => low + Math.floor(random() * (high - low));
  const oneOf = (...items) => items[pick(0, items.length)];
  const names = ["a", "b", "c", "d"];
  const period = () => (isLight ? pick(150, 400) : pick(8, 120));
  const lines = ["var sa; var sb; var sc; var sd; var a; var b; var c; var d;"];
  names.forEach((name, index) => {
    const cost = oneOf("", `cost: ${pick(2, isLight ? 8 : 40)},`);
    const kind = oneOf("", "", "", "atLeast: 900,", cost && "critical: true,");
    const next = names[index + 1];
    const body = oneOf(
      "",
      "return step < 2;",
      "return step < 1 && s.sleep(20);",
      next ? `s.release(${next});` : "s.idleFor();",
      next ? `s.after(${next}, ${pick(0, 50)});` : "s.stats();",
      isLight ? "" : oneOf("nothing();", `s.cancel(s${oneOf(...names)}, true); return step < 1;`),
    );
    const figures = `${cost} ${kind} deadline: ${isLight ? 400 : pick(15, 200)}, value: ${pick(1, 50)}`;
    lines.push(`${name} = s.task({ name: "${name}", ${figures}, run: function (step) { ${body} } });`);
  });
  const pins = names.map((name, index) => {
    const options = oneOf("merge: true", `debounce: ${pick(5, 40)}`, "merge: false");
    const call = oneOf(
      `every(${name}, ${period()})`,
      `every(${name}, ${period()}, 0, { first: ${pick(0, 300)}, times: ${pick(1, 20)} })`,
      `watch(${name}, ${4 + index}, "${oneOf("rising", "both")}", 0, { ${options} })`,
    );
    const later = oneOf(
      "",
      `s.cancel(s${name});`,
      call.startsWith("every") ? `s.setPeriod(s${name}, ${period()});` : "",
    );
    lines.push(`s${name} = s.${call};`, `setTimeout(function () { ${later} }, ${pick(100, 1900)});`);
    return {
      pin: 4 + index,
      at: pick(100, 300),
      every: 2 * period(),
      width: pick(1, 16) * (isLight ? 9 : 1),
    };
  });
  return { lines, script: { pins } };
}

describe.each(PLATFORMS)("on %s", (platform) => {
  const { run } = twins(platform);

  it.each(Array.from({ length: ROUNDS }, (_, round) => round + 1))(
    "application %i is followed",
    async (seed) => {
      const isLight = seed % 2 === 0;
      const { lines, script } = applicationOf(100 * seed + PLATFORMS.indexOf(platform), isLight);
      const policy = (["dstar", "triage", "timers"] as const)[seed % 3];
      const { endings, stats, slices } = await run(lines, { script, policy });
      const source = lines.join("\n");

      for (const [name, counts] of Object.entries(stats)) {
        const outcomes = endings.flatMap(({ job, outcome }) => (job.task === name ? outcome : []));
        const lost = outcomes.filter((outcome) => outcome !== "completed");
        expect([outcomes.length, lost.length], source).toEqual([counts.asked, counts.lost]);
        if (isLight) expect(lost, `${name} in ${source}`).toEqual([]);
      }
      const misplaced = slices.filter(
        ({ job, from }, index) => from < Math.max(job.release, slices[index - 1]?.to ?? 0),
      );
      expect(misplaced, source).toEqual([]);
    },
  );
});
