import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { simulate } from "../ideal/simulate";
import { findOnPath } from "../interpreters";
import { jobList } from "../job-list";
import { scratch } from "../workload/fixtures/scratch";
import { taskTable } from "../workload/periodic";
import { twins } from "../virtual/fixtures/twins";
import { renderHtml } from ".";

const executablePath = findOnPath("chromium", "chromium-browser", "google-chrome");
const { save } = scratch();
const application = twins("espruino");

/** D* gives up the first for the second. EDF finishes the first and misses the second. */
const pair = (first, second) =>
  jobList([
    { id: first, task: first, release: 0, cost: 10_000, deadline: 10_000, value: 1000 },
    { id: second, task: second, release: 4000, cost: 16_000, deadline: 20_000, value: 9000 },
  ]);
const runs = (workload, ...policies) => policies.map((policy) => simulate(workload, { policy }));

describe.skipIf(!executablePath)("the page, in Chromium", () => {
  let browser, page, problems;

  beforeAll(async () => {
    const flags = "background-networking component-update sync quic"
      .split(" ")
      .map((name) => `--disable-${name}`);
    browser = await chromium.launch({ executablePath, args: [...flags, "--no-first-run"] });
  });
  afterAll(() => browser.close());
  afterEach(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });

  async function open(shown, title = "Test") {
    const url = pathToFileURL(save(renderHtml(shown, { title }), "page.html")).href;
    problems = [];
    page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
    page.setDefaultTimeout(120_000);
    page.on("pageerror", (error) => problems.push(error));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    page.on("request", (request) => request.url() === url || problems.push(request.url()));
    await page.goto(url);
    await page.waitForSelector("#range:not(:empty)");
  }

  /** The times in view, once the page has drawn. */
  async function range() {
    await page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
    return (await page.textContent("#range")).replaceAll(",", "").split(" to ").map(parseFloat);
  }

  /** For each timeline, how many pixels have the colour. */
  const pixels = (rgb) =>
    page.$$eval(
      "#timelines canvas",
      (canvases, rgb) =>
        canvases.map((canvas) => {
          const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
          return new Uint32Array(data.buffer).filter((pixel) => pixel === rgb).length;
        }),
      Buffer.from(`${rgb}ff`, "hex").readUInt32LE(),
    );

  test("draws runs side by side, and tells a clicked job's story under each", async () => {
    await open(runs(pair("log", "alarm"), "dstar", "edf"));
    expect(await page.locator(".card strong").allTextContents()).toEqual(["90.0%", "10.0%"]);
    const [ran, wasted] = [await pixels("2b6cd4"), await pixels("eda23b")];
    expect(ran[0] / ran[1]).toBeCloseTo(16 / 10, 1);
    expect(wasted[0] / wasted[1]).toBeCloseTo(4 / 10, 1);

    const canvas = page.locator("#timelines canvas").first();
    await canvas.hover({ position: { x: 150, y: 15 } });
    expect(await page.textContent("#tip")).toContain("alarm's value of 9 exceeded log's 1");
    await canvas.click({ position: { x: 900, y: 45 } });
    const story = await page.textContent("#story");
    expect(story).toContain("D*: completed");
    expect(story).toContain("EDF: missed. Its deadline came at 20 ms, with 6 ms of its 16 ms left.");
    await page.selectOption("#drops-run", "EDF");
    expect(await page.locator("#drops-rows button").allTextContents()).toEqual(["alarm"]);
  });

  test("zooms and pans by button, wheel, drag and key", async () => {
    await open(runs(pair("log", "alarm"), "dstar"));
    const whole = await range();
    await page.click("#zoom-in");
    expect(await range()).toEqual([4.9, 15.1]);
    const { x, y } = await page.locator("#timelines canvas").boundingBox();
    await page.mouse.move(x + 600, y + 10);
    await page.mouse.down();
    await page.mouse.move(x + 400, y + 10);
    await page.mouse.up();
    const [from, to] = await range();
    expect(from).toBeGreaterThan(6);
    expect(to - from).toBeCloseTo(10.2);
    expect(await page.isHidden("#story")).toBe(true);
    await page.mouse.wheel(0, -300);
    await expect.poll(async () => (await range())[0], { timeout: 60_000 }).toBeGreaterThan(from + 1);
    await page.keyboard.press("0");
    expect(await range()).toEqual(whole);
  });

  test("keeps names as text", async () => {
    const names = ['</script><img src=x onerror="alert(1)">', "<!--<script>{{script}}$&'&amp;"];
    await open([{ ...runs(pair(...names), "dstar")[0], label: names[0] }], `</title>${names[1]}`);
    await page.click("#drops-rows button");
    expect(await page.title()).toBe(`</title>${names[1]}`);
    expect(await page.textContent(".card h2")).toBe(names[0]);
    expect(await page.locator("#tasks td:first-child").allTextContents()).toEqual(names);
    for (const name of names) expect(await page.textContent("#story")).toContain(name);
    expect(await page.locator("img, script").count()).toBe(2);
  });

  test("finds one drop among 100,000 jobs, and stays a small document", async () => {
    const tasks = [
      { name: "loop", cost: 800, value: 800, releases: { period: 1000, offset: 0 } },
      { name: "rare", cost: 500, value: 500, deadline: 500, releases: { period: 1e9, offset: 77_777_000 } },
    ];
    await open(runs(taskTable(tasks, 100e6), "dstar"));
    expect(await page.locator("*").count()).toBeLessThan(1000);
    expect((await pixels("cf2536"))[0]).toBeGreaterThan(0);
    await page.fill("#drops-filter", "none such");
    expect(await page.textContent("#drops-count")).toBe("None");
    await page.fill("#drops-filter", "RARE");
    await page.click("#drops-rows button");
    expect(await range()).toEqual([77_776.5, 77_778]);
    expect(await page.textContent("#story")).toContain("loop#77777's value of 0.8 exceeded rare#0's 0.5");
  });

  test("pages through many drops", async () => {
    const jobs = Array.from({ length: 60 }, (_, n) => ({
      id: `j${n}`,
      release: n,
      cost: 9,
      deadline: n,
      value: 1,
    }));
    await open(runs(jobList(jobs), "dstar"));
    await page.click("#drops-next", { clickCount: 2 });
    expect(await page.textContent("#drops-count")).toBe("51 to 60 of 60");
    expect(await page.locator("#drops-rows button").first().textContent()).toBe("j50");
    expect(await page.isDisabled("#drops-next")).toBe(true);
  });

  test("shows an application's waits, skipped periods, causes and notes, all as text", async () => {
    const run = await application.run([
      `s.every(s.task({ name: "heater", cost: 3, deadline: 100, "<i>": 1, run: function () {} }), 100);`,
      `s.release(s.task({ name: "<b>", cost: 350, deadline: 900, run: function () {} }));`,
    ]);
    const { job, to } = run.slices.find(({ job }) => job.task === "<b>")!;
    await open([{ ...run, waits: [{ job, from: to, to: to + 200_000 }] }]);
    expect(await page.textContent(".card")).toContain("2 skipped");
    expect(await page.textContent("#causes")).toMatch(/"<b>" ran a 350 ms step.*"<i>" is not a field/s);
    expect(await page.textContent("#drops-rows")).toContain("Its period came due at 100 ms");
    expect((await pixels("3fb8af"))[0]).toBeGreaterThan(400);
  });

  test.each([
    ["many jobs", 10, 1],
    ["one job of many steps", 20_000, 2000],
  ])("draws a tenth of the processor as a tenth of the ink, for %s", async (_, period, steps) => {
    const tasks = [
      { name: "loop", cost: 1000 * steps, value: 1, releases: { period: 1000 * period, offset: 0 } },
    ];
    const [run] = runs(taskTable(tasks, 20e6), "dstar");
    const slices = (length) =>
      Array.from({ length: 2000 }, (_, n) => ({
        job: run.endings[Math.floor(n / steps)].job,
        from: n * 10_000,
        to: n * 10_000 + length,
      }));
    await open([
      { ...run, slices: slices(1000) },
      { ...run, slices: slices(10_000) },
    ]);
    const [light, full] = await pixels("2b6cd4");
    expect(light / full).toBeGreaterThan(0.05);
    expect(light / full).toBeLessThan(0.2);
  });

  test("carries the warnings, outages, times and memory that the text has", async () => {
    const busy = "for (var i = 0, x = 0; i < 1000; i++) x += i;";
    const run = await application.run(
      [`s.every(s.task({ name: "<b>", cost: 2, run: function () { ${busy} } }), 500);`],
      { script: { network: [{ at: 1000, for: 500, state: "down" }] } },
    );
    await open([run]);
    expect(await page.textContent("#warnings")).toMatch(
      /<b>: a job takes [\d.]+ ms by the meter, and its cost is 2 ms.*app\.js:2.*down from 1 s to 1\.5 s/s,
    );
    expect(await page.textContent("#tasks tbody")).toMatch(/^<b>42 ms[\d.]+ ms/);
    expect(await page.textContent(".card")).toMatch(/in the scheduler.*blocks at rest/s);
  });

  test("shows a run with no jobs", async () => {
    await open(runs(jobList([]), "dstar"));
    expect(await page.textContent(".card")).toContain("0 jobs completed");
  });
});
