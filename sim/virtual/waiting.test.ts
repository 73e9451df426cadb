/** The calls beyond `release`, `every` and `watch`, through the probes and into the reports. */
import { describe, expect, it } from "vitest";
import { causesOf, renderChromeTrace } from "../report";
import { textTimeline } from "../report/text-timeline";
import { checkCritical } from "../study/check-critical";
import { PLATFORMS, releasesOf, twins } from "./fixtures/twins";

const POLICIES = ["timers", "dstar", "triage"] as const;
const plain = (name, fields = "cost: 1, deadline: 50") =>
  `s.task({ name: "${name}", ${fields}, run: function () {} })`;
/** To the ESP32's tick. */
const near = (...times) => times.map((time) => expect.closeTo(time, -1.35));

describe.each(PLATFORMS.flatMap((platform) => POLICIES.map((policy) => [platform, policy] as const)))(
  "on %s under %s",
  (platform, policy) => {
    const twin = twins(platform);
    const run = (lines, options = {}) => twin.run(lines, { policy, ...options });

    it("a first delay, a one-shot and a new period are what is asked for", async () => {
      const result = await run([
        `var source = s.every(${plain("tick")}, 200, 0, { first: 100 });`,
        `s.after(${plain("once")}, 330);`,
        `s.setPeriod(s.every(${plain("slow")}, 100, 0, { first: 700 }), 1000);`,
        `s.cancel(s.after(${plain("never")}, 400));`,
        `setTimeout(function () { s.setPeriod(source, 600); }, 550);`,
      ]);
      expect([releasesOf(result, "tick"), releasesOf(result, "once")]).toEqual([
        near(100, 300, 500, 1100, 1700),
        near(330),
      ]);
      expect(releasesOf(result, "slow")).toEqual(near(700, 1700));
      expect([result.value, result.offered]).toEqual([8000, 8000]);
    });

    it("a critical task that is lost fails its check", async () => {
      const lines = [
        `s.every(${plain("motor", "cost: 2, deadline: 100, critical: true")}, 100);`,
        `s.release(${plain("upload", "cost: 5, deadline: 900")});`,
      ];
      expect(checkCritical(await run(lines))).toMatchObject({ status: "passed" });
      const held = checkCritical(await run(lines, { script: { steps: { upload: 700 } } }));
      expect(held).toMatchObject({ status: "failed", causes: [{ task: "motor", kind: "blocked" }] });
    });

    it("bounces ask for nothing", async () => {
      const pins = [100, 500].map((at) => ({ pin: 5, at, every: 4, count: 3 }));
      const result = await run([`s.watch(${plain("press")}, 5, "rising", 0, { debounce: 25 });`], {
        script: { pins },
      });
      expect(result.endings).toHaveLength(2);
      expect(releasesOf(result, "press", "completed")).toEqual([100, 500]);
    });

    it("a task with no figures takes its metered time, and its result is ignored", async () => {
      const result = await run([`s.every(s.task({ run: function () { return 7; } }), 500);`]);
      const { total } = result.facts.conduct.task.metered!;
      expect(total).toBeGreaterThan(0);
      expect(result.slices.reduce((sum, { from, to }) => sum + to - from, 0)).toBe(total);
      expect(result.endings.map(({ job, outcome }) => [job.deadline - job.release, outcome])).toEqual(
        Array(4).fill([500_000, "completed"]),
      );
      expect(result.notes).toEqual([]);
    });

    it("a sleep shows in the run, the timeline and the trace", async () => {
      const body =
        platform === "espruino"
          ? "if (step < 1) return s.sleep(750);"
          : "if step < 1 then return s.sleep(750) end";
      const result = await run([
        `s.release(s.task({ name: "probe", cost: 4, deadline: 1000, steps: 2, run: function (step) { ${body} } }));`,
      ]);
      expect(result.endings).toMatchObject([{ outcome: "completed" }]);
      expect(result.waits!.map(({ from, to }) => (to - from) / 1000)).toEqual(near(755));
      expect(result.notes).toEqual([]);
      expect(textTimeline(result, 60)).toMatch(/^probe +█+~{30,}█+·/m);
      const waits = JSON.parse(renderChromeTrace(result)).traceEvents.filter(({ cat }) => cat === "wait");
      expect(waits.map(({ ph, ts }) => [ph, ts])).toEqual([
        ["b", result.waits![0].from],
        ["e", result.waits![0].to],
      ]);
    });

    it("a callback's arguments reach the next step, and one that never comes is the cause", async () => {
      const lines = [
        `var step0 = function (name) { wake = s.wait(); return true; };`,
        platform === "espruino"
          ? `var run = function (step, arg, slot, a, b) { return step ? print(a, b) : step0(); };`
          : `var run = function (step, arg, slot, a, b) { if step < 1 then return step0() end print(a .. " " .. b); };`,
        `s.every(s.task({ name: "post", cost: 4, deadline: 400, steps: 2, run: run }), 1000);`,
        `setTimeout(function () { wake("got", "it"); wake("again", "!"); }, 200);`,
      ];
      const result = await run(lines);
      expect(result.output).toEqual(["got it"]);
      expect(result.endings).toMatchObject([{ outcome: "completed" }, { outcome: "missed", waiting: true }]);
      expect(causesOf(result)).toMatchObject([{ task: "post", kind: "waiting", lost: 1 }]);
    });

    it.runIf(platform !== "espruino")(
      "a coroutine with no figures sleeps, and watches may share a pin",
      async () => {
        const say = (word) =>
          `s.task({ deadline: 500, run: require("dstar_steps")(function () { s.sleep(50); print("${word}"); }) })`;
        const lines = [
          `s.watch(${say("press")}, 5, "rising", 0, { shared: true });`,
          `s.watch(${say("let go")}, 5, "falling", 0, { shared: true });`,
        ];
        const result = await run(lines, { script: { pins: [{ pin: 5, at: 100, width: 200 }] } });
        expect(result.output).toEqual(["press", "let go"]);
        expect(result.stats.task).toMatchObject({ asked: 2, lost: 0 });
        expect(result.notes.join()).not.toContain("replaces");
      },
    );

    it.runIf(platform === "espruino")("a promise is waited for, and is no slip", async () => {
      const result = await run([
        `s.release(s.task({ name: "kept", cost: 5, deadline: 900, run: () => new Promise((done) => setTimeout(done, 300)) }));`,
        `s.release(s.task({ name: "broken", cost: 5, deadline: 900, run: () => new Promise((_, fail) => setTimeout(fail, 100)) }));`,
      ]);
      expect(result.endings.map(({ outcome, at }) => [outcome, at / 1000])).toEqual([
        ["completed", ...near(305)],
        ["error", ...near(112)],
      ]);
      expect(result.slices.map(({ from, to }) => to - from)).toEqual([5000, 5000]);
      expect(result.notes).toEqual([]);
    });
  },
);
