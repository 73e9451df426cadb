/** The programs that the meter's prices are fitted to. Each is a list of functions, which are timed in turn. */
import { seededRandom } from "../../sim/random";

export interface Sample {
  setup: string;
  laps: string[];
}

/** A, B and C stand for variables that hold numbers, K for a member's name, N for a number, and S for statements. */
const STATEMENTS =
  `A = B; | A = N; | A = B + C; | A = (B * N - C) % 97; | A = B / 3.7; | A++; | A += N; | A = -B;
  | A = (B >> 2 & 15) ^ C; | A = B < C ? N : B; | A = B > 1e9 && C + B * N; | A = B || C; | A = !B; | A = +!!B;
  | A = typeof B === "string" ? 1 : 0; | A = ((B)); | A = 1, B = 2, C = 3; | var A = N; | var v = B, w = C, x;
  | A = (B * C - B * B + 0.5 * C) % 9; | A = (4.0 * B / 32 - C / (N + 1.5)) % 7; | if (A < 1e9 && B * B + C < 1e9) A = 0.5;
  | A > 1e9 && same(B, (C), record.K, long[N]); | A < 1e9 || (B = C, record.K = nested.inner.K, nothing());
  | A > 1e9 ? add(A + 1, B - 2, !C) : 0; | if (A > 1e9) return B < C ? same(A) : [A, B];
  | if (A < 1e9) { S } | if (A > 1e9) { S S S } | if (A > 1e9) B = C + N; else { S } | if (A) B = C; | { S }
  | for (var i = 0; i < 4; i++) { S } | for (let j = 0; j < 3; j++) A = j; | { let y = B; const z = C; A = y + z; }
  | var n = 3; while (n--) A = n; | var d = 0; do { d++; } while (d < 3); | for (;;) { if (A < 1e9) break; S S }
  | for (var e of short) A = e; | for (var k in record) A = N; | for (var i = 0; i < 3; i++) { if (i) continue; S }
  | switch (A & 3) { case 0: B = N; break; case 1: B = C; break; case 2: default: C = N; }
  | switch (word) { case "K": S break; case "other": S break; case "word": A = N; break; default: S }
  | try { S } catch (error) { S } | try { throw 1; } catch (error) { A = N; }
  | A = record.K; | record.K = B; | A = record.K + record.K; | A = record.absent ? 1 : 0; | A = record["K"]; | t = {}; t[word] = (t[word] || 0) + 1;
  | A = nested.inner.K; | A = made.shared; | A = made.get(); | t = new Made(B); | A = Math.PI; | t = getTime; | t = D2;
  | A = short[2]; | A = long[N]; | long[N] = B; | A = long.length; | A = short.length; | t = []; t[0] = A; t[1] = B;
  | A = typed[N]; | typed[N] = B; | A = typed.length; | t = text[N]; | A = text.length; | A = word.length; | t = word[1];
  | t = "K"; | t = "a rather longer piece of text, N"; | t = word + "K"; | t = text + word; | t = "K" + N; | A = word === "K";
  | t = "K" + N.37; | t = word + N / 7; | t = "K"; t += word; t += "!"; | t = text + "K"; t += "K"; t += N; t += "!"; t += "?";
  | t = \`K \${N} and \${word}\`; | t = \`some text that stands before \${N}\`;
  | t = [A, B]; | t = [1, 2, 3, 4, 5, 6, 7, 8]; | t = {}; t.K = A; | t = { a: A, b: N }; | t = { a: 1, b: 2, c: 3, d: 4, e: 5, f: 6, g: 7, h: 8 };
  | nothing(); | A = same(B); | A = add(A, B, N) % 97; | A = early(B); | same(A, B, C); | A = arrow(B);
  | t = function (p) { S S }; | t = (p, q) => p; | t = function () {}; | function inner() { S } | (function () { S })();
`.split(/\s\|\s/);

const HELPERS = `var t, word = "word", text = "", short = [1, 2, 3, 4], long = [], typed = new Int16Array(100);
  function nothing() {}
  function same(p) { return p; }
  function add(p, q, r) { var sum = p + q; return sum + r; }
  function early(p) { if (p < 1e9) return 1; p = p * 2 + 1; p = p * 3 + 2; return p; }
  function Made(p) { this.own = p; }
  Made.prototype.shared = 1;
  Made.prototype.get = function () { return this.own; };
  var arrow = (p) => p + 1, made = new Made(1);`;

