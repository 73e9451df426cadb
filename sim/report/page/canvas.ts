/** What the charts draw alike. */
import { ms, printable } from "../../workload/wording";
import { colour } from "./dom";
import type { View } from "./view";

export type Pen = CanvasRenderingContext2D;

/** Clears the canvas, and returns a pen that works in CSS pixels. */
export function startDrawing(canvas: HTMLCanvasElement): Pen {
  const ratio = Math.min(devicePixelRatio, 2);
  canvas.width = Math.round(canvas.clientWidth * ratio);
  canvas.height = Math.round(canvas.clientHeight * ratio);
  const pen = canvas.getContext("2d")!;
  pen.scale(ratio, ratio);
  pen.font = "12px system-ui, sans-serif";
  pen.textBaseline = "middle";
  return pen;
}

/** Shortens a name from its end until it fits. */
export function fit(pen: Pen, name: string, width: number): string {
  const characters = [...printable(name)];
  let text = characters.join("");
  while (characters.length > 0 && pen.measureText(text).width > width) {
    characters.length = Math.min(characters.length - 1, 60);
    text = `${characters.join("")}…`;
  }
  return text;
}

/** Draws the grid and the overload, and confines whatever follows to the plot. */
export function startPlot(pen: Pen, view: View, overload: { from: number; to: number }[]): void {
  const height = pen.canvas.clientHeight;
  pen.beginPath();
  pen.rect(view.left, 0, view.right - view.left, height);
  pen.clip();
  pen.fillStyle = colour("rule");
  for (const time of view.ticks()) pen.fillRect(Math.round(view.x(time)), 0, 1, height);

  // Intervals that share a pixel are merged, or the shade would pile up.
  pen.fillStyle = colour("overload");
  let shaded = view.left;
  for (const { from, to } of overload) {
    const start = Math.max(shaded, Math.floor(view.x(from)));
    const end = Math.min(view.right, Math.ceil(view.x(to)));
    if (end <= start) continue;
    pen.fillRect(start, 0, end - start, height);
    shaded = end;
  }
}

export function drawAxis(canvas: HTMLCanvasElement, view: View): void {
  const pen = startDrawing(canvas);
  const height = canvas.clientHeight;
  pen.fillStyle = colour("quiet");
  pen.fillRect(view.left, height - 1, view.right - view.left, 1);
  for (const time of view.ticks()) {
    const x = Math.round(view.x(time));
    const width = pen.measureText(ms(time)).width;
    pen.fillRect(x, height - 5, 1, 5);
    if (x + width / 2 <= canvas.clientWidth) pen.fillText(ms(time), x - width / 2, height - 13);
  }
}
