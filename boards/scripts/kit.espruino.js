// What the scripts here need of Espruino.
var origin;

exports.reset = () => (origin = getTime());
exports.now = () => ((getTime() - origin) * 1e6) | 0;
exports.timer = function () {
  var id;
  return function (ms, callback) {
    if (id) clearTimeout(id);
    id = setTimeout(function () {
      id = 0;
      callback();
    }, ms);
  };
};
exports.print = print;
exports.list = (length) => new Int32Array(length);
exports.join = (list, from, length) => new Int32Array(list.buffer, 4 * from, length).join(" ");
exports.split = (text, take) => text.split(" ").forEach((number) => take(+number));

// boards/calibrate.ts knows how long this takes on a Pico.
exports.lap = function () {
  var keys = new Uint8Array(8);
  var sums = { low: 0, high: 0.5 };
  var started = getTime();
  for (var i = 0; i < 16; i++) {
    keys[i & 7] = Math.round(i * 2.7 + sums.high) % 100;
    if (keys[i & 7] > 20) sums.high += i / 3;
    else sums.low++;
  }
  return Math.round((getTime() - started) * 1e6);
};
