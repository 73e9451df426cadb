import { minify } from "terser";
import { KEYWORDS } from "../sim/compile/check-espruino";

export async function minifyForEspruino(script: string): Promise<string> {
  const { code } = await minify(script, {
    toplevel: true,
    mangle: { reserved: KEYWORDS },
    compress: {
      passes: 3,
      pure_getters: true,
      inline: 3,
      sequences: false,
      keep_fargs: false,
    },
    format: { wrap_func_args: false, ascii_only: true },
  });
  return code!;
}
