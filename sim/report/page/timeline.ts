/** One run's lanes. A lane shows each job while there is room, and otherwise its use of the processor and its drops. */
import { printable } from "../../workload/wording";
import { fit, startDrawing, startPlot, type Pen } from "./canvas";
import { isDropped, type PageEnding, type PageRun } from "./data";
import { colour, create } from "./dom";
import type { View } from "./view";

/** A lane with more jobs than bins of this width is summed up. So a periodic task leaves no bin empty. */
const BIN_PIXELS = 8;

export class Timeline {
  readonly canvas = create("canvas", "");
  private readonly laneHeight: number;
  /** For each lane, the endings of its jobs in view. */
  private visible: PageEnding[][] = [];

  constructor(
    private readonly lanes: string[],
    runs: number,
    readonly run: PageRun,
    private readonly view: View,
  ) {
    this.laneHeight = lanes.length * runs <= 16 ? 30 : lanes.length * runs <= 40 ? 22 : 18;
    this.canvas.style.height = `${lanes.length * this.laneHeight}px`;
  }

  /** The middle of a lane, from the top of the canvas. */
  y(lane: number): number {
    return Math.floor((lane + 0.5) * this.laneHeight);
  }

  /** The ending of the job under a point. A drop is small, so near its cross it wins. */
  pick(x: number, y: number): PageEnding | undefined {
    if (x < this.view.left) return undefined;
    let found: PageEnding | undefined;
    let nearest = 6;
    for (const ending of this.visible[Math.floor(y / this.laneHeight)] ?? []) {
      const { release, deadline, end } = this.place(ending);
      const outside = Math.max(release - x, x - Math.max(deadline, end), 0);
      const fromEnd = Math.abs(end - x);
      const distance = isDropped(ending) && fromEnd < 5 ? fromEnd - 5 : outside + fromEnd / 1e6;
      if (distance < nearest) [found, nearest] = [ending, distance];
    }
    return found;
  }

  draw(chosenId?: string): void {
    const { lanes, run, view } = this;
    const pen = startDrawing(this.canvas);
    this.drawNames(pen);
    startPlot(pen, view, run.overload);

    this.visible = lanes.map(() => []);
    for (const ending of run.endings) {
      const { job, at } = ending;
      if (job.release > view.to || Math.max(job.deadline, at) < view.from) continue;
      this.visible[job.lane].push(ending);
      if (job.id === chosenId) this.highlight(pen, ending);
    }
    const isDetailed = this.visible.map((lane) => lane.length * BIN_PIXELS <= view.right - view.left);
    const detailed = this.visible.filter((_, lane) => isDetailed[lane]).flat();
    const hasSteps = this.drawUse(pen, isDetailed);
    this.drawDropShares(pen, isDetailed);
    this.drawWindows(pen, detailed);
    this.drawSteps(pen, hasSteps);
    this.drawDrops(pen, detailed.filter(isDropped));
  }

  /** In pixels, kept near the canvas: far beyond it, drawing loses precision. */
  private x(time: number): number {
    return Math.round(Math.min(Math.max(this.view.x(time), -50), this.view.right + 50));
  }

  private place({ job: { release, deadline, lane }, at }: PageEnding) {
    return { release: this.x(release), deadline: this.x(deadline), end: this.x(at), y: this.y(lane) };
  }

  private drawNames(pen: Pen): void {
    const [band, ink] = [colour("band"), colour("ink")];
    let isBanded = false;
    this.lanes.forEach((name, lane, names) => {
      const isFirst = name === "" || name !== names[lane - 1];
      if (isFirst) isBanded = !isBanded;
      pen.fillStyle = band;
      if (isBanded) pen.fillRect(0, lane * this.laneHeight, this.view.right, this.laneHeight);
      pen.fillStyle = ink;
      if (isFirst) pen.fillText(fit(pen, name, this.view.left - 12), 6, this.y(lane) + 1);
    });
  }

  private highlight(pen: Pen, ending: PageEnding): void {
    const { release, deadline, y } = this.place(ending);
    pen.fillStyle = colour("chosen");
    pen.fillRect(release - 5, y - this.laneHeight / 2, deadline - release + 10, this.laneHeight);
  }

  /** Sums up the lanes that have no room for each step, and returns which do have room. */
  private drawUse(pen: Pen, isDetailed: boolean[]): boolean[] {
    const { lanes, view, laneHeight } = this;
    const used = lanes.map(() => new Float64Array(Math.ceil(view.right / BIN_PIXELS)));
    // A step is drawn a pixel wide at least, which many short ones would turn into a solid bar.
    const padding = lanes.map(() => 0);
    for (const { ending, from, to } of this.run.slices) {
      const { lane } = ending.job;
      const [start, end] = [Math.max(view.x(from), 0), Math.min(view.x(to), view.right)];
      if (end <= start) continue;
      padding[lane] += Math.max(1 - (end - start), 0);
      for (let bin = Math.floor(start / BIN_PIXELS); bin * BIN_PIXELS < end; bin++)
        used[lane][bin] += Math.min(end, (bin + 1) * BIN_PIXELS) - Math.max(start, bin * BIN_PIXELS);
    }
    const width = view.right - view.left;
    const hasSteps = padding.map((pixels, lane) => isDetailed[lane] && pixels * BIN_PIXELS <= width);
    pen.fillStyle = colour("ran");
    used.forEach((bins, lane) => {
      if (hasSteps[lane]) return;
      bins.forEach((pixels, bin) => {
        const height = pixels && Math.max(1, Math.round(((laneHeight - 6) * pixels) / BIN_PIXELS));
        pen.fillRect(bin * BIN_PIXELS, (lane + 1) * laneHeight - 3 - height, BIN_PIXELS, height);
      });
    });
    return hasSteps;
  }

