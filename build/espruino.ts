import { rollup } from "rollup";
import ts from "typescript";
import { output } from "../rollup.config.js";
import { rewriteFully } from "./edits";
import { declareHotFirst } from "./hot-first";
import { bare } from "./merge/module";
import { renameVariables } from "./rename-js";

/** ES5 turns `let` into `var`, which spares Espruino a scope for every block. */
const compilerOptions: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES5,
  module: ts.ModuleKind.ESNext,
  ignoreDeprecations: "6.0",
};

const isZero = (node: ts.Expression): boolean => bare(node).getText() === "0";

/** Shorter ways to say what the source spells out for Lua's sake. */
function abbreviate(node: ts.Node): string | undefined {
  if (!ts.isBinaryExpression(node)) return undefined;
  const [left, operator, right] = [node.left, node.operatorToken, node.right].map((part) => part.getText());
  // What a port has set to 0.
  if (operator === "*" && isZero(node.left)) return "0";
  if (operator === "+" && isZero(node.right)) return left;
  // An order with a tie-break, reading each number once.
  const order = /^(.+) < (.+) \|\| \(\1 == \2 && (.+) < (.+)\)$/.exec(node.getText());
  if (order) return `(${order[1]} - ${order[2]} || ${order[3]} - ${order[4]}) < 0`;
  // In Lua 0 is true, so the source compares with it.
  if (right === "0" && operator === "==") return `!(${left})`;
  if (right === "0" && operator === "!=") return `!!(${left})`;
  // Lua has one nil, and so null counts as absent here too.
  if (right === "undefined" && /^[=!]==$/.test(operator)) return `${left} ${operator.slice(0, 2)} null`;
  return operator === "??" ? `((${left}) == null ? ${right} : ${left})` : undefined;
}

function toJavaScript(source: string): string {
  const shorter = rewriteFully(source, abbreviate);
  // Every use of an enum is a number by now.
  return ts.transpileModule(shorter.replaceAll("const enum", "declare enum"), { compilerOptions }).outputText;
}

export async function bundleForEspruino(source: string): Promise<string> {
  const bundle = await rollup({
    input: "board",
    onwarn: (warning) => {
      throw new Error(warning.message);
    },
    plugins: [{ name: "board", resolveId: (id) => id, load: () => toJavaScript(source) }],
  });
  return renameVariables(declareHotFirst((await bundle.generate(output)).output[0].code));
}
