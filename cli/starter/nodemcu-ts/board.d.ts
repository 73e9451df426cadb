// The usual parts of NodeMCU, for the editor and the compiler. Add what else you use:
// https://nodemcu.readthedocs.io/. A namespace's functions are called with a dot, and methods with a colon.

declare function print(...values: unknown[]): void;

declare namespace coroutine {
  function yield(): void;
}

declare namespace gpio {
  function read(pin: number): number;
  function write(pin: number, level: number): void;

  /** ESP8266. */
  function mode(pin: number, mode: number, pull?: number): void;
  const INPUT: number, OUTPUT: number, OPENDRAIN: number, INT: number, PULLUP: number, FLOAT: number;
  const HIGH: number, LOW: number;

  /** ESP32. */
  const config: ((...pins: { gpio: number | number[]; dir: number; pull?: number }[]) => void) | undefined;
  const IN: number, OUT: number, IN_OUT: number, PULL_UP: number, PULL_DOWN: number, FLOATING: number;
}

declare namespace tmr {
  interface Timer {
    alarm(ms: number, mode: number, callback: (timer: Timer) => void): boolean;
    interval(ms: number): void;
    start(): boolean;
    stop(): boolean;
    unregister(): void;
  }
  function create(): Timer;
  const ALARM_SINGLE: number, ALARM_SEMI: number, ALARM_AUTO: number;
  /** ESP8266: microseconds, in 31 bits. */
  function now(): number;
}

declare namespace node {
  function heap(): number;
  function restart(): void;
  /** ESP32: microseconds. */
  function uptime(): number;
}

declare namespace file {
  function exists(name: string): boolean;
  function remove(name: string): void;
  function list(): Record<string, number>;
  /** ESP8266. */
  function getcontents(name: string): string | undefined;
  /** ESP8266. */
  function putcontents(name: string, text: string): true | undefined;
}

declare namespace adc {
  /** An ESP8266 takes 0; an ESP32 takes ADC1 and a channel. */
  function read(unit: number, channel?: number): number;
  const ADC1: number;
}

declare namespace uart {
  function write(port: number, ...data: (string | number)[]): void;
}

declare namespace i2c {
  function setup(bus: number, sda: number, scl: number, speed: number): number;
  function start(bus: number): void;
  function address(bus: number, address: number, direction: number): boolean;
  function write(bus: number, ...data: (string | number)[]): number;
  function read(bus: number, length: number): string;
  function stop(bus: number): void;
  const SLOW: number, FAST: number, TRANSMITTER: number, RECEIVER: number;
}

declare namespace sjson {
  function encode(value: unknown): string;
  function decode(text: string): unknown;
}

declare namespace wifi {
  /** ESP8266. */
  function setmode(mode: number): void;
  /** ESP32. */
  function mode(mode: number): void;
  /** ESP32. */
  function start(): void;
  const STATION: number;
  namespace sta {
    function config(settings: { ssid: string; pwd?: string }): void;
    function connect(): void;
    function disconnect(): void;
  }
}

declare namespace http {
  type OnReply = (status: number, body: string | undefined) => void;
  /** `options` is the headers' text on an ESP8266, and a table on an ESP32. */
  function get(url: string, options: string | object | undefined, onReply: OnReply): void;
  function post(url: string, options: string | object | undefined, body: string, onReply: OnReply): void;
}

declare namespace mqtt {
  interface Client {
    connect(host: string, port: number, onConnect: (client: Client) => void): boolean;
    publish(topic: string, text: string, qos: number, retain: number): boolean;
    subscribe(topic: string, qos: number): boolean;
    on(event: "message" | "offline", listener: (client: Client, topic: string, text?: string) => void): void;
    close(): void;
  }
  function Client(id: string, keepAlive: number, user?: string, password?: string): Client;
}
