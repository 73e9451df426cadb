/** A board with its application stopped, taking commands. See dialect.ts for the protocol. */
import { RunError } from "../../sim/errors";
import { hardwareOf, isEspressif } from "../hardware";
import type { BoardProfile } from "../profiles";
import type { Dialect } from "./dialect";
import { espruino } from "./espruino";
import { nodemcu } from "./nodemcu";
import { diagnose, FORMATTING, readable, restartCause } from "./noise";
import { Port, type PortAddress } from "./port";

export interface Target extends PortAddress {
  profile: BoardProfile;
  /** How long the board may go without answering, in milliseconds. */
  patience?: number;
  /** Gets the reason for a long wait. */
  onWait?: (reason: string) => void;
}

export const DEFAULT_PATIENCE = 8000;

/** How long to wait before asking again. Several tries must fit into the pause at boot. */
const RETRY = 300;
const MOST_TRIES = 40;
/** So many in a row are the fault of the firmware, and not of the line. */
const SAME_ERRORS = 5;
/** Tries before the reset line is used. They outlast a boot, and the break that Ctrl-C makes. */
const RESET_AFTER = 6;
/** How many times as long a person may take to reset the board. */
const BY_HAND = 3;
/** After a space, because on an empty line it can end the Linux interpreter. */
const CTRL_C = " \x03";
const NOTHING = Buffer.alloc(0);
/** How long NodeMCU may take to format its file system. */
export const FORMAT_TIME = 300_000;
/** The agent needs E.CRC32. */
const OLDEST_ESPRUINO = "2v05";

/** Compares versions such as "2v21" or "3.0". One that cannot be read is not older. */
export function isOlder(version: string, than: string): boolean {
  const rank = (text: string) => {
    const [, major, minor] = /^(\d)(?:v(?=\d\d)|\.)(\d+)/.exec(text) ?? [];
    return 1000 * Number(major) + Number(minor);
  };
  return rank(version) < rank(than);
}

export const openPort = (target: Target): Promise<Port> => Port.open(target, isEspressif(target.profile));

export class BoardRestarted extends RunError {}

/** A command threw on the board. */
export class CommandFailed extends RunError {
  constructor(
    path: string,
    readonly reason: string,
  ) {
    super(`the board on ${path} reports: ${reason}`);
  }
}

export class Session {
  readonly dialect: Dialect;
  /** The interpreter, in its own words. */
  description = "";
  /** Whether its Lua has no fractions. */
  integersOnly = false;
  /** The firmware's, if it is Espruino or an old NodeMCU. */
  version = "";
  /** Espruino's name for the board. */
  boardId = "";
  patience: number;
  private leftDebugger = 0;
  /** Starts at random, so that an answer left over from another run is not taken for ours. */
  private lastId = Math.floor(Math.random() * 9000);

  private constructor(
    readonly port: Port,
    readonly target: Target,
  ) {
    this.dialect = target.profile.platform === "espruino" ? espruino : nodemcu;
    this.patience = target.patience ?? DEFAULT_PATIENCE;
  }

  /** Stops the board's application for `work`, and restarts the board afterwards if it can. */
  static async use<T>(target: Target, work: (session: Session) => Promise<T>): Promise<T> {
    const session = new Session(await openPort(target), target);
    try {
      await session.greet();
      try {
        await session.takeOver();
        return await work(session);
      } catch (error) {
        // One try, with no wait: the board may be gone, and the error matters more.
        const { dialect, port } = session;
        port.send(`${dialect.clear}${dialect.restart}\n`);
        await port.pause(RETRY);
        throw error;
      }
    } finally {
      await session.port.close();
    }
  }

  /** `problem` follows "the board on PORT". */
  error(problem: string): RunError {
    return new RunError(`the board on ${this.port.path} ${problem}`);
  }

  /** The same, before anything has been written. */
  refusal(problem: string, cure: string): RunError {
    return this.error(`${problem}. ${cure}. Nothing was changed.`);
  }

