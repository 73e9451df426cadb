/** The stretch of time that every chart shows, and the gestures that change it. */

const SHORTEST = 10;
const RIGHT_MARGIN = 8;

export class View {
  from = 0;
  to = 1;
  /** In CSS pixels: where the plot starts, after the names, and where it ends. */
  left = 0;
  right = 1;

  constructor(
    private readonly start: number,
    private readonly end: number,
    private readonly onChange: () => void,
  ) {}

  layOut(nameWidth: number, width: number): void {
    this.left = Math.round(Math.min(nameWidth, width * 0.3));
    this.right = width - RIGHT_MARGIN;
  }

  x(time: number): number {
    return this.left + ((time - this.from) / (this.to - this.from)) * (this.right - this.left);
  }

  timeAt(x: number): number {
    return this.from + ((x - this.left) / (this.right - this.left)) * (this.to - this.from);
  }

  show(from: number, to: number): void {
    // A little room at each end keeps the first and last marks whole.
    const room = Math.max((this.end - this.start) / 100, SHORTEST);
    const length = Math.min(Math.max(to - from, SHORTEST), this.end - this.start + 2 * room);
    this.from = Math.min(Math.max(from, this.start - room), this.end + room - length);
    this.to = this.from + length;
    this.onChange();
  }

  showAll(): void {
    this.show(-Infinity, Infinity);
  }

  /** Keeps `around` where it is. A factor below 1 zooms in. */
  zoom(factor: number, around = (this.from + this.to) / 2): void {
    const allowed = Math.max(factor, SHORTEST / (this.to - this.from));
    this.show(around - (around - this.from) * allowed, around + (this.to - around) * allowed);
  }

  pan(pixels: number): void {
    const shift = this.timeAt(this.left + pixels) - this.from;
    this.show(this.from + shift, this.to + shift);
  }

  /** Round times, far enough apart for their labels. */
  ticks(): number[] {
    const least = this.timeAt(this.left + 70 + 5 * Math.log10(Math.max(this.to, 1))) - this.from;
    const power = 10 ** Math.max(0, Math.floor(Math.log10(least)));
    const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= least)!;
    const first = Math.max(0, Math.ceil(this.from / step));
    const length = Math.floor(this.to / step) - first + 1;
    return Array.from({ length }, (_, index) => (first + index) * step);
  }
}

/** `onClick` is called for a press that did not turn into a drag. */
export function addGestures(canvas: HTMLElement, view: View, onClick?: (event: MouseEvent) => void): void {
  let press: { x: number; travel: number } | undefined;
  canvas.addEventListener("wheel", (event) => {
    // Over the names, the wheel still scrolls the page.
    if (event.offsetX < view.left) return;
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) view.pan(event.deltaX * pixels);
    else view.zoom(Math.exp((event.deltaY * pixels) / 300), view.timeAt(event.offsetX));
  });
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    press = { x: event.clientX, travel: 0 };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = ({ clientX }) => {
    if (!press) return;
    view.pan(press.x - clientX);
    press = { x: clientX, travel: press.travel + Math.abs(press.x - clientX) };
  };
  canvas.onpointerup = (event) => {
    if (press && press.travel < 4) onClick?.(event);
    press = undefined;
  };
  canvas.onpointercancel = () => (press = undefined);
  canvas.ondblclick = (event) => view.zoom(0.25, view.timeAt(event.offsetX));
}

export function addKeys(element: HTMLElement, view: View): void {
  const actions: Record<string, () => void> = {
    "+": () => view.zoom(0.5),
    "=": () => view.zoom(0.5),
    "-": () => view.zoom(2),
    "0": () => view.showAll(),
    ArrowLeft: () => view.pan(-100),
    ArrowRight: () => view.pan(100),
  };
  element.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    if (isTyping || event.ctrlKey || event.metaKey || event.altKey || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key]();
  });
}
