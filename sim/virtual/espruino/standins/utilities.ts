/** `E`, `process`, `Modules`, and the global functions for pins and text. */
import crc32 from "crc-32";
import { seededRandom } from "../../../random";
import { Pin } from "../pins";
import { layoutOf } from "./chips";
import { bytesOf, codesOf, type Kit, type Listener, type Loose, nothing } from "./kit";

/** An ESP8266's GPIO numbers, for NodeMCU.D0 to D10. */
const NODEMCU_PINS = [16, 5, 4, 0, 2, 14, 12, 13, 15, 3, 1];

/** What a board with no limit says that it has. */
const MOST_BLOCKS = 16_383;

const sum = (values: ArrayLike<number>): number =>
  Array.from(values).reduce((total, value) => total + value, 0);

function hsbToRgb(hue: number, saturation: number, brightness: number): number[] {
  const sector = (hue - Math.floor(hue)) * 6;
  const [full, low, falling, rising] = [0, 1, sector % 1, 1 - (sector % 1)].map((share) =>
    Math.trunc((1 - saturation * share) * (brightness * 255)),
  );
  const wheel = [full, falling, low, low, rising, full];
  return [0, 4, 2].map((turn) => wheel[(Math.floor(sector) + turn) % 6]);
}

/** Each element of `from`, or each group of `bits` in it, goes through `map` into `to`. */
function mapInPlace(from: Loose, to: Loose, map?: Loose, bits = 0): void {
  const size = 8 * (from.BYTES_PER_ELEMENT ?? 1);
  const width = Math.abs(bits) || size;
  const bitAt = (bit: number) =>
    (from[Math.floor(bit / size)] >> (bits < 0 ? bit % size : size - 1 - (bit % size))) & 1;
  for (let index = 0; index < to.length && (index + 1) * width <= from.length * size; index++) {
    let value = width === size ? from[index] : 0;
    for (let bit = 0; bit < width && width !== size; bit++) {
      value |= bitAt(index * width + bit) << (bits < 0 ? bit : width - 1 - bit);
    }
    to[index] = typeof map === "function" ? map(value, index) : map ? map[value] : value;
  }
}

/** As each target's jshEnableWatchDog. A time that is out of range throws, but starts it all the same. */
function enableWatchdog({ board, chip }: Kit, ms: number, isAutomatic: boolean): void {
  const { watchdog } = board;
  const { family, ownsWatchdog } = chip;
  if (ownsWatchdog) return;
  // An nRF52's time cannot be changed once it runs.
  if (family === "nrf52" && watchdog.timeout < Infinity) ms = watchdog.timeout;
  if (family === "esp32") ms = Math.round(ms / 1000) * 1000;
  const [least, most] = family === "stm32" ? [12.8, 26_214] : family === "rp2040" ? [1, 8388] : [0, Infinity];
  watchdog.enable(Math.min(Math.max(ms, least), most), isAutomatic);
  if (ms !== watchdog.timeout) board.fail(`${ms < least ? "Minimum" : "Maximum"} watchdog timeout exceeded`);
}

function addE(kit: Kit): void {
  const { board, world, standIn, bytes, array, object } = kit;
  const { global } = board;
  const toString = (...data: unknown[]) => bytesOf(data);
  const flags = {};
  let overflows = board.overflows;
  global.E = standIn("E", {
    clip: (value: number, low: number, high: number) => Math.min(Math.max(value, low), high),
    sum,
    variance: (values: number[], mean: number) => sum(Array.from(values, (value) => (value - mean) ** 2)),
    convolve: (a: number[], b: number[], offset: number) =>
      sum(Array.from(a, (value, index) => value * b[(((index + offset) % b.length) + b.length) % b.length])),
    toString,
    toFlatString: toString,
    toUint8Array: (...data: unknown[]) => bytes(data),
    toArrayBuffer: (text: string) => bytes(text).buffer,
    toJS: (value: unknown) => JSON.stringify(value),
    CRC32: (data: unknown) => crc32.buf(codesOf(data)) >>> 0,
    reverseByte: (byte: number) =>
      parseInt([...(byte & 255).toString(2).padStart(8, "0")].reverse().join(""), 2),
    mapInPlace,
    HSBtoRGB(hue: number, saturation: number, brightness: number, format?: number | boolean) {
      const [r, g, b] = hsbToRgb(hue, saturation, brightness);
      if (Number(format) === 1) return array([r, g, b]);
      return format === 16 ? ((r >> 3) << 11) | ((g >> 2) << 5) | (b >> 3) : (b << 16) | (g << 8) | r;
    },
    hwRand: () => ((global.Math as Math).random() * 2 ** 32) | 0,
    getTemperature: () => world.read("chip").temperature,
    getBattery: () => world.read("chip").battery,
    getAnalogVRef: () => 3.3,
    getErrorFlags() {
      const isNew = board.overflows > overflows;
      overflows = board.overflows;
      return array(isNew ? ["FIFO_FULL"] : []);
    },
    getFlags: () => object(flags),
    setFlags(given: Loose) {
      Object.assign(flags, given);
      if ("deepSleep" in given) (global.setDeepSleep as Listener)(given.deepSleep);
    },
    srand: (seed: number) => void ((global.Math as Math).random = seededRandom(seed)),
    setTimeZone: (hours: number) => void ((global.Date as Loose)["#zone"] = hours),
    defrag: nothing,
    enableWatchdog: (seconds: number, isAutomatic: unknown = true) =>
      enableWatchdog(kit, seconds >= 0 ? seconds * 1000 : 1000, Boolean(isAutomatic)),
    kickWatchdog: () => board.watchdog.kick(),
  });
}

