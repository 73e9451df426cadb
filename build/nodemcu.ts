/** typescript-to-lua compiles a bundle. */
import { readFileSync } from "node:fs";
import { parse, type AnyNode, type CallExpression, type ExpressionStatement } from "acorn";
import { full } from "acorn-walk";
import * as tstl from "typescript-to-lua";
import { packageFile } from "../sim/paths";

/** The compiler would make two closures for each `try`, and a job must allocate nothing. So one holds a single call. */
function tryWithoutClosures(script: string): string {
  const text = (node: AnyNode): string => script.slice(node.start, node.end);
  let result = script;
  full(parse(script, { ecmaVersion: 2020, sourceType: "module" }), (node) => {
    if (node.type !== "TryStatement") return;
    const { expression } = node.block.body[0] as ExpressionStatement;
    const isKept = expression.type === "AssignmentExpression";
    const call = (isKept ? expression.right : expression) as CallExpression;
    if (node.block.body.length > 1 || call.type !== "CallExpression")
      throw new Error(`a try may hold only one call: ${text(node)}`);
    const { param, body } = node.handler!;
    const caught = param ? `const ${text(param)} = answer;` : "";
    const onReturn = isKept ? `if (returned) ${text(expression.left)} = answer; else` : "if (!returned)";
    const parts = [call.callee, ...call.arguments].map(text).join();
    result = result.replace(
      text(node),
      () => `{ const [returned, answer] = pcall(${parts}); ${onReturn} { ${caught} ${text(body)} } }`,
    );
  });
  return result;
}

/** The compiler puts a loop's update inside its body, where a variable of the body might hide the loop's own. */
function shieldUpdates(script: string): string {
  const characters = script.split("");
  full(parse(script, { ecmaVersion: 2020, sourceType: "module" }), (node) => {
    if (node.type !== "ForStatement" || !node.update || node.body.type !== "BlockStatement") return;
    if (!node.body.body.some(({ type }) => type === "VariableDeclaration")) return;
    characters[node.body.start] += "{";
    characters[node.body.end - 1] += "}";
  });
  return characters.join("");
}

/** The compiler's output, and what says the same for the values that board code gives it. */
const SHORTCUTS: [RegExp, string][] = [
  [/^local ____exports\n/m, ""],
  [/(?:local )?____exports = (.*)\nreturn ____exports/s, "return $1"],
  [/\.\. tostring\((\w+)\)/g, ".. $1"],
  [/__TS__TypeOf\(/g, "type("],
];

export function toNodemcu(script: string): string {
  // A Lua module is one value.
  const module = shieldUpdates(tryWithoutClosures(script)).replace(
    /export ?\{(.*)\};?\s*$/,
    (_all, names: string) => {
      const members = names.split(",").map((name) => name.trim().split(" as "));
      if (members[0][1] === "default") return `export = ${members[0][0]};`;
      return `export = { ${members.map(([name, as = name]) => `${as}: ${name}`).join()} };`;
    },
  );
  const { transpiledFiles, diagnostics } = tstl.transpileVirtualProject(
    {
      "board.ts": `// @ts-nocheck\n${module}`,
      "platform.d.ts": readFileSync(packageFile("hal/nodemcu/platform.d.ts"), "utf8"),
    },
    {
      luaTarget: tstl.LuaTarget.Universal,
      luaLibImport: tstl.LuaLibImportKind.None,
      noImplicitSelf: true,
      noHeader: true,
      skipLibCheck: true,
      lib: ["lib.es5.d.ts"],
      types: ["@typescript-to-lua/language-extensions"],
      noResolvePaths: ["**"],
    },
  );
  if (diagnostics.length > 0)
    throw new Error(diagnostics.map(({ messageText }) => JSON.stringify(messageText)).join("\n"));
  return SHORTCUTS.reduce((code, [long, short]) => code.replace(long, short), transpiledFiles[0].lua!);
}
