// How board code becomes one small file for Espruino. build/espruino.ts supplies the sources.
import { minify } from "terser";

/** @type {import("terser").MinifyOptions} */
const forEspruino = {
  ecma: 2015,
  toplevel: true,
  // That comes last, since build/hot-first.ts goes by name.
  mangle: false,
  compress: {
    passes: 3,
    pure_getters: true,
    unsafe: true,
    // On Espruino an arrow function takes a block more, for its `this`.
    arrows: false,
    // Espruino scans the code that it skips, so cold functions must stay out of hot ones.
    reduce_funcs: false,
    inline: false,
    keep_fargs: false,
    sequences: false,
  },
  format: { wrap_func_args: false, ascii_only: true },
};

/** @type {import("rollup").OutputOptions} */
export const output = {
  format: "cjs",
  strict: false,
  esModule: false,
  generatedCode: { symbols: false },
  plugins: [{ name: "terser", renderChunk: async (code) => (await minify(code, forEspruino)).code }],
};
