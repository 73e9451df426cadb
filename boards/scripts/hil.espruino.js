// Plays a workload through the scheduler, burning the processor for each job's cost, and keeps the record
// until it is over. It has its own clock, so that it need not take the scheduler's word for any time, and it
// uses no trace, so that the scheduler runs as it does for an application.
// hil.lua is its twin, and boards/hil/record.ts describes what they keep.
var OUTCOMES = "discarded rejected overthrown missed full infeasible overrun error cancelled".split(" ");
var COMPLETED = 10;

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
  // The end of the last step or release.
  var readyAt = 0;
  // The job of the last step until that is on record, and the dates at which it was to end and did.
  var stepped, until, stoppedAt;
  // What the scheduler bills to a step outside its burning: the call, and the return.
  var trim = 0;
  var nextBeat = 0;
  var origin, scheduler, ordinary, critical, hasCritical, summary, finishTimer, progress;

  function now() {
    return ((getTime() - origin) * 1e6) | 0;
  }

  // Between steps, so that no job is billed for another's release.
  function releaseDue() {
    while (released < count && jobs[4 * released] <= now()) {
      var at = 4 * released++;
      var task = jobs[at + 1] < 0 ? critical : ordinary;
      jobs[at + 1] = Math.abs(jobs[at + 1]);
      scheduler.release(task, released, jobs[at + 1] / 10, jobs[at + 2] / 10, jobs[at + 3] / 10);
      // Read afterwards, so the deadline that the host checks is never before the scheduler's.
      jobs[at] = readyAt = now();
    }
    if (released < count) setTimeout(releaseDue, (jobs[4 * released] - now()) / 1000);
  }

  // A step leaves this for later, since whatever follows its burning would make it overrun.
  function recordStep() {
    if (!stepped) return;
    var end = ((stoppedAt - origin) * 1e6) | 0;
    if (end > readyAt) readyAt = end;
    if ((stoppedAt - until) * 1e6 > stall) stall = ((stoppedAt - until) * 1e6) | 0;
    if (slices[sliced - 3] === stepped) slices[sliced - 1] = end;
    jobs[4 * stepped - 2] = end;
    stepped = 0;
  }

  function end(outcome, job) {
    jobs[4 * job - 1] = -outcome;
    if (++ended === count) finishAfter(100 + options.maxStep);
  }

  function run(step, job) {
    var start = now();
    var left = jobs[4 * job - 3] - step * maxStep;
    var goesOn = left > maxStep;
    recordStep();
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
    if (jobs[4 * job - 1] < 0) strays++;
    else if (!goesOn) end(COMPLETED, job);
    stepped = job;
    until = origin + (start + 100 * (goesOn ? maxStep : left) - trim) / 1e6;
    while ((stoppedAt = getTime()) < until);
    return goesOn;
  }

  function onDrop(reason, job) {
    var outcome = OUTCOMES.indexOf(reason) + 1;
    var fate = jobs[4 * job - 1];
    // Its last step has just ended, too late.
    if (job === stepped && fate === -COMPLETED) jobs[4 * job - 1] = -outcome;
    else if (job <= released && fate >= 0) end(outcome, job);
    else return strays++;
    recordStep();
    jobs[4 * job - 2] = now();
  }

  function finishAfter(milliseconds) {
    if (finishTimer) clearTimeout(finishTimer);
    finishTimer = setTimeout(finish, milliseconds);
  }

  // A board that was held up gets more time, for as long as anything happens.
  function finish() {
    finishTimer = 0;
    recordStep();
    if (ended < count && progress !== readyAt + ended) {
      progress = readyAt + ended;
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

  function declare(isCritical) {
    return scheduler.task({ cost: 1, deadline: 1, critical: isCritical, run: run, onDrop: onDrop });
  }

  return {
    add: function (text) {
      text.split(" ").forEach(function (number) {
        jobs[filled++] = +number;
        if (+number < 0) hasCritical = true;
      });
    },
    start: function (milliseconds) {
      scheduler = dstar.create(options);
      ordinary = declare();
      critical = hasCritical && declare(true);
      // They take less than three readings of the clock in a loop, and the scheduler rounds to 100 us.
      origin = getTime();
      for (var reading = 0; reading < 12; reading++) trim = now() >> 2;
      trim = Math.min(trim + 100, 50 * maxStep);
      origin = getTime();
      releaseDue();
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
