/** @noSelfInFile */
// The parts of Lua and NodeMCU that the ports use.
declare function pcall(callback: unknown, ...args: unknown[]): LuaMultiReturn<[boolean, unknown]>;
declare function print(...items: unknown[]): void;
declare function error(error: unknown, level: number): never;
declare function setmetatable<Table>(table: Table, metatable: object): Table;
declare function require(name: string): unknown;
declare const _G: { package: { loaded: Record<string, unknown> } };

declare interface Timer {
  register(this: Timer, milliseconds: number, mode: number, callback: () => void): void;
  unregister(this: Timer): void;
  interval(this: Timer, milliseconds: number): void;
  start(this: Timer): void;
  stop(this: Timer): void;
}

declare const tmr: {
  create: (this: void) => Timer;
  ALARM_AUTO: number;
  /** ESP8266 only. */
  now?: (this: void) => number;
  wdclr: (this: void) => void;
};

declare const node: {
  task: { post: (this: void, priority: number, callback: () => void) => void };
  restart: (this: void) => void;
  egc?: {
    ON_ALLOC_FAILURE: number;
    ON_MEM_LIMIT: number;
    setmode: (this: void, mode: number, limit: number) => void;
  };
  /** ESP32 only. */
  uptime: (this: void) => number;
};

/** ESP32 only, and optional there. */
declare const time: { get: (this: void) => LuaMultiReturn<[number, number]> } | undefined;

declare const gpio: {
  trig: (
    this: void,
    pin: unknown,
    trigger?: string | number,
    callback?: (first: number, second?: number, third?: number) => void,
  ) => void;
  read: (this: void, pin: unknown) => number;
  INTR_UP?: number;
  INTR_DOWN?: number;
  INTR_UP_DOWN?: number;
};

declare interface Coroutine {
  readonly __coroutine: true;
}

declare const coroutine: {
  create: (this: void, body: (...args: never[]) => void) => Coroutine;
  resume: (this: void, thread: Coroutine, ...args: unknown[]) => LuaMultiReturn<[boolean, unknown]>;
  status: (this: void, thread: Coroutine) => string;
  running: (this: void) => Coroutine | undefined;
  yield: (this: void, ...results: unknown[]) => unknown;
};
