// What board.ts uses of Espruino.
declare function pinMode(pin: number, mode: string): void;
declare function digitalRead(pin: number): number;
declare function digitalWrite(pin: number, level: boolean): void;
declare function analogRead(pin: number): number;
declare function setTimeout(action: () => void, ms: number): void;
declare const Serial1: { setup(baudRate: number): void; println(text: string): void };
interface Wifi {
  connect(ssid: string, options: { password: string }, done: (error: unknown) => void): void;
  on(event: "disconnected", listener: () => void): void;
}
type Dgram = { createSocket(type: string): { send(text: string, port: number, address: string): void } };
declare function require<Module>(name: string): Module;

// And of NodeMCU. A namespace's functions are called with a dot, and methods with a colon.
declare namespace gpio {
  function config(...groups: { gpio: number[]; dir: number; pull?: number }[]): void;
  function read(pin: number): number;
  function write(pin: number, level: number): void;
  const IN: number, OUT: number, PULL_UP: number;
}
declare namespace adc {
  function setwidth(unit: number, bits: number): void;
  function read(unit: number, channel: number): number;
  const ADC1: number;
}
declare const uart: { write(this: void, port: number, ...texts: string[]): void };
declare namespace wifi {
  function mode(mode: number): void;
  function start(): void;
  const STATION: number;
  namespace sta {
    function config(settings: { ssid: string; pwd: string }): void;
    function connect(): void;
    function on(event: "disconnected", listener: () => void): void;
  }
}
declare const net: {
  createUDPSocket(this: void): { send(port: number, address: string, text: string): void };
};
