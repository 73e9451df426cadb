// Gives the real interpreter a clock that moves only when it is read, or when a timer is due.
(function () {
  var realTimeout = setTimeout;
  var seconds = 0;
  var timers = [];
  var lastId = 0;
  var pumping = false;

  function pump() {
    var next = timers.shift();
    pumping = next !== undefined;
    if (!pumping) return;
    realTimeout(pump, 0);
    seconds = Math.max(seconds, next.due);
    next.callback(next.argument);
  }

  global.getTime = function () {
    return (seconds += 0.00005);
  };

  global.setTimeout = function (callback, ms, argument) {
    var timer = {
      id: ++lastId,
      due: seconds + Math.max(ms, 0.1) / 1000,
      callback: callback,
      argument: argument,
    };
    var place = 0;
    while (place < timers.length && timers[place].due <= timer.due) place++;
    timers.splice(place, 0, timer);
    if (!pumping) realTimeout(pump, 0);
    pumping = true;
    return timer.id;
  };

  global.clearTimeout = function (id) {
    timers = timers.filter(function (timer) {
      return timer.id !== id;
    });
  };
})();
