/** Restarts and sleep, after jswrap_esp32.c and each target's jshardware.c. Only Storage and the clock outlive a boot. */
import type { Microseconds } from "../../../model";
import type { IncidentKind } from "../../../report/facts";
import type { VirtualEspruino } from "../board";
import type { Pin } from "../pins";
import type { Chip } from "./chips";
import { type Kit, type Loose, nothing } from "./kit";

/** In ms, and assumed: from a reset to the application's first line. */
const BOOT = 300;

/** What ESP32.getWakeupCause gives. */
const enum Cause {
  Reset = 0,
  Pin = 2,
  Pins = 3,
  Timer = 4,
}

/** The GPIOs that can end a deep sleep. */
const RTC_PINS = [0, 2, 4, 12, 13, 14, 15, 25, 26, 27, 32, 33, 34, 35, 36, 37, 38, 39];
const C3_RTC_PINS = [0, 1, 2, 3, 4, 5];

export type Report = (kind: IncidentKind, detail: string) => void;

export class Power {
  /** Sleep that has ended, and the start of a deep sleep that has not. */
  private slept: Microseconds = 0;
  private sleptAt?: Microseconds;
  /** The board's idle time when that began to count as sleep. */
  private idleFrom?: Microseconds;
  /** The restart that the application has asked for. One that it has not is the watchdog's. */
  private asked?: { kind: IncidentKind; wait?: () => void };
  private cause = Cause.Reset;
  private waker?: Pin;

  constructor(
    private readonly board: VirtualEspruino,
    private readonly chip: Chip,
    private readonly report: Report,
    private readonly boot: () => void,
  ) {
    this.sleepWhenIdle(false);
  }

  /** So far, light and deep. */
  get asleep(): Microseconds {
    const { idle } = this.board;
    const now = this.board.micros();
    return this.slept + (now - (this.sleptAt ?? now)) + (idle - (this.idleFrom ?? idle));
  }

  /** The run is over, and so is the work that would have kicked the watchdog. */
  close(): void {
    this.board.watchdog.isAutomatic = true;
    this.board.watchdog.kick();
  }

  /** The board has stopped, and forgotten its timers and watches. */
  restarted(reason: string): void {
    const { kind = "watchdog", wait = () => this.wake(Cause.Reset) } = this.asked ?? {};
    this.asked = undefined;
    this.report(kind, reason.replace(/^watchdog: /, ""));
    this.sleepWhenIdle(false);
    wait();
  }

  addTo({ board, standIn, output }: Kit): void {
    const { global } = board;
    const { family = "esp32" } = this.chip;
    const getTime = global.getTime as () => number;
    const reboot = (name: string) => () => {
      // This is how the scheduler's own watchdog ends.
      const overdue = /^dstar: (watchdog: .*)/.exec(output.lastLine)?.[1];
      if (!overdue) this.asked = { kind: "restart" };
      board.halt(overdue ?? `${name}.reboot()`);
    };
    Object.assign(global.E as object, { reboot: reboot("E") });
    global.setDeepSleep = (isAllowed: unknown) => this.sleepWhenIdle(Boolean(isAllowed));
    if (this.chip.ownsWatchdog) {
      const setOptions = ({ manualWatchdog }: Loose) =>
        manualWatchdog !== undefined && board.watchdog.enable(manualWatchdog ? 5000 : Infinity, false);
      global.Bangle = standIn("Bangle", { setOptions });
    }
    if (family !== "esp32") return;

    global.ESP32 = standIn("ESP32", {
      reboot: reboot("ESP32"),
      deepSleep: (microseconds: number) => {
        // The firmware widens a signed 32-bit number, so what overflows that is a sleep of millennia.
        const ms = (microseconds | 0) / 1000;
        this.sleep(ms < 0 ? "for good: its time overflows 31 bits" : `for ${ms} ms`, () => {
          if (ms >= 0) board.after(ms, () => this.wake(Cause.Timer));
        });
      },
      deepSleepExt0: (pin: unknown, level: unknown) => this.sleepUntil(Cause.Pin, [pin], Boolean(level)),
      deepSleepExt1: (pins: unknown, mode = 0) => {
        if (mode < 0 || mode > 1) board.fail(`Invalid mode (${mode})!`);
        this.sleepUntil(Cause.Pins, [pins].flat(), Boolean(mode));
      },
      lightSleep: (ms: number) => {
        if (!(ms > 0)) return;
        this.slept += ms * 1000;
        board.pins.isDeaf = true;
        board.stall(ms);
        board.idle += ms * 1000;
        board.pins.isDeaf = false;
        // The clock has run on, but timers have not.
        board.setClock(getTime());
      },
      getWakeupCause: () => this.cause,
      getWakeupPin: () => this.waker,
      setAtten: nothing,
    });
  }

  /** An nRF52 always does, an STM32 if it is allowed to, and the others never. */
  private sleepWhenIdle(isAllowed: boolean): void {
    const { family = "stm32" } = this.chip;
    this.slept = this.asleep;
    this.idleFrom = family === "nrf52" || (family === "stm32" && isAllowed) ? this.board.idle : undefined;
  }

  private sleep(detail: string, awaitWaking: () => void): void {
    const wait = () => ((this.sleptAt = this.board.micros()), awaitWaking());
    this.asked = { kind: "deep-sleep", wait };
    this.board.halt(detail);
  }

  /** Until any of the pins is high, or all are low. */
  private sleepUntil(cause: Cause, given: unknown[], level: boolean): void {
    const { board } = this;
    const pins = given.map((pin) => board.pins.find(pin));
    const able = this.chip.id.startsWith("ESP32C3") ? C3_RTC_PINS : RTC_PINS;
    if (!pins.every((pin) => able.includes(Number(pin)))) board.fail("Invalid pin");
    const look = (): void => {
      const isMet = pins[level ? "some" : "every"]((pin) => pin.level === level);
      board.pins.onLevel = isMet ? undefined : look;
      if (isMet) this.wake(cause, cause === Cause.Pins ? pins.find((pin) => pin.level === level) : undefined);
    };
    this.sleep(`until ${pins.join(" or ")} is ${level ? "high" : "low"}`, look);
  }

  private wake(cause: Cause, waker?: Pin): void {
    [this.slept, this.sleptAt, this.cause, this.waker] = [this.asleep, undefined, cause, waker];
    if (this.chip.family === "rp2040") this.board.setClock(0);
    this.board.after(BOOT, this.boot);
  }
}
