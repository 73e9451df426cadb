// Times the scheduler on batches of empty jobs, and then an idle board's timer. calibrate.lua is its twin.
exports.open = function (dstar, options, count) {
  var scheduler = dstar.create(options);
  var samples = [];
  var started, waiting, summary;

  function micros() {
    return Math.round((getTime() - started) * 1e6);
  }

  function timeTimer() {
    if (samples.length === 2 * count) {
      summary = samples.join(" ");
      scheduler.stop();
      return print("<" + "<done>>");
    }
    // Delays that fall on every phase of a timer's tick.
    var delay = 20 + ((samples.length * 7) % 10);
    started = getTime();
    setTimeout(function () {
      samples.push(micros() - 1000 * delay);
      timeTimer();
    }, delay);
  }

  var task = scheduler.task({
    cost: 1,
    deadline: 60000,
    run: function () {
      if (--waiting > 0) return;
      samples.push(micros());
      setTimeout(samples.length < count ? timeBatch : timeTimer, 20);
    },
  });

  function timeBatch() {
    waiting = options.capacity;
    started = getTime();
    // Deadlines out of order, so that some jobs preempt and others wait.
    for (var job = 0; job < options.capacity; job++)
      scheduler.release(task, 0, 1, 60000 - ((job * 5) % 8) * 1000);
  }

  return {
    start: function () {
      setTimeout(timeBatch, 20);
    },
    summary: function () {
      return summary || "";
    },
  };
};