/** Statements of a few kinds, in some style of naming and layout, among many variables or few. */
export function generate(seed: number): Sample {
  const random = seededRandom(seed);
  const upTo = (count: number) => Math.floor(random() * count);
  const pick = <Item>(items: Item[]) => items[upTo(items.length)];
  const names = (prefix: string, most: number) =>
    Array.from({ length: 1 + upTo(most) }, (_, at) => prefix + at + "Temperature".slice(0, upTo(length)));
  const length = pick([0, 4, 12]);
  const [globals, outers, locals, keys] = [
    names("g", pick([6, 60])),
    names("o", 30),
    names("l", 6),
    names("k", 30),
  ];
  const declare = (list: string[]) => `var ${list.map((name) => `${name} = ${upTo(18) / 2}`).join(", ")};`;
  const record = `{ ${keys.map((key) => `${key}: ${1 + upTo(2) / 2}`).join(", ")} }`;
  const items = 100 + upTo(200);

  const lap = () => {
    const kinds = Array.from({ length: 1 + upTo(3) }, () => pick(STATEMENTS));
    const depth = upTo(4);
    const variables = pick([locals, globals, depth > 0 ? outers : locals]);
    const fill = (template: string): string =>
      template.replace(/\b[ABCKNS]\b/g, (slot) => {
        if (slot === "S") return fill(STATEMENTS[upTo(12)]);
        return slot === "K" ? pick(keys) : slot === "N" ? `${upTo(100)}` : pick(variables);
      });
    const gap = pick([" ", "\n        ", "\n    // A comment on what comes next.\n    "]);
    const body = Array.from({ length: 8 }, () => fill(pick(kinds).trim())).join(gap);
    const squeezed = gap === " " ? body.replace(/ (?=\W)|(?<=\W) /g, "") : body;
    let code = `function () { ${declare(locals)} for (var lap = 0; lap < 4; lap++) { ${squeezed} } }`;
    for (let level = 0; level < depth; level++)
      code = `(function () { ${level === depth - 1 ? declare(outers) : ""} return ${code}; })()`;
    return code;
  };
  const setup = `${declare(globals)} ${HELPERS} var record = ${record}, nested = { inner: ${record} };
    while (long.length < ${items}) { long[long.length] = 1; text += "x"; }`;
  return { setup, laps: Array.from({ length: 8 }, lap) };
}

/** The entry once for each name, which it calls $1. */
const each = (names: string, entry: string) => names.replace(/(\w+) ?/g, entry);

const LISTS = `X.slice: x.slice() ;; x.slice(0, 2) | X.indexOf: x.indexOf(-1) ;; x.indexOf(x[0]) | X.includes: x.includes(-1)
  | X.join: x.join() | X.reverse: x.reverse() | X.forEach: x.forEach(same) | X.map: x.map(same) | X.reduce: x.reduce(same, 0)
  | X.filter: x.filter(same) ;; x.filter(never) | X.find: x.find(never) | X.findIndex: x.findIndex(never)
  | X.some: x.some(never) | X.every: x.every(always) | X.sort: x.slice().sort() | X.fill: x.fill(1)`;

/**
 * Calls of each native, with the separator `;;`. A call may use only natives that come before it. It is timed with
 * `n` items in each of `list`, `typed` and `text`, for several `n`.
 */
