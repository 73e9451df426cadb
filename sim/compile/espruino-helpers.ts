/**
 * Stand-ins for those of TypeScript's helpers that need hoisting or `Symbol`, which Espruino lacks. It also scans all
 * the code that it skips, so a resumption's way through `__generator` is kept short.
 *
 * A lowered generator's body returns an instruction: [2, value] returns, [3, label] jumps, [4, value] yields, [5, iterator]
 * delegates, [6, error] throws, and [7] ends a `finally`. Each of `trys` has the labels of try, catch, finally and the end.
 */
const HELPERS: Record<string, string> = {
  __generator: `function (self, body) {
    var input, inner, method, step = body;
    var state = { label: 0, trys: [], ops: [], sent: function () { return input; } };
    function delegate() {
      var result = inner[method](input);
      method = "next";
      if (!result.done) return state.label--, [4, result.value];
      input = result.value;
      return (step = body).call(self, state);
    }
    function isOver(op) {
      step = body;
      if (op[0] === 5) return inner = op[1], method = "next", step = delegate, state.label++, false;
      if (op[0] === 7) op = state.ops.pop(), state.trys.pop();
      for (var labels; labels = state.trys[state.trys.length - 1]; state.trys.pop()) {
        if (op[0] === 3 && op[1] > labels[0] && op[1] < labels[3]) break;
        if (op[0] === 6 && state.label < labels[1]) return input = op[1], state.label = labels[1], false;
        if (state.label < labels[2]) return state.ops.push(op), state.label = labels[2], false;
        if (labels[2]) state.ops.pop();
      }
      if (op[0] === 3) return state.label = op[1], false;
      body = step = function () { return [2]; };
      if (op[0] === 6) throw op[1];
      return { value: op[1], done: true };
    }
    function next(value, op) {
      input = value;
      while (!op || !(op = isOver(op))) {
        try { op = step.call(self, state); } catch (error) { op = [6, error]; }
        if (op[0] === 4) return state.label++, { value: op[1], done: false };
      }
      return op;
    }
    return {
      next: next,
      "throw": function (error) { return step === delegate && inner["throw"] ? (method = "throw", next(error)) : next(0, [6, error]); },
      "return": function (value) { return step === delegate && inner["return"] && inner["return"](), next(0, [2, value]); }
    };
  }`,
  __values: `function (items) {
    var index = 0;
    return items.next ? items : { next: function () { return { done: index >= items.length, value: items[index++] }; } };
  }`,
  __read: `function (items, most) {
    if (!items.next) return items;
    var list = [], result;
    while (list.length !== most && !(result = items.next()).done) list.push(result.value);
    return list;
  }`,
  __spreadArray: `function (to, from) {
    for (var i = 0; i < from.length; i++) to.push(from[i]);
    return to;
  }`,
};

/** Espruino does not keep built-in methods in their prototypes, where the other helpers look. */
export function mendHelpers(code: string): string {
  return code.replace(/^var (__\w+) = \(this && this\.\1\) \|\|.*?^\}/gms, (helper, name: string) =>
    HELPERS[name] ? `var ${name} = ${HELPERS[name]}` : helper.replaceAll("Object.prototype.", "({})."),
  );
}
