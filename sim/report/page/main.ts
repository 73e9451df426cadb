/** The page's script. renderHtml bundles it, and everything that it imports, into the page. */
import type { Job } from "../../model";
import { figure, ms } from "../../workload/wording";
import { titleOf } from "../explain";
import { drawAxis, startDrawing } from "./canvas";
import { type PageEnding, unpack } from "./data";
import { byId, create, runColour } from "./dom";
import { listDrops } from "./drops";
import { showStory, showTip } from "./story";
import { Timeline } from "./timeline";
import { drawValue } from "./value-chart";
import { addGestures, addKeys, View } from "./view";

const { lanes, runs } = unpack(JSON.parse(byId("data").textContent));
const axis = byId<HTMLCanvasElement>("axis");
const valueChart = byId<HTMLCanvasElement>("value");
let chosen: Job | undefined;
let isDrawDue = false;
let catchUp: number | undefined;

function redraw(): void {
  if (isDrawDue) return;
  isDrawDue = true;
  requestAnimationFrame(() => {
    isDrawDue = false;
    view.layOut(nameWidth, axis.clientWidth);
    byId("range").textContent = `${figure(Math.max(view.from, 0))} to ${ms(view.to)}`;
    drawAxis(axis, view);
    drawValue(valueChart, runs, view);
    // Timelines that are out of sight wait until the gesture pauses.
    const unseen = timelines.filter(({ canvas }) => {
      const { top, bottom } = canvas.getBoundingClientRect();
      return bottom < 0 || top > innerHeight;
    });
    for (const timeline of timelines) if (!unseen.includes(timeline)) timeline.draw(chosen?.id);
    clearTimeout(catchUp);
    catchUp = window.setTimeout(() => unseen.forEach((timeline) => timeline.draw(chosen?.id)), 200);
  });
}

function choose(job: Job | undefined): void {
  chosen = job;
  showStory(runs, job);
  redraw();
}

/** Brings a job from the list of drops into view. */
function reveal(run: number, { job, at }: PageEnding): void {
  const timeline = timelines[run];
  const length = Math.max(job.deadline, at) - job.release || job.cost;
  view.show(job.release - length, job.release + 2 * length);
  scrollBy(0, timeline.canvas.getBoundingClientRect().top + timeline.y(job.lane) - innerHeight / 2);
  choose(job);
}

function addTimeline(timeline: Timeline, index: number): void {
  const { canvas, run } = timeline;
  const heading = create("h2", "", titleOf(run.label));
  heading.style.setProperty("--run", `var(--${runColour(index)})`);
  canvas.tabIndex = 0;
  canvas.role = "img";
  canvas.ariaLabel = `Timeline of ${titleOf(run.label)}`;
  byId("timelines").append(heading, canvas);

  const pick = ({ buttons, offsetX, offsetY }: MouseEvent) =>
    buttons ? undefined : timeline.pick(offsetX, offsetY);
  addGestures(canvas, view, (event) => choose(pick(event)?.job));
  canvas.onmousemove = (event) => showTip(run, pick(event), event);
  canvas.onmouseleave = canvas.onclick = canvas.onwheel = () => (byId("tip").hidden = true);
}

const pen = startDrawing(axis);
const nameWidth = Math.min(240, Math.max(64, ...lanes.map((name) => pen.measureText(name).width + 16)));
const endings = runs.flatMap((run) => run.endings);
const start = endings.reduce((first, { job }) => Math.min(first, job.release), endings[0]?.job.release ?? 0);
const end = endings.reduce((last, { job, at }) => Math.max(last, job.deadline, at), 0);
const view = new View(start, end, redraw);
const timelines = runs.map((run) => new Timeline(lanes, runs.length, run, view));

timelines.forEach(addTimeline);
addGestures(valueChart, view);
addKeys(document.body, view);
listDrops(runs, lanes, reveal);
byId("zoom-in").onclick = () => view.zoom(0.5);
byId("zoom-out").onclick = () => view.zoom(2);
byId("zoom-all").onclick = () => view.showAll();
byId("story-close").onclick = () => choose(undefined);
addEventListener("keydown", ({ key }) => key === "Escape" && choose(undefined));
new ResizeObserver(redraw).observe(document.body);
matchMedia("(prefers-color-scheme: dark)").onchange = redraw;
view.showAll();
