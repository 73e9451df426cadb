// What @types/espruino lacks.
declare function setTimeout(callback: () => void, milliseconds: number): number;
declare function require(name: string): unknown;
declare const console: { log(...items: unknown[]): void };
declare interface Globals {
  setTime?: (seconds: number) => void;
  getPinMode?: typeof getPinMode;
  pinMode?: (pin: unknown, mode: string) => void;
  [name: string]: unknown;
}
declare const global: Globals;
