import { rollup } from "rollup";
import { minify } from "terser";
import ts from "typescript";
import { output } from "../rollup.config.js";
import { KEYWORDS } from "../sim/compile/check-espruino";
import { rewriteFully } from "./edits";
import { declareHotFirst } from "./hot-first";

/** ES5 turns `let` into `var`, which spares Espruino a scope for every block. */
const compilerOptions: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES5,
  module: ts.ModuleKind.ESNext,
  ignoreDeprecations: "6.0",
};

/** Lua has one nil, and so null counts as absent here too. */
function allowNull(node: ts.Node): string | undefined {
  if (!ts.isBinaryExpression(node)) return undefined;
  const [left, operator, right] = [node.left, node.operatorToken, node.right].map((part) => part.getText());
  if (right === "undefined" && /^[=!]==$/.test(operator)) return `${left} ${operator.slice(0, 2)} null`;
  // The compiler would hoist a variable for this, which Espruino does not.
  return operator === "??" ? `((${left}) == null ? ${right} : ${left})` : undefined;
}

function toJavaScript(source: string): string {
  const plain = rewriteFully(source, allowNull);
  // Every use of an enum is a number by now.
  return ts.transpileModule(plain.replaceAll("const enum", "declare enum"), { compilerOptions }).outputText;
}

export async function bundleForEspruino(source: string): Promise<string> {
  const bundle = await rollup({
    input: "board",
    onwarn: (warning) => {
      throw new Error(warning.message);
    },
    plugins: [{ name: "board", resolveId: (id) => id, load: () => toJavaScript(source) }],
  });
  const code = declareHotFirst((await bundle.generate(output)).output[0].code);
  const mangle = { reserved: KEYWORDS };
  return (await minify(code, { compress: false, mangle, toplevel: true, format: { ascii_only: true } }))
    .code!;
}
