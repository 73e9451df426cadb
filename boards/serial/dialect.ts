/**
 * What differs between the interpreters' consoles.
 *
 * A console loses bytes and prints noise, so the host types a small agent into it, and sends every command
 * through that. A command carries a number and a checksum. The agent runs it only if it is whole, and only
 * once however often it comes, and answers `<<NUMBER+RESULT CHECKSUM>>`, with `-` for `+` after an error.
 * No line that the host types contains `<<`, so an echo is never taken for an answer.
 *
 * The global `dstar_boot` is the timer that will start the application, and `true` once that has started.
 */
export interface Dialect {
  interpreter: "Espruino" | "NodeMCU";
  /** Of a file. */
  longestName: number;
  /** Abandons a half-typed or unfinished line. */
  clear: string;
  /** Keeps the application from starting, marks the board as in need of a restart, and prints `<<id:version>>`. */
  greet(id: number): string;
  /** Restarts a marked board. On any other, keeps the application from starting and prints `<<id>>`. */
  settle(id: number): string;
  /** Prints `<<id:true>>` if the agent is there, and `<<id:false>>` if not. */
  probe(id: number): string;
  /** Lines that define the agent, and keep a watchdog of the old application from restarting the board. */
  agent: string[];
  /** A line that runs `code`, the body of a function whose argument `d` is `data`. */
  command(id: number, code: string, data: Buffer): string;
  checksum(bytes: Buffer): number;
  decode(result: string): Buffer;
  /** How much of `data` one command can carry beside `code`. */
  room(code: string, data: Buffer): number;

  /** The rest is code for commands. Names are plain ASCII, and need no quoting. */

  /** Returns the platform, a description, whether numbers are integers only, whether the application runs, and the board's id. */
  identify: string;
  /** Starts the application afresh. */
  restart: string;
  /** Returns the RAM that is free: blocks and their size, or bytes. */
  memory: string;
  /** Returns whether `require` finds a module in the firmware. */
  builtIn(module: string): string;
  /** Returns the bytes of storage that are free. */
  free: string;
  /** Returns -1 if there is no such file. */
  size(name: string): string;
  read(name: string, offset: number, length: number): string;
  /** Writes `d`. Parts come in order, and the first replaces any old file. */
  write(name: string, offset: number, total: number): string;
  remove(name: string): string;
  rename(from: string, to: string): string;
}
