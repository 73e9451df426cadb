// The yardstick on Espruino: plain EDF on a binary heap, with no tie-breaking and no removal.
exports.open = function (size) {
  var keys = new Int32Array(size + 1);
  var jobs = new Uint16Array(size + 1);
  var count = 0;
  var current = 0;
  var due = 0;
  return {
    R: function (job, key) {
      var at, parent;
      if (!current || key <= due) {
        at = current;
        parent = due;
        current = job;
        due = key;
        if (!at) return;
        job = at;
        key = parent;
      }
      for (at = ++count; (parent = at >> 1) && keys[parent] > key; at = parent) {
        keys[at] = keys[parent];
        jobs[at] = jobs[parent];
      }
      keys[at] = key;
      jobs[at] = job;
    },
    C: function () {
      if (!count) return (current = 0);
      current = jobs[1];
      due = keys[1];
      var key = keys[count];
      for (var at = 1, child; (child = at * 2) < count; at = child) {
        if (keys[child + 1] < keys[child]) child++;
        if (keys[child] >= key) break;
        keys[at] = keys[child];
        jobs[at] = jobs[child];
      }
      keys[at] = key;
      jobs[at] = jobs[count--];
    },
    current: function () {
      return current;
    },
  };
};
