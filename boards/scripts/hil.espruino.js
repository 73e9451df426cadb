// Plays a workload through the scheduler, burning the processor for each job's cost, and keeps the
// record until it is over. It has its own clock, so that it need not take the scheduler's word for any time.
// hil.lua is its twin, and boards/hil/record.ts describes what they keep.
var OUTCOMES = "discarded rejected overthrown missed full infeasible overrun error cancelled completed".split(
  " ",
);
var COMPLETED = 10;
var UNFINISHED = 11;

exports.open = function (dstar, options, count) {
  var jobs = new Int32Array(4 * count);
  var slices = new Int32Array(6 * count + 24);
  var maxStep = Math.round(options.maxStep * 10);
  var filled = 0;
  var sliced = 0;
  var released = 0;
  var ended = 0;
  var strays = 0;
  var stall = 0;
  // The end of the last step, or when work arrived on an idle board.
  var readyAt = 0;
  var lastEnd = 0;
  var finished = 0;
  // Keeping the record costs time before a step, after it, and in the scheduler's trace. The part after is
  // measured, and the next step burns three times that much less, so that it stays within its cost.
  var trim = 0;
  var until = 0;
  var nextBeat = 0;
  var armed = false;
  var origin, scheduler, task, summary, finishTimer, progress;

  function now() {
    return ((getTime() - origin) * 1e6) | 0;
  }

  function releaseDue() {
    while (released < count && jobs[4 * released] <= now()) {
      var at = 4 * released++;
      if (released === ended + 1) readyAt = now();
      scheduler.release(task, released, jobs[at + 1] / 10, jobs[at + 2] / 10, jobs[at + 3] / 10);
      // Read afterwards, so the deadline that the host checks is never before the scheduler's.
      jobs[at] = now();
    }
  }

  // A busy board releases jobs while it burns, where that takes no time from the scheduler.
  function armIfIdle() {
    if (armed || ended < released || released === count) return;
    armed = true;
    setTimeout(onTimer, (jobs[4 * released] - now()) / 1000);
  }

  function onTimer() {
    releaseDue();
    armed = false;
    armIfIdle();
  }

  function burn(end) {
    var seconds = origin + end / 1e6;
    while (getTime() < seconds);
  }

  function run(step, job) {
    var start = now();
    var left = jobs[4 * job - 3] - step * maxStep;
    var length = 100 * (left < maxStep ? left : maxStep);
    until = start + length - Math.min(trim, length >> 2);
    if (start - readyAt > stall) stall = start - readyAt;
    if ((sliced === 0 || slices[sliced - 3] !== job) && sliced < slices.length) {
      slices[sliced] = job;
      slices[sliced + 1] = start;
      sliced += 3;
    }
    // A sign of life for the host, short enough for the UART's buffer.
    if (start > nextBeat) {
      nextBeat = start + 2e6;
      print("~");
    }
    while (released < count && jobs[4 * released] < until) {
      burn(jobs[4 * released]);
      releaseDue();
    }
    burn(until);
    readyAt = lastEnd = now();
    if (lastEnd - until > stall) stall = lastEnd - until;
    if (slices[sliced - 3] === job) slices[sliced - 1] = lastEnd;
    finished = left > maxStep ? 0 : job;
    return left > maxStep;
  }

  function end(outcome, job, by, stake) {
    var time = now();
    if (!(job >= 1 && job <= released) || jobs[4 * job - 1] < 0) return strays++;
    if (time - readyAt > stall) stall = time - readyAt;
    if (outcome === COMPLETED && finished !== job) outcome = UNFINISHED;
    jobs[4 * job - 3] = stake || 0;
    jobs[4 * job - 2] = outcome === COMPLETED ? lastEnd : time;
    jobs[4 * job - 1] = -outcome - 16 * (by || 0);
    if (++ended === count) finishAfter(100);
    armIfIdle();
  }

  options.trace = function (event, time, job, name, by, stake) {
    if (event === "end") trim = 3 * (now() - until);
    else if (event !== "start" && event !== "released") end(OUTCOMES.indexOf(event) + 1, job, by, stake);
  };

  function finishAfter(milliseconds) {
    if (finishTimer) clearTimeout(finishTimer);
    finishTimer = setTimeout(finish, milliseconds);
  }

  // A board that was held up gets more time, for as long as anything happens.
  function finish() {
    finishTimer = 0;
    if (ended < count && progress !== lastEnd + released + ended) {
      progress = lastEnd + released + ended;
      return finishAfter(1000);
    }
    var stats = scheduler.stats();
    var value = Math.round(stats.value * 10);
    summary = [sliced, strays, stall, stats.released, stats.completed, stats.dropped, value].join(" ");
    // Jobs that the scheduler forgot must stay without an ending.
    released = count = 0;
    scheduler.stop();
    print("<" + "<done>>");
  }

  return {
    add: function (text) {
      text.split(" ").forEach(function (number) {
        jobs[filled++] = +number;
      });
    },
    start: function (milliseconds) {
      scheduler = dstar.create(options);
      task = scheduler.task({ name: "hil", cost: 1, deadline: 1, run: run });
      origin = getTime();
      armIfIdle();
      finishAfter(milliseconds);
    },
    summary: function () {
      return summary || "";
    },
    read: function (list, from, length) {
      return new Int32Array((list ? slices : jobs).buffer, 4 * from, length).join(" ");
    },
  };
};
