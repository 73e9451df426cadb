/** Stand-ins for the board APIs that ordinary applications use. Outputs go nowhere, and buses read zeros. */
import type { VirtualEspruino } from "./board";
import { toBytes } from "./storage";

/** Espruino's globals that have no stand-in. */
const ABSENT = `Bangle NRF Puck Pixl ESP32 ESP8266 Graphics Waveform OneWire Modules Terminal
  peek8 peek16 peek32 poke8 poke16 poke32 load save reset dump edit shiftOut`.split(/\s+/);

const nothing = (): void => {};

export function addPeripherals(
  board: VirtualEspruino,
  unavailable: (name: string) => never,
  modules: Record<string, object>,
): void {
  const { global, pins } = board;
  const Bytes = global.Uint8Array as Uint8ArrayConstructor;
  const scriptObject = () => board.evaluate("({})") as object;

  /** Any member that `members` lacks names itself when it is called. */
  function standIn(name: string, members: object): object {
    const target = Object.assign(scriptObject(), members);
    return new Proxy(target, {
      get: (_, key) =>
        key in target || typeof key !== "string" || !/^(?!then$|toJSON$)[a-z]/i.test(key)
          ? Reflect.get(target, key)
          : () => unavailable(`${name}.${key}`),
    });
  }

  /** A family of buses: a constructor for a software one, and the hardware's own. */
  function addBus(name: string, count: number, members: object): void {
    global[name] = function () {
      return standIn(name, members);
    };
    for (let number = 1; number <= count; number++) global[name + number] = standIn(name + number, members);
  }

  for (const name of ABSENT) {
    const refuse = () => unavailable(name);
    global[name] = new Proxy(function () {}, {
      apply: refuse,
      construct: refuse,
      get: (target, key) =>
        typeof key !== "string" || Object.hasOwn(target, key)
          ? Reflect.get(target, key)
          : () => unavailable(`${name}.${key}`),
    });
  }
  for (const [name, members] of Object.entries(modules)) board.builtIn.set(name, standIn(name, members));
  board.onMissingModule = (name) =>
    unavailable(`require("${name}"), and no ${name}.js lies beside the application`);

  const serial = { setup: nothing, unsetup: nothing, write: nothing, print: nothing, println: nothing };
  const silent = { ...serial, setConsole: nothing, flush: nothing, available: () => 0, read: () => "" };
  addBus("Serial", 6, silent);
  addBus("I2C", 3, {
    setup: nothing,
    writeTo: nothing,
    readFrom: (_address: number, count: number) => new Bytes(count),
    readReg: (_address: number, _register: number, count: number) => new Bytes(count),
  });
  addBus("SPI", 3, {
    setup: nothing,
    write: nothing,
    send: (data: unknown) => (typeof data === "number" ? 0 : new Bytes(toBytes(data).length)),
  });

  const toUint8Array = (...data: unknown[]) => Bytes.from(Buffer.from(toBytes(data), "latin1"));
  const sum = (values: number[]) => Array.from(values).reduce((total, value) => total + value, 0);
  Object.assign(global, {
    HIGH: 1,
    LOW: 0,
    USB: standIn("USB", silent),
    Bluetooth: standIn("Bluetooth", silent),
    Pin: function (pin: unknown) {
      return pins.find(pin);
    },
    getPinMode: (pin: unknown) => pins.find(pin).getMode(),
    analogRead: (pin: unknown) => pins.find(pin).analog ?? board.pin(pin),
    analogWrite: (pin: unknown, value: number) => void (pins.find(pin).analog = value),
    digitalPulse(name: unknown, level: unknown, times: number | number[]) {
      const pin = pins.find(name);
      let end = board.now();
      pin.write(level);
      for (const time of [times].flat()) board.interrupt((end += time), pin.toggle);
    },
    btoa: (data: unknown) => btoa(toBytes(data)),
    atob: (text: string) => atob(text),
    getSerial: () => "00000000-00000000",
    setDeepSleep: nothing,
    setBusyIndicator: nothing,
    setSleepIndicator: nothing,
    echo: nothing,
    process: standIn("process", {
      version: "2v29",
      env: { BOARD: "VIRTUAL", VERSION: "2v29" },
      // Memory is not simulated.
      memory: () => ({ free: 4000, usage: 0, total: 4000, blocksize: 13 }),
    }),
    E: standIn("E", {
      clip: (value: number, low: number, high: number) => Math.min(Math.max(value, low), high),
      sum,
      variance: (values: number[], mean: number) => sum(Array.from(values, (value) => (value - mean) ** 2)),
      toString: (...data: unknown[]) => toBytes(data),
      toUint8Array,
      toArrayBuffer: (text: string) => toUint8Array(text).buffer,
      hwRand: () => ((global.Math as Math).random() * 2 ** 32) | 0,
      getTemperature: () => 21,
      getAnalogVRef: () => 3.3,
      getBattery: () => 100,
      getErrorFlags: () => [],
      setFlags: nothing,
      setTimeZone: nothing,
      setConsole: nothing,
      enableWatchdog: (seconds: number) => void (board.watchdog = seconds * 1000),
      kickWatchdog: () => board.feed(),
      reboot: () => board.restart("E.reboot()"),
    }),
  });
}
