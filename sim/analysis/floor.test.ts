/** Triage's floor: each step of the argument in docs/analysis.md, on random and on evolved job sets. */
import { describe, expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { jobList } from "../job-list";
import { triageBound } from "./bound";
import { knot, worstFound } from "./fixtures/jobs";
import { plainTriage } from "./fixtures/plain-triage";
import { optimum, totalValue } from "./optimum";

/** For one busy period, each step's lesser side over its greater: above 1, the step is false. */
function steps({ from, to, earned, jobs, offers }, k) {
  const best = optimum(jobs).lower;
  const always = {
    offersOnlyRaise: Math.max(...offers.map(({ before, after }) => (before === 0 ? 0 : before / after))),
    busyTime: (to - from) / (2 * earned),
    floor: (triageBound(k) * best) / earned,
  };
  const [last] = offers.filter((offer) => offer.isRejected).sort((a, b) => b.job.deadline - a.job.deadline);
  if (!last) return { ...always, nothingLost: best / earned };
  const horizon = to + last.job.left;
  const distant = jobs.filter((job) => job.deadline > horizon);
  const pressed = offers.slice(offers.indexOf(last)).flatMap(({ late, victims }) => [...late, ...victims]);
  return {
    ...always,
    lostTime: last.job.left / last.stake,
    distantAreSafe: Math.max(...pressed.map((job) => job.deadline)) / horizon,
    account: (last.stake + totalValue(distant)) / (2 * earned),
    optimum: best / (k * (horizon - from) + totalValue(distant)),
  };
}

/** How near each step comes to failing, over all busy periods. */
function strain(jobs, k) {
  const worst = {};
  for (const period of plainTriage(jobs)) {
    for (const [step, ratio] of Object.entries(steps(period, k)))
      worst[step] = Math.max(worst[step] ?? 0, ratio);
  }
  return worst;
}

const broken = (jobs, k) => Object.entries(strain(jobs, k)).filter(([, ratio]) => !((ratio as number) <= 1));
const run = (jobs) => simulate(jobList(jobs), { policy: "triage" });

describe.each([1, 4])("with k = %i", (k) => {
  test("triage gives every job the fate that the plain rules do", () => {
    for (let seed = 1; seed <= 500; seed++) {
      const jobs = knot(seed, 2 + (seed % 40), k);
      const plain = plainTriage(jobs).flatMap((period) => period.jobs.map((job) => job.fate));
      expect(
        run(jobs).endings.map(({ outcome, at }) => `${outcome} ${at}`),
        `seed ${seed}`,
      ).toEqual(plain);
    }
  });

  test("every step holds on random sets", () => {
    for (let seed = 1; seed <= 500; seed++)
      expect(broken(knot(seed, 2 + (seed % 12), k), k), `seed ${seed}`).toEqual([]);
  });

  test("it earns its floor on evolved sets", () => {
    const worst = worstFound((jobs) => run(jobs).value / optimum(jobs).lower, k, 20);
    expect(worst).toBeGreaterThanOrEqual(triageBound(k));
    expect(worst).toBeLessThan(0.33);
  });
});

test.each(["busyTime", "lostTime", "distantAreSafe", "account", "optimum"])(
  "sets that evolve against the step %s come near it, and do not break it",
  (step) => {
    const highest = -worstFound((jobs) => -(strain(jobs, 1)[step] ?? 0), 1, 3);
    expect(highest).toBeLessThanOrEqual(1);
    expect(highest).toBeGreaterThan(0.65);
  },
);
