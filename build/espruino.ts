import { parse, type AnyNode } from "acorn";
import { full, recursive } from "acorn-walk";
import { minify } from "terser";
import { KEYWORDS } from "../sim/compile/check-espruino";

function mayReturn(statement: AnyNode): boolean {
  let isFound = false;
  recursive(statement, undefined, { Function: () => {}, ReturnStatement: () => void (isFound = true) });
  return isFound;
}

/** Espruino hoists no function, and terser may leave one behind a `return`, where it would never be declared. */
function declareBeforeReturns(code: string): string {
  full(parse(code, { ecmaVersion: 2020 }), (node) => {
    if (node.type !== "BlockStatement") return;
    const first = node.body.find(mayReturn);
    // Each move keeps the length, so the places of the later and the outer nodes still hold.
    for (const { type, start, end } of node.body)
      if (first && type === "FunctionDeclaration" && start > first.start)
        code =
          code.slice(0, first.start) +
          code.slice(start, end) +
          code.slice(first.start, start) +
          code.slice(end);
  });
  return code;
}

/** Espruino reads one token beyond a block that it skips, and takes a string there to be empty. */
function shieldStrings(code: string): string {
  const characters = code.split("");
  full(parse(code, { ecmaVersion: 2020 }), ({ type, start }) => {
    if (type === "ExpressionStatement" && /\}["']/.test(code.slice(start - 1, start + 1)))
      characters[start - 1] = "};";
  });
  return characters.join("");
}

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
  return shieldStrings(declareBeforeReturns(code!));
}
