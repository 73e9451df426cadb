/** Value over time: a line for each run, rising from 0 at the left of the view. */
import { figure } from "../../workload/wording";
import { startDrawing, startPlot } from "./canvas";
import { isDropped, type PageRun } from "./data";
import { colour, runColour } from "./dom";
import type { View } from "./view";

/** For each pixel, the value of the jobs that have ended up to there: those that completed, or all. */
function accumulate({ endings }: PageRun, view: View, all: boolean): Float64Array {
  const sums = new Float64Array(Math.max(1, view.right - view.left + 1));
  for (const ending of endings) {
    if (ending.at < view.from || ending.at > view.to || (!all && isDropped(ending))) continue;
    sums[Math.round(view.x(ending.at)) - view.left] += ending.job.value;
  }
  for (let pixel = 1; pixel < sums.length; pixel++) sums[pixel] += sums[pixel - 1];
  return sums;
}

export function drawValue(canvas: HTMLCanvasElement, runs: PageRun[], view: View): void {
  const pen = startDrawing(canvas);
  const offered = accumulate(runs[0], view, true);
  const earned = runs.map((run) => accumulate(run, view, false));
  const top = Math.max(...[offered, ...earned].map((sums) => sums.at(-1)!));
  const y = (value: number) => 8 + (canvas.clientHeight - 16) * (1 - value / (top || 1));

  pen.textAlign = "right";
  for (const value of new Set([0, top / 2, top])) {
    pen.fillStyle = colour("quiet");
    pen.fillText(figure(value), view.left - 8, y(value), view.left - 8);
    pen.fillStyle = colour("rule");
    pen.fillRect(view.left, Math.round(y(value)), view.right - view.left, 1);
  }
  startPlot(pen, view, runs[0].overload);

  function stroke(sums: Float64Array, name: string, width: number, dashes: number[] = []): void {
    pen.beginPath();
    sums.forEach((sum, pixel) => pen.lineTo(view.left + pixel, y(sum)));
    pen.strokeStyle = colour(name);
    pen.lineWidth = width;
    pen.lineJoin = "round";
    pen.setLineDash(dashes);
    pen.stroke();
  }
  stroke(offered, "quiet", 1, [4, 3]);
  // The first run is the subject, so it goes on top.
  for (let index = earned.length - 1; index >= 0; index--) stroke(earned[index], runColour(index), 2);
}