  /**
   * Types a line until the board answers it. After each silence, `nudge` may try something stronger, and
   * return how long to go on from then.
   */
  private async insist(
    line: (id: number) => string,
    nudge?: (tries: number) => Promise<number | undefined>,
  ): Promise<string | undefined> {
    const id = ++this.lastId;
    const answer = new RegExp(`<<${id}(?::([^<>]*))?>>`);
    let end = Date.now() + this.patience;
    for (let tries = 1; Date.now() < end; tries++) {
      const text = this.dialect.clear + line(id);
      this.port.send(text);
      const match = await this.port.expect(answer, RETRY + this.port.timeFor(text.length));
      if (match) return match[1] ?? "";
      this.leaveDebugger();
      const more = await nudge?.(tries);
      if (more) end = Math.max(end, Date.now() + more);
    }
    return undefined;
  }

  /** On most builds of Espruino, the first Ctrl-C only stops in the debugger. A second ends the code. */
  private leaveDebugger(): void {
    const { port } = this;
    // One more within five seconds would end the Linux interpreter.
    if (!/debug>/.test(port.heard) || Date.now() < this.leftDebugger + 6000) return;
    this.leftDebugger = Date.now();
    port.forget();
    port.send(CTRL_C);
  }

  /** Breaks into an application that never reads the console. After a reset, returns how long to wait for it. */
  private async breakIn(tries: number): Promise<number | undefined> {
    const { port, target } = this;
    // Early, before the input buffer fills. It does nothing on an ESP32.
    if (this.dialect === espruino && tries % 20 === 2) port.send(CTRL_C);
    // Once only: a NodeMCU that began formatting before the port was open begins again, and then says so.
    if (tries !== RESET_AFTER || !(isEspressif(target.profile) || !hardwareOf(target.profile).id))
      return undefined;
    if (await port.pulseReset()) return this.patience;
    const wait = BY_HAND * this.patience;
    target.onWait?.(
      `${port.path} does not answer, and may have no reset line. ` +
        `Press the board's reset button within ${Math.round(wait / 1000)} s`,
    );
    return wait;
  }

  private async greet(): Promise<void> {
    const { port, dialect, target } = this;
    let formatting = false;
    const version = await this.insist(dialect.greet, async (tries) => {
      if (formatting) return undefined;
      formatting = dialect === nodemcu && FORMATTING.test(port.heard);
      if (!formatting) return this.breakIn(tries);
      target.onWait?.("The board is formatting its file system, which can take minutes");
      return FORMAT_TIME;
    });
    if (version === undefined) throw new RunError(`${port.path} ${diagnose(port, target.profile)}`);
    this.version = readable(version);
    const cure = `Update it: see ${target.profile.firmware}`;
    if (dialect === espruino && isOlder(version, OLDEST_ESPRUINO))
      throw this.error(`runs Espruino ${this.version}, which is too old. ${cure}`);
  }

