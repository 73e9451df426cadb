// An oven's controller, for Espruino. oven.lua is the same application for NodeMCU.
//
//   dstar sim examples/oven.js --script examples/alarms.json
//
// The control loop and the log leave time for a few alarms, but not for a burst of them. The values say
// what to give up then: the log first, and the control loop last.

/* global D0, D4, D5 -- pins of an ESP32-C3 */
var SENSOR = D0; // analog, 0 to 300 degrees
var ALARM = D4; // a detector pulls it low
var HEATER = D5;

var TARGET = 180;
var DANGER = 240;
var WINDOW = 16; // readings that an alarm looks back on
var CHUNKS = 8; // steps in a job of the log
var CHUNK = 4; // readings in each

// Triage is the policy with the best average in overload.
var scheduler = require("dstar").create({ policy: "triage", capacity: 16, maxStep: 10 });

var recent = new Uint16Array(WINDOW);
var newest = 0;
var unlogged = [];
var tripped = false;

// Control: a PI loop, which turns its output into a share of periods with the heater on.

var integral = 0;
var owed = 0;

var control = scheduler.task({
  name: "control",
  cost: 8,
  deadline: 50,
  value: 100,
  run: function () {
    var degrees = Math.floor(analogRead(SENSOR) * 300);
    newest = (newest + 1) % WINDOW;
    recent[newest] = degrees;
    if (unlogged.length < CHUNKS * CHUNK) unlogged.push(degrees);

    var shortfall = TARGET - degrees;
    integral = E.clip(integral + shortfall, 0, 1000);
    owed += E.clip(20 * shortfall + integral, 0, 1000);
    digitalWrite(HEATER, owed >= 1000 && !tripped);
    owed %= 1000;
  },
});

// Alarm: cuts the heater for good if the recent readings bear the detector out.

var checked = 0;
var lost = 0;

var alarm = scheduler.task({
  name: "alarm",
  cost: 10,
  deadline: 100,
  value: 20,
  run: function () {
    checked++;
    var hot = 0;
    for (var i = 0; i < WINDOW; i++) if (recent[i] >= DANGER) hot++;
    if (hot < 3 || tripped) return;
    tripped = true;
    digitalWrite(HEATER, 0);
    print("too hot: heater off");
  },
  onDrop: function () {
    lost++;
  },
});

// Log: one line a second. It is too long for one step, so it lets other jobs in after each chunk.

var batch, sum, peak;

var log = scheduler.task({
  name: "log",
  cost: 80,
  deadline: 1000,
  value: 5,
  run: function (step) {
    if (step === 0) {
      batch = unlogged;
      unlogged = [];
      sum = peak = 0;
    }
    batch.slice(step * CHUNK, (step + 1) * CHUNK).forEach(function (degrees) {
      sum += degrees;
      peak = Math.max(peak, degrees);
    });
    if (step + 1 < CHUNKS) return true;

    var mean = Math.floor(sum / Math.max(batch.length, 1));
    print(`mean ${mean}, peak ${peak}, alarms checked ${checked}, lost ${lost}`);
  },
});

pinMode(HEATER, "output");
pinMode(ALARM, "input_pullup");
scheduler.watch(alarm, ALARM, "falling"); // first, since loading its module would hold up a job
scheduler.every(control, 50);
scheduler.every(log, 1000);