  /** They hang from the top of a lane, and leave its lower half to its use of the processor. */
  private drawDropShares(pen: Pen, isDetailed: boolean[]): void {
    const { view, laneHeight } = this;
    const height = laneHeight / 2 - 3;
    pen.fillStyle = colour("bad");
    this.visible.forEach((endings, lane) => {
      if (isDetailed[lane]) return;
      const all = new Uint32Array(Math.ceil(view.right / BIN_PIXELS));
      const dropped = new Uint32Array(all.length);
      for (const ending of endings) {
        const bin = Math.floor(this.x(ending.at) / BIN_PIXELS);
        all[bin]++;
        if (isDropped(ending)) dropped[bin]++;
      }
      all.forEach((count, bin) => {
        // One drop among thousands must still show.
        const lost = dropped[bin] && Math.max(2, Math.round((height * dropped[bin]) / count));
        pen.fillRect(bin * BIN_PIXELS, lane * laneHeight + 3, BIN_PIXELS, lost);
      });
    });
  }

  /** A line from release to deadline, with a mark below its start and one above its end. */
  private drawWindows(pen: Pen, endings: PageEnding[]): void {
    const reach = this.laneHeight / 2 - 1;
    const size = Math.min(5, this.laneHeight / 5);
    const [line, mark] = [colour("window"), colour("quiet")];
    for (const ending of endings) {
      const { release, deadline, y } = this.place(ending);
      pen.fillStyle = line;
      pen.fillRect(release, y, deadline - release, 1);
      pen.fillRect(release, y, 1, reach);
      pen.fillRect(deadline, y - reach, 1, reach + 1);
      pen.fillStyle = mark;
      triangle(pen, release + 0.5, y + reach, -size);
      triangle(pen, deadline + 0.5, y - reach, size);
    }
  }

  private drawSteps(pen: Pen, isDetailed: boolean[]): void {
    const { lanes, view } = this;
    const { slices, waits } = this.run;
    const isShown = ({ ending, from, to }: (typeof slices)[number]) =>
      isDetailed[ending.job.lane] && from <= view.to && to >= view.from;
    pen.fillStyle = colour("waited");
    for (const { ending, from, to } of waits.filter(isShown))
      pen.fillRect(this.x(from), this.y(ending.job.lane) - 2, Math.max(this.x(to) - this.x(from), 1), 5);

    const half = Math.max(5, Math.round(this.laneHeight / 4));
    const [ran, wasted, ink, paper] = ["ran", "wasted", "ink", "paper"].map(colour);
    pen.font = "10px system-ui, sans-serif";
    let wait = 0;
    const preemptions: [number, number][] = [];
    // One job can have any number of slices in a pixel.
    const drawnTo = lanes.map(() => -Infinity);
    slices.forEach((slice, index) => {
      if (!isShown(slice)) return;
      const { ending, from, to } = slice;
      const { id, lane } = ending.job;
      const [start, y] = [Math.max(this.x(from), view.left), this.y(lane)];
      const end = Math.max(this.x(to), start + 1);
      if (end <= drawnTo[lane]) return;
      drawnTo[lane] = end;
      pen.fillStyle = isDropped(ending) ? wasted : ran;
      pen.fillRect(start, y - half, end - start, 2 * half + 1);
      if (lanes[lane] === "" && end - start > 20 && pen.measureText(id).width + 6 < end - start) {
        pen.fillStyle = isDropped(ending) ? "black" : paper;
        pen.fillText(printable(id), start + 3, y + 1);
      }
      // Both lists are in order of time, so the next wait says whether a job left the processor by itself.
      const next = slices[index + 1] ?? slice;
      while (waits[wait]?.from < to) wait++;
      const isLeaving = waits[wait]?.ending === ending && waits[wait].from <= next.from;
      const isPreempted = next.ending !== ending && !isLeaving && to < ending.at;
      if (isPreempted && end - start > 2) preemptions.push([end, y + 0.5]);
    });
    pen.fillStyle = ink;
    for (const [x, y] of preemptions) for (const size of [-3.5, 3.5]) triangle(pen, x, y, size);
  }

  private drawDrops(pen: Pen, endings: PageEnding[]): void {
    const size = Math.min(4.5, this.laneHeight / 5);
    pen.strokeStyle = colour("bad");
    pen.lineWidth = 2;
    for (const ending of endings) {
      const { end, y } = this.place(ending);
      pen.beginPath();
      for (const slope of [-size, size]) {
        pen.moveTo(end - size, y + 0.5 - slope);
        pen.lineTo(end + size, y + 0.5 + slope);
      }
      pen.stroke();
    }
  }
}

/** Its base is level at (x, y), and its tip is `height` lower. */
function triangle(pen: Pen, x: number, y: number, height: number): void {
  pen.beginPath();
  pen.moveTo(x - height * 0.8, y);
  pen.lineTo(x + height * 0.8, y);
  pen.lineTo(x, y + height);
  pen.fill();
}
