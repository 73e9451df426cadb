// What @types/espruino lacks.
declare function setTimeout(callback: () => void, milliseconds: number): number;
declare function require(name: string): unknown;
declare const console: { log(...items: unknown[]): void };
declare const global: { setTime?: (seconds: number) => void };
