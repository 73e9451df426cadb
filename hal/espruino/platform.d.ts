// What @types/espruino lacks.
declare function setTimeout(callback: () => void, milliseconds: number): number;
declare function setInterval(callback: () => void, milliseconds: number): number;
declare function require(name: string): unknown;
declare const console: { log(...items: unknown[]): void };
declare interface Globals {
  setTime?: (seconds: number) => void;
  getPinMode?: typeof getPinMode;
  pinMode?: (pin: unknown, mode: string) => void;
  Bangle?: { setOptions: (options: object) => void };
  [name: string]: unknown;
}
declare const global: Globals;
declare const process: { env: { BOARD?: string } };
declare namespace E {
  function enableWatchdog(seconds: number): void;
  function reboot(): void;
  function on(event: "kill", listener: () => void): void;
}
