// Blinks on time, however often the button asks for a report. Times are milliseconds.
import { create } from "dstar";

// Triage, because in overload it favours the jobs that earn the most for their time.
const scheduler = create({ policy: "triage", maxStep: 10 });

let lit = false;
const blink = scheduler.task({
  name: "blink",
  cost: 5,
  deadline: 100,
  value: 100,
  run() {
    lit = !lit;
    digitalWrite(LED1, lit);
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
    print("report dropped:", reason);
  },
});

scheduler.every(blink, 100);
scheduler.watch(report, BTN1, "rising");
