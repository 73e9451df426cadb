// One application, run in one way. Prints how many jobs of each task ended in time. Times are in milliseconds.
/* global TASKS, RELEASES: writable, WAY, OPTIONS, WARM_UP, SPAN, quit */
var origin;

// One step of a job. It keeps the score within its own length, so that every way pays the same.
function work(task, step) {
  var now = getTime() * 1000;
  var end = now + task.step;
  if (step === 0 && task.period) {
    var periods = Math.floor((now - task.origin) / task.period);
    task.goal = task.origin + (periods + 1) * task.period;
    task.counts = periods >= task.first && periods < task.last;
  } else if (step === 0) {
    task.goal = task.due;
    task.counts = task.at >= WARM_UP;
  }
  // A job's true start is known only to within the call that released it.
  if (step === task.steps - 1 && task.counts && end <= task.goal + 2 && task.goal !== task.met) {
    task.met = task.goal;
    task.won++;
  }
  end /= 1000;
  while (getTime() < end);
}

// A way returns how it starts a periodic task, and how it releases a sporadic job, whose `due` is set.
function plainTimers() {
  function proceed(task) {
    work(task, task.steps - task.left);
    if (--task.left) setTimeout(proceed, 0, task);
  }
  function release(task) {
    if (task.left) return;
    task.left = task.steps;
    proceed(task);
  }
  return {
    every: function (task) {
      setInterval(release, task.period, task);
    },
    release: release,
  };
}

// Runs a step of the first task in `order` that can still finish. With no order, of the one that is due first.
function loop(order) {
  var tasks = order ? TASKS.slice().sort(order) : TASKS;
  var isRunning = false;
  function turn() {
    var now = getTime() * 1000;
    var best;
    for (var task of tasks) {
      if (!task.left) continue;
      if (now + task.left * (task.step + 2) > task.due) task.left = 0;
      else if (!best || task.due < best.due) best = task;
      if (best && order) break;
    }
    isRunning = !!best;
    if (!best) return;
    work(best, best.steps - best.left--);
    setTimeout(turn, 0);
  }
  function release(task) {
    task.due += task.period;
    task.left = task.steps;
    if (!isRunning) isRunning = setTimeout(turn, 0);
  }
  return {
    every: function (task) {
      task.due = task.origin + task.period;
      setInterval(release, task.period, task);
    },
    release: release,
  };
}

function scheduler(policy) {
  OPTIONS.policy = policy;
  var s = require("dstar").create(OPTIONS);
  TASKS.forEach(function (task) {
    task.declared = s.task({
      cost: task.steps * (task.step + 1),
      steps: task.steps,
      deadline: task.window,
      value: task.value,
      run: function (step) {
        work(task, step);
        return step < task.steps - 1;
      },
    });
  });
  return {
    every: function (task) {
      s.every(task.declared, task.period);
    },
    release: function (task) {
      s.release(task.declared);
    },
  };
}

function openWay() {
  if (WAY === "timers") return plainTimers();
  if (WAY === "by deadline") return loop();
  if (WAY !== "by value") return scheduler(WAY);
  return loop(function (a, b) {
    return b.value / (b.steps * b.step) - a.value / (a.steps * a.step);
  });
}

// Two numbers for each. Espruino would walk an ordinary array from its end.
RELEASES = new Uint16Array(RELEASES);

function releaseFrom(way, index) {
  var now = getTime() * 1000;
  for (; origin + RELEASES[index] <= now; index += 2) {
    var task = TASKS[RELEASES[index + 1]];
    task.at = RELEASES[index];
    task.due = getTime() * 1000 + task.window;
    way.release(task);
  }
  if (index < RELEASES.length)
    setTimeout(releaseFrom, origin + RELEASES[index] - getTime() * 1000, way, index);
}

function report() {
  var won = TASKS.map(function (task) {
    return task.won;
  });
  print("finished", won.join(" "));
  quit();
}

setTimeout(function () {
  var way = openWay();
  TASKS.forEach(function (task) {
    task.left = task.won = 0;
    if (!task.period) return;
    task.first = Math.ceil(WARM_UP / task.period);
    task.last = task.first + Math.floor(SPAN / task.period);
    task.origin = getTime() * 1000;
    way.every(task);
  });
  origin = getTime() * 1000;
  if (RELEASES.length) releaseFrom(way, 0);
  setTimeout(report, WARM_UP + SPAN + 3000);
}, 100);