function addPinFunctions({ board, chip, object, globalClass }: Kit): void {
  const { global, pins } = board;
  // Scripts add methods to this, so each board has its own.
  const prototype = globalClass("Pin", (pin: unknown) => pins.find(pin));
  Object.setPrototypeOf(prototype, Pin.prototype);
  for (const pin of pins.byName.values()) Object.setPrototypeOf(pin, prototype);
  Object.assign(global, {
    HIGH: 1,
    LOW: 0,
    NodeMCU: object({
      A0: pins.find("A0"),
      ...Object.fromEntries(NODEMCU_PINS.map((gpio, index) => [`D${index}`, pins.find(gpio)])),
    }),
    getPinMode: (pin: unknown) => pins.find(pin).getMode(),
    analogRead: (pin: unknown) => pins.find(pin).analog(),
    analogWrite: (pin: unknown, value: number) => pins.find(pin).pwm(value),
    digitalPulse: (pin: unknown, level: unknown, times: number | number[]) =>
      pins.find(pin).pulse(level, times),
    setWatch(callback: unknown, given: unknown, options: unknown) {
      const pin = pins.find(given);
      const others = [...new Set([...pins.watches.values()].map((one) => one.pin))].filter(
        (one) => one !== pin,
      );
      // An nRF52 has eight channels for edges, and an STM32 one for each number of pin.
      const line = ({ name }: Pin) => name.replace(/^[A-D](?=\d)/, "");
      const isTaken = chip.family === "stm32" && others.some((other) => line(other) === line(pin));
      if (!isTaken && !(chip.family === "nrf52" && others.length >= 8))
        return pins.watch(callback, pin, options);
      (global.print as Listener)(`WARNING: Unable to set watch on ${pin}, beside ${others.join(", ")}`);
    },
  });
}

export function addUtilities(kit: Kit): void {
  const { board, standIn, object, array } = kit;
  addE(kit);
  addPinFunctions(kit);
  Object.assign(board.global, {
    btoa: (data: unknown) => codesOf(data).toString("base64"),
    atob: (text: string) => Buffer.from(text, "base64").toString("latin1"),
    getSerial: () => "00000000-00000000",
    ...{ setDeepSleep: nothing, setBusyIndicator: nothing, setSleepIndicator: nothing, echo: nothing },
    process: standIn("process", {
      version: "2v29",
      env: object({ BOARD: kit.chip.id, VERSION: "2v29" }),
      memory() {
        const { total, blockSize } = board.heap?.layout ?? layoutOf(kit.chip);
        const [usage, most] = [board.heap?.weigh() ?? 0, total < Infinity ? total : MOST_BLOCKS];
        return object({ free: most - usage, usage, total: most, history: 0, blocksize: blockSize });
      },
    }),
    Modules: standIn("Modules", {
      addCached: (name: string, code: string | (() => void)) => board.define(name, code),
      getCached: () => array(board.modules.keys()),
      removeCached: (name: string) =>
        void (board.modules.delete(name) || board.fail(`Module ${name} not found`)),
      removeAllCached: () => board.modules.clear(),
    }),
  });
}
