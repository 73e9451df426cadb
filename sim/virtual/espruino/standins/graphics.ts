/**
 * Graphics, after jswrap_graphics.c. Pixels and rectangles are exact, and slopes and curves nearly so. There are
 * no glyphs: a character is a filled box, and each string is recorded as sent to "display".
 */
import { type Box, bufferDevice, Canvas, type Device, eachPixel, ellipse, type Size } from "./canvas";
import { bytesOf, codesOf, type Kit, type Loose } from "./kit";

const ABSENT = `asBMP asImage asURL blendColor blit drawImages drawLineString dump fillAnnulus filter findFont
  floodFill getVectorFontPolys quadraticBezier saveScreenshot setFontPBF setOffset transformVertices`;
/** These also have an anti-aliased form, which draws the same here. */
const SMOOTHED = ["drawCircle", "drawLine", "drawPoly", "fillPoly"];

type Font = { name: string; height: number; widthOf(code: number): number };

const fixedFont = (name: string, width: number, height: number) => ({ name, height, widthOf: () => width });
const SMALL_FONT = fixedFont("4x6", 4, 6);

/** What a Graphics object remembers between calls. */
class Pen extends Canvas {
  font: Font = SMALL_FONT;
  scale = 1;
  /** -1, 0 or 1, for x and for y. */
  align = [-1, -1];
  cursor: [number, number] = [0, 0];
  colour = 2 ** this.bpp - 1;
}

/** Four numbers, or `{x, y, x2, y2}`, or `{x, y, w, h}`, which Espruino makes a pixel larger. */
function boxOf(args: unknown[]): Box {
  if (typeof args[0] !== "object") return args.slice(0, 4) as Box;
  const { x1, y1, x = x1, y = y1, w, h, x2 = x + w, y2 = y + h } = args[0] as Loose;
  return [x, y, x2, y2];
}

function toColour(bpp: number, red: unknown, green?: number, blue?: number): number {
  let shares = [red as number, green, blue];
  if (typeof red === "string") {
    const digits = red.length === 4 ? 1 : 2;
    const digitsAt = (index: number) => red.substr(1 + index * digits, digits);
    shares = [0, 1, 2].map((index) => parseInt(digitsAt(index), 16) / (16 ** digits - 1));
  } else if (blue === undefined) return bpp === 32 ? Number(red) >>> 0 : Number(red) & (2 ** bpp - 1);
  const [r, g, b] = shares.map((share) => Math.min(Math.max(Math.trunc(share! * 256), 0), 255));
  if (bpp === 16) return ((r >> 3) << 11) | ((g >> 2) << 5) | (b >> 3);
  if (bpp >= 24) return (bpp === 32 ? 0xff000000 : 0) + (r << 16) + (g << 8) + b;
  return r + g + b >= 384 ? 2 ** bpp - 1 : 0;
}

/** An image object, or the same packed in a string: width, height, bpp, perhaps a transparent colour, and pixels. */
function imageOf(given: Loose | string): Loose {
  if (typeof given === "object" && given.getWidth) {
    return { width: given.getWidth(), height: given.getHeight(), bpp: given.getBPP(), buffer: given.buffer };
  }
  if (typeof given === "object" && "width" in given) return { bpp: 1, ...given };
  const packed = codesOf(given);
  const [width, height, flags, transparent] = packed;
  const bpp = flags & 63;
  const start = 3 + (flags >> 7) + (flags & 64 ? 2 * 2 ** bpp : 0);
  return { width, height, bpp, buffer: packed.subarray(start), ...(flags & 128 && { transparent }) };
}

const linesOf = (text: unknown): string[] => String(text).split("\n");
const heightOf = ({ font, scale }: Pen, text: unknown): number => linesOf(text).length * font.height * scale;

function widthOf({ font, scale }: Pen, text: unknown): number {
  const lineWidth = (line: string) =>
    [...line].reduce((sum, letter) => sum + font.widthOf(letter.charCodeAt(0)), 0);
  return Math.round(Math.max(...linesOf(text).map(lineWidth)) * scale);
}

function reset(pen: Pen): void {
  const colours = { colour: 2 ** pen.bpp - 1, background: 0 };
  Object.assign(pen, { font: SMALL_FONT, scale: 1, align: [-1, -1], clip: undefined, ...colours });
}

const whole = ({ width, height }: Canvas): Box => [0, 0, width - 1, height - 1];
const around = (x: number, y: number, r: number): Box => [x - r, y - r, x + r, y + r];

type Method = (pen: Pen, ...args: never[]) => unknown;
type Colour = [unknown, number?, number?];

