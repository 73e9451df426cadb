// Blinks on time, however often the button asks for a report. Times are milliseconds.
// Triage, because in overload it favours the jobs that earn the most for their time.
var scheduler = require("dstar").create({ policy: "triage", maxStep: 10 });

var lit = false;
var blink = scheduler.task({
  name: "blink",
  cost: 5,
  deadline: 100,
  value: 100,
  run: function () {
    lit = !lit;
    digitalWrite(LED1, lit);
  },
});

// Long work goes in steps of at most maxStep, and other jobs can run between them.
var report = scheduler.task({
  name: "report",
  cost: 100,
  deadline: 500,
  value: 10,
  run: function (step) {
    if (step < 9) return true; // Do a tenth of your work in each step.
    print("report done");
  },
  onDrop: function (reason) {
    print("report dropped:", reason);
  },
});

scheduler.every(blink, 100);
scheduler.watch(report, BTN1, "rising");
