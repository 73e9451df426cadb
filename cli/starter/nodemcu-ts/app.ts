// Blinks on time, however often the button asks for a report. Times are milliseconds.
import { create } from "dstar";

// Triage, because in overload it favours the jobs that earn the most for their time.
const scheduler = create({ policy: "triage", maxStep: 10 });

const LED = gpio.config ? 2 : 4;
const BUTTON = gpio.config ? 0 : 3;
if (gpio.config) {
  // ESP32
  gpio.config({ gpio: LED, dir: gpio.OUT }, { gpio: BUTTON, dir: gpio.IN, pull: gpio.PULL_UP });
} else {
  gpio.mode(LED, gpio.OUTPUT);
  gpio.mode(BUTTON, gpio.INT, gpio.PULLUP);
}

let level = 0;
const blink = scheduler.task({
  name: "blink",
  cost: 5,
  deadline: 100,
  value: 100,
  run() {
    level = 1 - level;
    gpio.write(LED, level);
  },
});

// Long work goes in steps of at most maxStep, and other jobs can run between them.
const report = scheduler.task({
  name: "report",
  cost: 100,
  deadline: 500,
  value: 10,
  run(step) {
    if (step < 9) return true; // Do a tenth of your work in each step.
    print("report done");
  },
  onDrop(reason) {
    print(`report dropped: ${reason}`);
  },
});

scheduler.every(blink, 100);
scheduler.watch(report, BUTTON, "falling");
