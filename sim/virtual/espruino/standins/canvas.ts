/** The pixels behind a Graphics object: rotation, clipping and shapes, after graphics.c. */

export type Box = [x1: number, y1: number, x2: number, y2: number];
export type Size = [width: number, height: number, bpp: number];

/** Where pixels go, in the device's own coordinates. */
export interface Device {
  fill(box: Box, colour: number): void;
  get(x: number, y: number): number;
}

type Layout = Partial<Record<"msb" | "zigzag" | "interleavex" | "vertical_byte", boolean>>;

export function eachPixel([x1, y1, x2, y2]: Box, visit: (x: number, y: number) => void): void {
  for (let y = y1; y <= y2; y++) for (let x = x1; x <= x2; x++) visit(x, y);
}

/** Packs pixels as lcd_arraybuffer.c does. */
export function bufferDevice(memory: Uint8Array, [width, height, bpp]: Size, layout: Layout = {}): Device {
  const { msb = true, zigzag, interleavex, vertical_byte: vertical } = layout;
  const half = height >> 1;

  function firstBit(x: number, y: number): number {
    if (zigzag && y & 1) x = width - 1 - x;
    if (interleavex) return (x + (y % half) * width) * 2 * bpp + (y >= half ? bpp : 0);
    return vertical ? (x + (y >> 3) * width) * 8 + (y & 7) : (x + y * width) * bpp;
  }
  const maskAt = (bit: number) => (msb ? 128 >> (bit & 7) : 1 << (bit & 7));
  const weight = (index: number) => (msb ? bpp - 1 - index : index);

  return {
    fill: (box, colour) =>
      eachPixel(box, (x, y) => {
        for (let index = 0, bit = firstBit(x, y); index < bpp; index++, bit++) {
          if ((colour >>> weight(index)) & 1) memory[bit >> 3] |= maskAt(bit);
          else memory[bit >> 3] &= ~maskAt(bit);
        }
      }),
    get(x, y) {
      let colour = 0;
      for (let index = 0, bit = firstBit(x, y); index < bpp; index++, bit++) {
        if (memory[bit >> 3] & maskAt(bit)) colour += 2 ** weight(index);
      }
      return colour;
    },
  };
}

export class Canvas {
  colour = 0;
  background = 0;
  /** In quarter turns, clockwise. */
  rotation = 0;
  reflected = false;
  /** These two are in the device's coordinates. */
  clip?: Box;
  modified?: Box;

  constructor(
    private readonly device: Device,
    private readonly size: Size,
    readonly bpp = size[2],
  ) {}

  get width(): number {
    return this.size[this.rotation & 1];
  }

  get height(): number {
    return this.size[1 - (this.rotation & 1)];
  }

  private toDevice(x: number, y: number): [number, number] {
    [x, y] = [Math.trunc(x) || 0, Math.trunc(y) || 0];
    if (this.reflected) x = this.width - 1 - x;
    if (this.rotation & 1) [x, y] = [this.size[0] - 1 - y, x];
    return this.rotation & 2 ? [this.size[0] - 1 - x, this.size[1] - 1 - y] : [x, y];
  }

  /** In the device's coordinates, and within `limit`. */
  place([x1, y1, x2, y2]: Box, limit: Box = [0, 0, this.size[0] - 1, this.size[1] - 1]): Box {
    const [a, b] = [this.toDevice(x1, y1), this.toDevice(x2, y2)];
    const low = (axis: number) => Math.max(Math.min(a[axis], b[axis]), limit[axis]);
    const high = (axis: number) => Math.min(Math.max(a[axis], b[axis]), limit[axis + 2]);
    return [low(0), low(1), high(0), high(1)];
  }

  fill(area: Box, colour = this.colour): void {
    const box = this.place(area, this.clip);
    if (box[0] > box[2] || box[1] > box[3]) return;
    this.modified = (this.modified ?? box).map((edge, side) =>
      (side < 2 ? Math.min : Math.max)(edge, box[side]),
    ) as Box;
    this.device.fill(box, colour);
  }

  set(x: number, y: number, colour = this.colour): void {
    this.fill([x, y, x, y], colour);
  }

  get(x: number, y: number): number {
    const isInside = x >= 0 && y >= 0 && x < this.width && y < this.height;
    return isInside ? this.device.get(...this.toDevice(x, y)) : 0;
  }

  line([x1, y1, x2, y2]: Box): void {
    const steps = Math.min(Math.max(Math.abs(x2 - x1), Math.abs(y2 - y1)) || 0, 2 ** 16);
    const along = (from: number, to: number, step: number) =>
      Math.round(from + ((to - from) * step) / (steps || 1));
    for (let step = 0; step <= steps; step++) this.set(along(x1, x2, step), along(y1, y2, step));
  }

  /** `points` is x, y, x, y and so on. */
  outline(points: number[], closed: boolean): void {
    const path = closed ? [...points, ...points.slice(0, 2)] : points;
    for (let index = 0; index + 3 < path.length; index += 2) this.line(path.slice(index, index + 4) as Box);
  }

  fillPolygon(points: number[]): void {
    for (let y = 0; y < this.height; y++) {
      const crossings: number[] = [];
      for (let index = 0; index + 1 < points.length; index += 2) {
        const [x1, y1, x2, y2] = [0, 1, 2, 3].map((offset) => points[(index + offset) % points.length]);
        if (y1 <= y !== y2 <= y) crossings.push(x1 + ((x2 - x1) * (y - y1)) / (y2 - y1));
      }
      crossings.sort((a, b) => a - b);
      for (let index = 0; index < crossings.length; index += 2)
        this.fill([crossings[index], y, crossings[index + 1], y]);
    }
  }
}

/** A polygon that stands for the ellipse in `box`. */
export function ellipse([x1, y1, x2, y2]: Box): number[] {
  return Array.from({ length: 32 }, (_, corner) => (corner * Math.PI) / 16).flatMap((angle) => [
    Math.round((x1 + x2 + (x2 - x1) * Math.cos(angle)) / 2),
    Math.round((y1 + y2 + (y2 - y1) * Math.sin(angle)) / 2),
  ]);
}
