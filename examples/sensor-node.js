// A greenhouse sensor, for Espruino. sensor-node.lua is the same application for NodeMCU.
//
//   dstar sim examples/sensor-node.js --script examples/greenhouse.json --until 60s
//
// It reads a DS18B20 probe and posts each reading. The button switches between a slow and a fast rate.

/* global D4, D5, D8, OneWire, url -- pins of an ESP32-C3 */
var BUTTON = D4; // to ground
var PROBE = D5;
var LAMP = D8;
var SERVER = "http://greenhouse.local/readings";
var SLOW = 10000;
var FAST = 2000;
var CONVERSION = 750;

// Triage is the policy with the best average in overload.
var s = require("dstar").create({ policy: "triage", maxStep: 15 });
var wire = new OneWire(PROBE);

function command(code) {
  if (!wire.reset()) throw new Error("no probe");
  wire.skip();
  wire.write(code);
}

// A post counts as completed only once the server has accepted it.
var publish = s.task({
  name: "publish",
  cost: 15,
  deadline: 1500,
  steps: 2,
  run: function (step, celsius, slot, response) {
    if (step === 0) {
      var body = JSON.stringify({ celsius: celsius });
      var options = url.parse(SERVER);
      options.method = "POST";
      options.headers = { "Content-Type": "application/json", "Content-Length": body.length };
      var answered = s.wait();
      var request = require("http").request(options, answered);
      request.on("error", answered);
      request.end(body);
      return true;
    }
    if (response.statusCode != 200) throw new Error(response.message || "status " + response.statusCode);
    print("sent " + celsius);
  },
  onDrop: function (reason, celsius) {
    print("lost " + celsius + ": " + reason);
  },
});

// The processor is free during the conversion. `wait` makes the job start early enough for it.
var measure = s.task({
  name: "measure",
  cost: 20,
  deadline: 1500,
  steps: 2,
  wait: CONVERSION,
  run: function (step) {
    if (step === 0) {
      command(0x44);
      return s.sleep(CONVERSION);
    }
    command(0xbe);
    s.release(publish, new DataView(wire.read(2).buffer).getInt16(0, true) / 16);
  },
});

var period = SLOW;
var readings = s.every(measure, period, undefined, { first: 2000 });

var press = s.task({
  name: "press",
  cost: 2,
  deadline: 200,
  value: 100,
  run: function () {
    period = period === SLOW ? FAST : SLOW;
    s.setPeriod(readings, period);
    print("every " + period + " ms");
  },
});

pinMode(BUTTON, "input_pullup");
s.watch(press, BUTTON, "falling", undefined, { debounce: 25 });

// A heartbeat needs no figures.
s.every(s.task({ name: "blink", run: () => LAMP.toggle() }), 1000);
