// Waters a bed when its soil is dry. This one file is for Espruino and for NodeMCU: board.ts has what differs.
//
//   dstar sim examples/irrigation/app.ts --script examples/irrigation/day.json --until 60s --board espruino-wifi
import { create } from "dstar";
import steps = require("dstar_steps");
import { board, DOOR, FLOW } from "./board";

const [DRY, WET] = [30, 45]; // percent
const PULSES_PER_LITRE = 450;
const MOST_LITRES = 40; // in one watering: more means a burst pipe

const s = create({ policy: "triage" });

let moisture = WET;
let isThirsty = false;
let isDoorOpen = board.isDoorOpen();
let isWatering = false;
let pulses = 0;
let pulsesBefore = 0;
const litres = (count: number) => Math.floor(count / PULSES_PER_LITRE);

// A valve that is left open floods the bed. So this goes first, and if it ever stops, a restart shuts the valve.
const valve = s.task({
  name: "valve",
  cost: 5,
  critical: true,
  watchdog: 5000,
  run() {
    if (!isThirsty) pulsesBefore = pulses;
    isWatering = isThirsty && !isDoorOpen && litres(pulses - pulsesBefore) < MOST_LITRES;
    board.setValve(isWatering);
  },
});

// The probe corrodes while it has power, and needs half a second of it to settle.
const probe = s.task({
  name: "probe",
  cost: 10,
  steps: 2,
  wait: 500,
  deadline: 2000,
  value: 100,
  run: steps(function* () {
    board.powerProbe(true);
    yield s.sleep(500);
    moisture = board.readMoisture();
    board.powerProbe(false);
    isThirsty = moisture < (isThirsty ? WET : DRY);
  }),
  onDrop: () => board.powerProbe(false),
});

// Nobody in the greenhouse wants a shower.
const door = s.task({
  name: "door",
  cost: 2,
  deadline: 200,
  value: 100,
  run: (_step, _arg, _slot, level: number) => void (isDoorOpen = level === 1),
});

// However late its job is, it is told of every pulse since the last.
const flow = s.task({
  name: "flow",
  cost: 2,
  deadline: 1000,
  value: 100,
  run: (_step, _arg, _slot, _level, edges: number) => void (pulses += edges),
});

const display = s.task({
  name: "display",
  cost: 18,
  deadline: 1000,
  value: 20,
  run: steps(function* () {
    board.show(`soil ${moisture}%, ${litres(pulses)} litres`);
    yield;
    board.show(isDoorOpen ? "door open" : isWatering ? "watering" : "idle");
  }),
});

// It is worth the least, but the server sounds an alarm after 30 s of silence. It sends totals, so a lost one does no harm.
const heartbeat = s.task({
  name: "heartbeat",
  cost: 5,
  deadline: 2000,
  value: 1,
  atLeast: 20000,
  run: () => board.send(`soil=${moisture} litres=${litres(pulses)} door=${isDoorOpen ? "open" : "shut"}`),
});

s.every(valve, 250);
s.every(probe, 5000);
s.every(display, 200);
s.every(heartbeat, 5000, undefined, { first: 4000 });
s.watch(door, DOOR, "both", undefined, { debounce: 50 });
s.watch(flow, FLOW, "rising", undefined, { merge: true });
