// Times the scheduler by the gaps between the steps of a long job: alone, around a periodic job that
// preempts it, and around one that is dropped. Then times an idle board's timer, and a piece of ordinary code.
// calibrate.lua is its twin.
exports.open = function (dstar, options, count) {
  var scheduler = dstar.create(options);
  var samples = [];
  // Whether the gap that is in progress counts.
  var isWanted = false;
  var started, source, period, summary;

  // calibrate.ts knows how long this takes on a Pico.
  function timeCode() {
    var keys = new Uint8Array(8);
    var sums = { low: 0, high: 0.5 };
    started = getTime();
    for (var i = 0; i < 16; i++) {
      keys[i & 7] = Math.round(i * 2.7 + sums.high) % 100;
      if (keys[i & 7] > 20) sums.high += i / 3;
      else sums.low++;
    }
    samples.push(Math.round((getTime() - started) * 1e6));
    if (samples.length < 5 * count) return setTimeout(timeCode, 1);
    summary = samples.join(" ");
    print("<" + "<done>>");
  }

  function timeTimer() {
    if (samples.length === 4 * count) return timeCode();
    // Delays that fall on every phase of a timer's tick.
    var delay = 20 + ((samples.length * 7) % 10);
    started = getTime();
    setTimeout(function () {
      samples.push(Math.round((getTime() - started) * 1e6) - 1000 * delay);
      timeTimer();
    }, delay);
  }

  // With two steps it takes no short cut.
  var winner = scheduler.task({
    cost: 20,
    steps: 2,
    deadline: 60000,
    run: function (step) {
      return !(isWanted = step);
    },
  });

  // It has no slack, so it is too late by the time that the long job's step ends.
  var loser = scheduler.task({
    cost: 1,
    deadline: 1,
    run: function () {},
    onDrop: function () {
      isWanted = true;
    },
  });

  // Never due, and too big to fit. While it is on standby, as in a lasting overload, a drop starts no review of the load.
  scheduler.every(scheduler.task({ cost: 1000, value: 0, run: function () {} }), 1000, 0, { first: 3600000 });

  function record(ended) {
    samples.push(Math.round((ended - started) * 1e6));
    if (samples.length % count > 0) return;
    if (source) scheduler.cancel(source);
    if (samples.length === 3 * count) {
      scheduler.stop();
      return setTimeout(timeTimer, 20);
    }
    // Long enough for plain gaps to come between the others, however slow the board.
    period = period || 20 + Math.round(samples[count - 1] / 100);
    source = scheduler.every(samples.length === count ? winner : loser, period);
  }

  function lap(ended) {
    if (isWanted) record(ended);
    isWanted = samples.length < count;
    // The scheduler takes longer over a step that breaks its task's record, so the first sets one.
    while (getTime() < ended + (samples.length > 0 ? 0.0005 : 0.005));
  }

  var long = scheduler.task({
    cost: 600000,
    steps: 100000,
    deadline: 1200000,
    run: function () {
      lap(getTime());
      started = getTime();
      return true;
    },
  });

  return {
    start: function () {
      setTimeout(scheduler.release, 20, long);
    },
    summary: function () {
      return summary || "";
    },
  };
};