/** These return the Graphics object, so that calls can be chained. */
function commands({ world }: Kit): Record<string, Method> {
  const drawEllipse = (pen: Pen, ...box: Box) => pen.outline(ellipse(box), true);
  const fillEllipse = (pen: Pen, ...box: Box) => (pen.fillPolygon(ellipse(box)), drawEllipse(pen, ...box));
  return {
    ...{ reset, fillEllipse, drawEllipse },
    drawLine: (pen, ...box: unknown[]) => pen.line(boxOf(box)),
    drawPoly: (pen, points: number[], closed: boolean) => pen.outline(Array.from(points), closed),
    fillPoly: (pen, points: number[]) => pen.fillPolygon(Array.from(points)),
    drawCircle: (pen, x: number, y: number, radius: number) => drawEllipse(pen, ...around(x, y, radius)),
    clear(pen, resets?: boolean) {
      if (resets) reset(pen);
      pen.fill(whole(pen), pen.background);
    },
    fillRect: (pen, ...box: unknown[]) => pen.fill(boxOf(box)),
    clearRect: (pen, ...box: unknown[]) => pen.fill(boxOf(box), pen.background),
    drawRect(pen, ...box: unknown[]) {
      const [x1, y1, x2, y2] = boxOf(box);
      pen.outline([x1, y1, x2, y1, x2, y2, x1, y2], true);
    },
    fillCircle: (pen, x: number, y: number, radius: number) => fillEllipse(pen, ...around(x, y, radius)),
    setPixel: (pen, x: number, y: number, colour?: unknown) =>
      pen.set(x, y, colour === undefined ? pen.colour : toColour(pen.bpp, colour)),
    moveTo: (pen, x: number, y: number) => (pen.cursor = [x, y]),
    lineTo: (pen, x: number, y: number) => (pen.line([...pen.cursor, x, y]), (pen.cursor = [x, y])),
    setColor: (pen, ...colour: Colour) => (pen.colour = toColour(pen.bpp, ...colour)),
    setBgColor: (pen, ...colour: Colour) => (pen.background = toColour(pen.bpp, ...colour)),
    setClipRect: (pen, ...box: Box) => (pen.clip = pen.place(box)),
    setRotation: (pen, turns: number, reflected = false) =>
      Object.assign(pen, { rotation: turns & 3, reflected }),
    setFontBitmap: (pen) => Object.assign(pen, { font: SMALL_FONT, scale: 1 }),
    setFontVector: (pen, size: number) =>
      Object.assign(pen, { font: fixedFont(`Vector:${size}`, 0.55 * size, size), scale: 1 }),
    setFontCustom(pen, _bitmap: unknown, first: number, widths: number | string, height: number) {
      const table = bytesOf(widths);
      const widthOf = (code: number) =>
        typeof widths === "number" ? widths : table.charCodeAt(code - first) || 0;
      pen.font = { name: "Custom", height: height & 255, widthOf };
      pen.scale = (height >> 8) & 255 || 1;
    },
    setFontAlign: (pen, x = -1, y = -1) => (pen.align = [x, y]),
    setTheme() {},
    drawString(pen, value: unknown, x = 0, y = 0, isSolid = false) {
      const height = pen.font.height * pen.scale;
      let top = y - ((pen.align[1] + 1) * heightOf(pen, value)) / 2;
      for (const line of linesOf(value)) {
        let left = x - ((pen.align[0] + 1) * widthOf(pen, line)) / 2;
        const box: Box = [left, top, left + widthOf(pen, line) - 1, top + height - 1];
        if (isSolid) pen.fill(box, pen.background);
        for (const letter of line) {
          const width = widthOf(pen, letter);
          if (letter !== " " && width > 1) pen.fill([left, top, left + width - 2, top + height - 2]);
          left += width;
        }
        top += height;
      }
      world.sent("display", "text", String(value));
    },
    drawImage(pen, given: Loose | string, x = 0, y = 0, { scale = 1, rotate, frame = 0 }: Loose = {}) {
      const { width, height, bpp, buffer, transparent, palette } = imageOf(given);
      const pixels = codesOf(buffer).subarray(frame * ((width * height * bpp + 7) >> 3));
      const source = bufferDevice(pixels, [width, height, bpp]);
      // An image that is turned has its centre at x and y.
      const [cos, sin] = [Math.cos(rotate ?? 0) * scale, Math.sin(rotate ?? 0) * scale];
      const [middleX, middleY] = rotate === undefined ? [0, 0] : [width / 2, height / 2];
      eachPixel([0, 0, width - 1, height - 1], (column, row) => {
        const value = source.get(column, row);
        const colour = palette?.[value] ?? (bpp > 1 ? value : value ? pen.colour : pen.background);
        const [right, down] = [column - middleX, row - middleY];
        const [left, top] = [x + right * cos - down * sin, y + right * sin + down * cos];
        if (value !== transparent) pen.fill([left, top, left + scale - 1, top + scale - 1], colour);
      });
    },
    scroll(pen, right: number, down: number) {
      const before: number[] = [];
      eachPixel(whole(pen), (x, y) => before.push(pen.get(x, y)));
      pen.fill(whole(pen), pen.background);
      eachPixel(whole(pen), (x, y) => pen.set(x + right, y + down, before[x + y * pen.width]));
    },
  };
}