  /** Restarts the board without its application, and installs the agent. */
  private async takeOver(): Promise<void> {
    const { port, dialect, target } = this;
    const errors: (string | undefined)[] = [];
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      if ((await this.insist(dialect.settle)) === undefined) throw this.silence();
      for (const line of dialect.agent) {
        port.forget();
        port.send(line);
        // NodeMCU's input buffer holds one line, so wait for its prompt.
        if (dialect === nodemcu) await port.expect(/\n>+ $/, RETRY + port.timeFor(2 * line.length));
      }
      const wait = RETRY * (2 + tries) + port.timeFor(dialect.agent.join().length);
      const reply = await this.attempt(++this.lastId, dialect.identify, NOTHING, wait);
      const [platform, description, integersOnly, running, id = ""] =
        reply?.result.toString().split("|") ?? [];
      // A lost byte causes a different error each time.
      const error = reply ? undefined : /(Lua error: |Uncaught ).*/.exec(readable(port.heard))?.[0];
      errors.push(error);
      if (error && errors.length > SAME_ERRORS && errors.slice(-SAME_ERRORS).every((one) => one === error)) {
        const cure = `Update its firmware: see ${target.profile.firmware}`;
        throw this.error(`cannot run dstar's commands (${error}). ${cure}`);
      }
      if (running !== "false") continue;
      this.description = readable(description);
      this.integersOnly = integersOnly === "true";
      // An interpreter on the host plays the board that the profile names.
      this.boardId = /^(LINUX|Node\.js)$/.test(id) ? (hardwareOf(target.profile).id ?? id) : id;
      if (platform === target.profile.platform) return;
      throw this.error(
        `is a ${readable(platform)}, not a ${target.profile.platform}. Choose another --board.`,
      );
    }
    throw this.badLine();
  }

  private async attempt(id: number, code: string, data: Buffer, wait: number) {
    const { port, dialect } = this;
    const line = dialect.command(id, code, data);
    port.forget();
    port.send(line);
    const reply = new RegExp(`<<again>>|<<(${id}([+-])([^ <>]*)) (\\d+)>>`);
    // Time for the line, its echo, and the longest reply.
    const match = await port.expect(reply, wait + port.timeFor(2 * line.length + 1600));
    if (!match?.[1] || dialect.checksum(Buffer.from(match[1], "latin1")) !== Number(match[4]))
      return undefined;
    return { failed: match[2] === "-", result: dialect.decode(match[3]) };
  }

  /** Runs the body of a function on the board exactly once, with `data` as `d`, and returns its result. */
  async call(code: string, data: Buffer = NOTHING): Promise<Buffer> {
    const id = ++this.lastId;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const reply = await this.attempt(id, code, data, RETRY);
      if (reply?.failed) throw new CommandFailed(this.port.path, readable(reply.result.toString("latin1")));
      if (reply) return reply.result;
      await this.checkAlive();
    }
    throw this.badLine();
  }

  async text(code: string): Promise<string> {
    return (await this.call(code)).toString();
  }

  /** Throws if the board has gone silent or restarted. Espruino may restart without a word, so ask. */
  async checkAlive(): Promise<void> {
    // Twice, because a probe that lost a byte can deny that the agent is there.
    for (let denials = 0; denials < 2; denials++) {
      const answer = await this.insist(this.dialect.probe);
      if (answer === undefined) throw this.silence();
      if (answer === "true") return;
    }
    const problem = `restarted in mid-run${restartCause(this.port.heard)}`;
    const cure = "A weak power supply or cable is the usual cause. Try again.";
    throw new BoardRestarted(`the board on ${this.port.path} ${problem}. ${cure}`);
  }

  /** Restarts the board, and takes it over again. */
  async startAfresh(): Promise<void> {
    if ((await this.insist(this.dialect.greet)) === undefined) throw this.silence();
    await this.takeOver();
  }

  /** Allows the board a longer silence during `work`. */
  async waitingUpTo(ms: number, work: () => Promise<void>): Promise<void> {
    const usual = this.patience;
    this.patience = Math.max(usual, ms);
    await work().finally(() => (this.patience = usual));
  }

  /** Runs code that restarts the board. By default the board then starts its application, and the session is over. */
  async restart(code = this.dialect.restart): Promise<void> {
    await this.call(code).catch((error: unknown) => {
      // The restart may have cut the answer off.
      if (!(error instanceof BoardRestarted)) throw error;
    });
  }

  private silence(): RunError {
    const cure = "Check its cable and power, press reset, and try again.";
    return this.error(`stopped answering${restartCause(this.port.heard)}. ${cure}`);
  }

  private badLine(): RunError {
    return new RunError(
      `${this.port.path} loses too many bytes. Close any other program that reads it, or try another cable.`,
    );
  }
}
