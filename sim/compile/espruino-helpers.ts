/**
 * Stand-ins for those of TypeScript's helpers that need hoisting or `Symbol`, which Espruino lacks. It also scans all
 * the code that it skips, so a resumption's way through `__generator` is kept short, and all generators share its functions.
 *
 * A lowered generator's body returns an instruction: [2, value] returns, [3, label] jumps, [4, value] yields, [5, iterator]
 * delegates, [6, error] throws, and [7] ends a `finally`. Each of `trys` has the labels of try, catch, finally and the end.
 */
import { transformSync } from "esbuild";

const HELPERS: Record<string, string> = {
  __generator: `(function () {
    function delegate(state) {
      var result = state.inner[state.method](state.input);
      state.method = "next";
      if (!result.done) return state.label--, [4, result.value];
      state.input = result.value;
      return (state.step = state.body).call(this, state);
    }
    function ended() { return [2]; }
    function isOver(state, op) {
      state.step = state.body;
      if (op[0] === 5) return state.inner = op[1], state.method = "next", state.step = delegate, state.label++, false;
      if (op[0] === 7) op = state.ops.pop(), state.trys.pop();
      for (var labels; labels = state.trys[state.trys.length - 1]; state.trys.pop()) {
        if (op[0] === 3 && op[1] > labels[0] && op[1] < labels[3]) break;
        if (op[0] === 6 && state.label < labels[1]) return state.input = op[1], state.label = labels[1], false;
        if (state.label < labels[2]) return state.ops.push(op), state.label = labels[2], false;
        if (labels[2]) state.ops.pop();
      }
      if (op[0] === 3) return state.label = op[1], false;
      state.body = state.step = ended;
      if (op[0] === 6) throw op[1];
      return { value: op[1], done: true };
    }
    var methods = {
      next: function (op) {
        this.input = op;
        do {
          try { op = this.step.call(this.self, this); } catch (e) { op = [6, e]; }
          if (op[0] === 4) return this.label++, { value: op[1], done: false };
        } while (op[0] === 3 && !this.trys.length ? (this.label = op[1], true) : !(op = isOver(this, op)));
        return op;
      },
      sent: function () { return this.input; },
      "throw": function (error) {
        if (this.step === delegate && this.inner["throw"]) return this.method = "throw", this.next(error);
        return isOver(this, [6, error]) || this.next(error);
      },
      "return": function (value) {
        if (this.step === delegate && this.inner["return"]) this.inner["return"]();
        return isOver(this, [2, value]) || this.next();
      }
    };
    return function (self, body) {
      return { label: 0, step: body, self: self, input: 0, __proto__: methods, trys: [], ops: [], body: body };
    };
  })()`,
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

const minify = (code: string): string =>
  transformSync(code, { minifyWhitespace: true, minifyIdentifiers: true, target: "es5" }).code.slice(0, -2);

/** Espruino does not keep built-in methods in their prototypes, where the other helpers look. An ESP32 holds all code in RAM. */
export function mendHelpers(code: string): string {
  return code.replace(/^var (__\w+) = \(this && this\.\1\) \|\|.*?^\}/gms, (helper, name: string) =>
    HELPERS[name]
      ? minify(`var ${name} = ${HELPERS[name]}`)
      : helper.replaceAll("Object.prototype.", "({})."),
  );
}
