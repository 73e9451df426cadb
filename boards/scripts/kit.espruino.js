// What hil.ts needs of Espruino.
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
