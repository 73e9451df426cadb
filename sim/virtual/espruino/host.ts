/** A virtual Espruino, as the probe sees it. */
import { readFileSync } from "node:fs";
import vm from "node:vm";
import { speedOf } from "../../board-model";
import { packageFile } from "../../paths";
import type { Monitor, Plan } from "../plan";
import type { Host, OpenTap } from "../probe/host";
import { Probe } from "../probe/probe";
import { show, type VirtualEspruino } from "./board";

/** `file` is the application's. */
export function createProbe(board: VirtualEspruino, plan: Plan, monitor: Monitor, file?: string): Probe {
  const global = () => board.global as Record<string, (...args: unknown[]) => unknown>;
  const meter = board.meter!;
  const tap = {} as { open: OpenTap };
  vm.compileFunction(readFileSync(packageFile("dist", "engine", "tap.js"), "utf8"), ["exports"])(tap);
  const host: Host = {
    clock: board,
    openTap: tap.open,
    spend: (time) => board.spend(time),
    inCallback: () => board.running,
    line: () => parseInt(String(new Error().stack).split(`${file}:`)[1]) || 0,
    nameOf: (pin) => board.pins.lookUp(pin)?.name ?? "",
    describe: (error) => (board.fault === undefined ? show(error) : undefined),
    typeOf: (value) => typeof value,
    inherit: (own, base) => Object.setPrototypeOf(own, base),
    isStepwise(run, wrapper) {
      const isMarked = "stepwise" in (run as object);
      if (isMarked) Object.assign(wrapper ?? {}, { stepwise: true });
      return isMarked;
    },
    stepBegins: () => meter.beginStep(),
    stepEnds: (task) => meter.endStep(task),
    mute(isMuted) {
      // A board that is failing would throw, and stay muted.
      const { fault } = board;
      board.fault = undefined;
      meter.setSpeed(isMuted ? Infinity : speedOf(plan.board) / plan.slowdown);
      board.fault = fault;
    },
    tick: 0,
    setTimer(callback, delay, repeats) {
      const timer = global()[repeats ? "setInterval" : "setTimeout"](callback, delay);
      return () => global().clearTimeout(timer);
    },
    post: (callback) => global().setTimeout(callback, 0),
    call: (callback) => board.call(callback),
    endStep: () => {},
    log: (error, task) => global().print("dstar: error in", task, error),
    fail: (message) => board.fail(message),
  };
  const probe = new Probe(host, plan, monitor);
  meter.behind = (value) => probe.behind(value);
  board.pins.onEdge = (pin, level) => probe.ledger.hear(pin.name, level);
  return probe;
}