const CALLS = `getTime: getTime() | clearTimeout: clearTimeout(1e6) | clearInterval: clearInterval(1e6)
  | setTimeout: clearTimeout(setTimeout(same, 1e6)) | setInterval: clearInterval(setInterval(same, 1e6))
  | changeInterval: var id = setInterval(same, 1e6); changeInterval(id, 1e5); clearInterval(id)
  | clearWatch: try { clearWatch() } catch (e) {} | setWatch: setWatch(same, D2, { repeat: true }); clearWatch()
  | digitalWrite: digitalWrite(D2, 1) | digitalRead: digitalRead(D2) | analogRead: analogRead(D2) | pinMode: pinMode(D2, "input")
  | analogWrite: analogWrite(D2, 0.5) | getPinMode: getPinMode(D2)
  | Pin.set: D2.set() | Pin.reset: D2.reset() | Pin.toggle: D2.toggle() | Pin.read: D2.read() | Pin.write: D2.write(1)
  | write: Serial1.write("a") ;; Serial1.write("a dozen more") | println: Serial1.println(word) | send: SPI1.send("a dozen more") ;; SPI1.send(1)
  | writeTo: I2C1.writeTo(9, typed) ;; I2C1.writeTo(9, 1) | readFrom: I2C1.readFrom(9, n) | E.getTemperature: E.getTemperature()
  | read: Serial1.read() | available: Serial1.available() | digitalPulse: digitalPulse(D2, 1, 0)
  | Storage.write: files.write("a" + n + i, text) | Storage.read: files.read("a") | Storage.readJSON: files.readJSON("a")
  | Storage.writeJSON: files.writeJSON("b" + i, list) | Storage.erase: files.erase("z") | Storage.open: files.open("log", "a")
  | Storage.compact: files.compact() | Storage.getFree: files.getFree() | E.enableWatchdog: E.enableWatchdog(99) | setup: I2C1.setup({})
  | process.memory: process.memory() ;; process.memory(false)
  | parseInt: parseInt("1234") | parseFloat: parseFloat("12.34") | isNaN: isNaN(n) | isFinite: isFinite(n)
  | btoa: btoa(text) | atob: atob(btoa(text)) | encodeURIComponent: encodeURIComponent(text) | require: require("Storage")
  | print: print(text) ;; print(n, word) | String: String(n) | Number: Number("12") | Boolean: Boolean(n) | Error: new Error(word)
  | Array: new Array(n) | ArrayBuffer: new ArrayBuffer(n) | DataView: new DataView(typed.buffer)
  | ${each("Uint8 Uint8Clamped Int8 Uint16 Int16 Uint32 Int32 Float32 Float64", "$1Array: new $1Array(n) ;; new $1Array(list) | ")}
  ${each("abs floor ceil round sqrt sin cos tan atan exp log random sign", "Math.$1: Math.$1(n / 7) | ")}
  ${each("min max pow atan2 wrap", "Math.$1: Math.$1(n / 7, 2) | ")} Math.randInt: Math.randInt(n) | Math.asin: Math.asin(1 / n) | Math.acos: Math.acos(1 / n)
  | E.clip: E.clip(n, 1, 9) | E.sum: E.sum(typed) | E.variance: E.variance(typed, 1) | E.convolve: E.convolve(typed, typed, 0)
  | E.toString: E.toString(typed) | E.toUint8Array: E.toUint8Array(text) ;; E.toUint8Array(list) | E.CRC32: E.CRC32(text)
  | E.HSBtoRGB: E.HSBtoRGB(0.3, 1, 1, true) | E.mapInPlace: E.mapInPlace(typed, typed) | E.kickWatchdog: E.kickWatchdog()
  | String.repeat: word.repeat(n) | JSON.stringify: JSON.stringify(list) ;; JSON.stringify(record) ;; JSON.stringify({ at: n / 7, name: word }) ;; JSON.stringify(word.repeat(n))
  | JSON.parse: JSON.parse(JSON.stringify(list)) ;; JSON.parse(JSON.stringify(record)) ;; JSON.parse(JSON.stringify(word.repeat(n)))
  | Object.keys: Object.keys(record) | Object.values: Object.values(record) | Object.assign: Object.assign({}, { a: 1, b: 2 })
  | Object.create: Object.create(record) | hasOwnProperty: record.hasOwnProperty("k1") | Array.isArray: Array.isArray(list)
  | Function.call: same.call(t, 1) | Function.apply: same.apply(t, [1]) | Function.bind: same.bind(t, 1)
  | Number.toFixed: (n / 7).toFixed(2) ;; (n * 99).toFixed(0) | Number.toString: n.toString(16) ;; (n / 7).toString()
  | String.fromCharCode: String.fromCharCode(65) | String.charAt: text.charAt(n - 1) ;; text.charAt(0)
  | String.charCodeAt: text.charCodeAt(n - 1) ;; text.charCodeAt(0) | String.indexOf: text.indexOf("!") ;; text.indexOf("a")
  | ${each("substr substring slice", "String.$1: text.$1(1) ;; text.$1(0, 2) | ")}
  ${each("trim toUpperCase toLowerCase toString", "String.$1: text.$1() | ")}
  ${each("includes lastIndexOf startsWith endsWith concat", 'String.$1: text.$1("!") | ')}
  String.split: text.split(",") ;; text.split("!") | String.padStart: word.padStart(n) | String.padEnd: word.padEnd(n)
  | String.replace: text.replace("e", "f") ;; text.replace(/e/g, "f") | String.match: text.match(/(\\d+)!/) ;; text.match(/x[a-z]+/)
  | RegExp.test: /\\d+!/.test(text) ;; /x[a-z]+/.test(text) | RegExp.exec: /(\\d+)!/.exec(text) ;; /x[a-z]+/.exec(text)
  | Array.pop: [1].pop() | Array.push: list.push(1); list.pop() | Array.shift: list.push(list.shift()) | Array.unshift: list.unshift(list.pop())
  | Array.splice: list.splice(1, 1, 2) | Array.concat: list.concat(1) ;; [1].concat(list)
  | ${LISTS.replaceAll("X.", "Array.").replaceAll("x.", "list.").replace("x[", "list[")}
  | ${LISTS.replaceAll("X.", "Typed.").replaceAll("x.", "typed.").replace("x[", "typed[")} |
  Typed.set: typed.set(list) ;; typed.set(new ArrayBuffer(n)) ;; typed.set([1]) | Typed.subarray: typed.subarray(1)
  | ${each("Uint8 Int8 Uint16 Int16 Uint32 Int32 Float32", "Typed.get$1: view.get$1(0) | Typed.set$1: view.set$1(0, 1) | ")}
  Date: new Date() | Date.now: Date.now() | Date.toISOString: date.toISOString() | Date.toString: date.toString() | Date.getTime: date.getTime()
  | ${each("Hours Minutes Seconds Milliseconds Day Date Month FullYear", "Date.get$1: date.get$1() | ")}
  on: t = {}; t.on("a", same) | removeAllListeners: record.removeAllListeners("a") | emit: record.emit("a", 1) | Promise: new Promise(same) | Promise.resolve: Promise.resolve(1)
  | then: Promise.resolve(1).then(same) | catch: Promise.resolve(1).catch(same)
  | Graphics.clear: g.clear() | Graphics.setFontBitmap: g.setFontBitmap() | Graphics.scroll: g.scroll(0, -8) | Graphics.setBgColor: g.setBgColor(0) | Graphics.setColor: g.setColor(1) | Graphics.setPixel: g.setPixel(1, 1) | Graphics.getPixel: g.getPixel(1, 1) | Graphics.getWidth: g.getWidth()
  | Graphics.getHeight: g.getHeight() | Graphics.setFont: g.setFont("4x6") | Graphics.setFontAlign: g.setFontAlign(-1, -1) | Graphics.stringWidth: g.stringWidth(text)
  | Graphics.drawString: g.drawString(text.substr(0, 30), 0, 0) | Graphics.drawLine: g.drawLine(0, 0, n, 9) | Graphics.drawRect: g.drawRect(0, 0, n, 9)
  | Graphics.fillRect: g.fillRect(0, 0, n, n / 4) | Graphics.clearRect: g.clearRect(0, 0, n, n / 4) | Graphics.drawCircle: g.drawCircle(64, 32, n / 5)
  | Graphics.fillCircle: g.fillCircle(64, 32, n / 5) | Graphics.drawImage: g.drawImage({ width: 8, height: n / 2, bpp: 1, buffer: typed.buffer }, 0, 0)
  | Graphics.drawPoly: g.drawPoly(typed) | Graphics.fillPoly: g.fillPoly([0, 0, 20, 4, 9, 20]) | Graphics.setFontVector: g.setFontVector(n) | Graphics.moveTo: g.moveTo(1, 1) | Graphics.lineTo: g.moveTo(1, 1); g.lineTo(9, 9)`;

export const NATIVES = CALLS.split(/\s\|\s/).map((entry): [name: string, samples: Sample[]] => {
  const [, name, calls] = /([\w.]+): (.*)/s.exec(entry)!;
  const laps = calls
    .split(";;")
    .map((call) => `function () { for (var i = 0; i < 3; i++) { ${call.trim()}; } }`);
  const setup = (
    n: number,
  ) => `var n = ${n}, t, word = "word", text = "", list = [], record = {}, typed = new Uint8Array(n);
    var view = new DataView(typed.buffer), date = new Date(), files = require("Storage"), g = Graphics.createArrayBuffer(128, 64 + n, 1);
    for (var i = 0; i < n; i++) { typed[i] = list[i] = i * 37 % 101; text += "ab12e,"[i % 6]; if (i < 20) record["k" + i] = i; }
    files.write("a", JSON.stringify(list));
    function same(p) { return p; } function never() { return false; } function always() { return true; }`;
  return [name, [4, 16, 48, 128].map((n) => ({ setup: setup(n), laps }))];
});
