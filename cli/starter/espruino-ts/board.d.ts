// The usual parts of Espruino, for the editor. Add what else you use: https://www.espruino.com/Reference

type PinMode = "input" | "input_pullup" | "input_pulldown" | "output" | "opendrain" | "analog" | "auto";
type Bytes = string | number | ArrayLike<number>;

interface Pin {
  read(): boolean;
  write(level: boolean | number): void;
  set(): void;
  reset(): void;
  toggle(): boolean;
  mode(mode: PinMode): void;
}

// No board has them all.
// prettier-ignore
declare const LED: Pin, LED1: Pin, LED2: Pin, LED3: Pin, BTN: Pin, BTN1: Pin, BTN2: Pin, BTN3: Pin,
  D0: Pin, D1: Pin, D2: Pin, D3: Pin, D4: Pin, D5: Pin, D6: Pin, D7: Pin, D8: Pin, D9: Pin,
  D10: Pin, D11: Pin, D12: Pin, D13: Pin, D14: Pin, D15: Pin, D16: Pin, D17: Pin, D18: Pin, D19: Pin,
  D20: Pin, D21: Pin, D22: Pin, D23: Pin, D24: Pin, D25: Pin, D26: Pin, D27: Pin, D28: Pin, D29: Pin,
  D30: Pin, D31: Pin, D32: Pin, D33: Pin, D34: Pin, D35: Pin, D36: Pin, D37: Pin, D38: Pin, D39: Pin,
  D40: Pin, D41: Pin, D42: Pin, D43: Pin, D44: Pin, D45: Pin, D46: Pin, D47: Pin,
  A0: Pin, A1: Pin, A2: Pin, A3: Pin, A4: Pin, A5: Pin, A6: Pin, A7: Pin, A8: Pin, A9: Pin,
  A10: Pin, A11: Pin, A12: Pin, A13: Pin, A14: Pin, A15: Pin,
  B0: Pin, B1: Pin, B2: Pin, B3: Pin, B4: Pin, B5: Pin, B6: Pin, B7: Pin, B8: Pin, B9: Pin,
  B10: Pin, B11: Pin, B12: Pin, B13: Pin, B14: Pin, B15: Pin,
  C0: Pin, C1: Pin, C2: Pin, C3: Pin, C4: Pin, C5: Pin, C6: Pin, C7: Pin, C8: Pin, C9: Pin,
  C10: Pin, C11: Pin, C12: Pin, C13: Pin, C14: Pin, C15: Pin;

declare function print(...values: unknown[]): void;
declare const console: { log(...values: unknown[]): void };
declare const process: { memory(): { free: number; usage: number; total: number } };

declare function pinMode(pin: Pin, mode: PinMode): void;
declare function digitalRead(pin: Pin | Pin[]): number;
declare function digitalWrite(pin: Pin | Pin[], level: boolean | number): void;
declare function digitalPulse(pin: Pin, level: boolean | number, ms: number | number[]): void;
/** From 0 to 1. */
declare function analogRead(pin: Pin): number;
declare function analogWrite(pin: Pin, share: number, options?: { freq?: number; soft?: boolean }): void;
declare function setWatch(
  callback: (event: { state: boolean; time: number; lastTime?: number }) => void,
  pin: Pin,
  options?: { repeat?: boolean; edge?: "rising" | "falling" | "both"; debounce?: number },
): number;
declare function clearWatch(id: number): void;

/** In seconds. */
declare function getTime(): number;
declare function setTimeout(callback: () => void, ms: number): number;
declare function setInterval(callback: () => void, ms: number): number;
declare function clearTimeout(id: number): void;
declare function clearInterval(id: number): void;

declare const E: {
  getTemperature(): number;
  clip(value: number, low: number, high: number): number;
  enableWatchdog(seconds: number, isAutomatic?: boolean): void;
  kickWatchdog(): void;
  reboot(): void;
  on(event: "init" | "kill", listener: () => void): void;
};

interface Stream {
  write(data: Bytes): void;
  on(event: "data" | "close" | "error", listener: (data: string) => void): void;
}
interface Serial extends Stream {
  setup(baudRate: number, options?: { tx?: Pin; rx?: Pin }): void;
  println(text: string): void;
}
interface I2C {
  setup(options: { scl: Pin; sda: Pin; bitrate?: number }): void;
  writeTo(address: number, ...data: Bytes[]): void;
  readFrom(address: number, length: number): Uint8Array;
}
interface SPI {
  setup(options: { sck?: Pin; miso?: Pin; mosi?: Pin; baud?: number; mode?: number }): void;
  send<Data extends Bytes>(data: Data, select?: Pin): Data;
  write(...data: (Bytes | Pin)[]): void;
}
declare const Serial1: Serial, Serial2: Serial, I2C1: I2C, I2C2: I2C, SPI1: SPI, SPI2: SPI;

/** For a module of your own, or a driver in modules/. Give its type: require<Driver>("name"). */
declare function require<Exports = unknown>(name: string): Exports;

declare module "Storage" {
  function read(name: string): string | undefined;
  function readJSON(name: string, ignoreErrors?: boolean): unknown;
  function write(name: string, data: Bytes | object): boolean;
  function writeJSON(name: string, data: unknown): boolean;
  function erase(name: string): void;
  function list(pattern?: RegExp): string[];
  function open(
    name: string,
    mode: "r" | "w" | "a",
  ): { write(text: string): void; readLine(): string | undefined; erase(): void };
}

declare module "Wifi" {
  function connect(ssid: string, options: { password?: string }, done?: (error: string | null) => void): void;
  function disconnect(done?: () => void): void;
  function getIP(): { ip: string; mac: string };
  function on(event: "connected" | "disconnected", listener: () => void): void;
}

declare module "http" {
  type Response = Stream & { statusCode: string };
  type Request = Stream & { end(data?: string): void };
  type Options = { host: string; port?: number; path?: string; method?: string; headers?: object };
  function get(url: string, onResponse: (response: Response) => void): Request;
  function request(options: Options, onResponse: (response: Response) => void): Request;
  function createServer(
    onRequest: (
      request: Stream & { method: string; url: string },
      response: Request & { writeHead(status: number, headers?: object): void },
    ) => void,
  ): { listen(port: number): void };
}

declare module "net" {
  type Socket = Stream & { end(data?: string): void };
  function connect(options: { host: string; port: number }, onConnect: (socket: Socket) => void): Socket;
  function createServer(onConnect: (socket: Socket) => void): { listen(port: number): void };
}

declare module "neopixel" {
  function write(pin: Pin, data: ArrayLike<number>): void;
}