function queries({ object, array }: Kit): Record<string, Method> {
  return {
    getWidth: (pen) => pen.width,
    getHeight: (pen) => pen.height,
    getBPP: (pen) => pen.bpp,
    getPixel: (pen, x: number, y: number) => pen.get(x, y),
    getColor: (pen) => pen.colour,
    getBgColor: (pen) => pen.background,
    toColor: (pen, ...colour: Colour) => toColour(pen.bpp, ...colour),
    getFont: ({ font, scale }) => font.name + (scale > 1 ? `:${scale}` : ""),
    getFonts: () => array(["4x6", "6x8", "Vector"]),
    getFontHeight: ({ font, scale }) => font.height * scale,
    stringWidth: widthOf,
    stringMetrics: (pen, text: unknown) => object({ width: widthOf(pen, text), height: heightOf(pen, text) }),
    wrapString: (pen, text: unknown, limit: number) =>
      array(linesOf(text).flatMap((paragraph) => wrap(paragraph, (line) => widthOf(pen, line) <= limit))),
    imageMetrics(_, image: Loose | string) {
      const { width, height, bpp, transparent } = imageOf(image);
      return object({ width, height, bpp, transparent });
    },
    getModified(pen, resets?: boolean) {
      const [x1, y1, x2, y2] = pen.modified ?? [];
      if (resets) pen.modified = undefined;
      return x1 === undefined ? undefined : object({ x1, y1, x2, y2 });
    },
  };
}

function wrap(paragraph: string, fits: (line: string) => boolean): string[] {
  const lines: string[] = [];
  for (const word of paragraph.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && fits(longer)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

export function addGraphics(kit: Kit): void {
  const { board, object } = kit;
  const blank = (bits: number) => new (board.global.Uint8Array as Uint8ArrayConstructor)((bits + 7) >> 3);
  const pens = new WeakMap<object, Pen>();

  function create(size: Size, device: Device, members = {}): object {
    const pen = new Pen(device, size);
    const graphics = object({ theme: object({ fg: pen.colour, bg: 0, dark: true }), ...members }, prototype);
    pens.set(graphics, pen);
    return graphics;
  }
  function checkSize(width: number, height: number, bpp: number): void {
    if (!(Math.min(width, height) > 0 && Math.max(width, height) < 2 ** 15)) board.fail("Invalid Size");
    if (![1, 2, 4, 8, 16, 24, 32].includes(bpp)) board.fail("Invalid BPP");
  }

  const prototype = kit.globalClass("Graphics", () => board.fail("Graphics has no constructor"), {
    getInstance() {},
    createArrayBuffer(width: number, height: number, bpp: number, options: Loose = {}) {
      checkSize(width, height, bpp);
      if (options.vertical_byte && bpp !== 1) board.fail("vertical_byte only works for 1bpp ArrayBuffers");
      if (options.vertical_byte && height % 8)
        board.fail("height must be a multiple of 8 when using vertical_byte");
      const buffer = options.buffer ?? blank(width * height * bpp).buffer;
      const device = bufferDevice(new Uint8Array(buffer), [width, height, bpp], options);
      return create([width, height, bpp], device, { buffer });
    },
    createCallback(width: number, height: number, bpp: number, callback: Loose) {
      checkSize(width, height, bpp);
      const { setPixel = callback, fillRect } = callback;
      const fill: Device["fill"] = (box, colour) =>
        fillRect && (box[0] < box[2] || box[1] < box[3])
          ? fillRect(...box, colour)
          : eachPixel(box, (x, y) => setPixel(x, y, colour));
      return create([width, height, bpp], { fill, get: () => 0 });
    },
    createImage(picture: string) {
      const rows = picture.replace(/^\n|\n$/g, "").split("\n");
      const [width, height] = [Math.max(...rows.map((row) => row.length)), rows.length];
      const memory = blank(width * height);
      const device = bufferDevice(memory, [width, height, 1]);
      eachPixel([0, 0, width - 1, height - 1], (x, y) =>
        device.fill([x, y, x, y], /[^ .]/.test(rows[y].charAt(x)) ? 1 : 0),
      );
      return object({ width, height, bpp: 1, buffer: memory.buffer });
    },
  });

  for (const name of ABSENT.split(/\s+/)) prototype[name] = () => kit.unavailable(`Graphics.${name}`);
  const chained = commands(kit);
  for (const [name, method] of Object.entries({ ...chained, ...queries(kit) })) {
    prototype[name] = function (this: object, ...args: never[]) {
      const result = method(pens.get(this)!, ...args);
      return name in chained ? this : result;
    };
  }
  for (const name of SMOOTHED) prototype[`${name}AA`] = prototype[name];
  // A font module adds a method of its own, such as setFont8x12.
  prototype.setFont = function (this: Loose, given = "4x6", size?: number) {
    const [, name, scale = size ?? 1] = /^(Vector|[^:]*):?(\d+)?/.exec(given)!;
    const pen = pens.get(this)!;
    if (name === "Vector") return this.setFontVector(Number(scale));
    if (name === "4x6" || name === "6x8") pen.font = name === "4x6" ? SMALL_FONT : fixedFont(name, 6, 8);
    else (this[`setFont${name}`] ?? board.fail(`Unknown font ${given}`)).call(this);
    pen.scale = Number(scale);
    return this;
  };
}
