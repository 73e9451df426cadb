/** Pastes each function that is tagged `@inline` over its calls. On Espruino a call costs several statements. */
import ts from "typescript";
import { descendants, hasTag, replacing, rewriteNodes, type Edit } from "../edits";
import { bare, isAssigned, isVariable, wrapped, type Module } from "./module";

type Callee = ts.FunctionDeclaration;

const holds = (root: ts.Node, wanted: (node: ts.Node) => boolean): boolean => descendants(root).some(wanted);

const hasEffect = (node: ts.Node): boolean =>
  ((ts.isCallExpression(node) || ts.isNewExpression(node)) && !node.getText().startsWith("Math.")) ||
  (ts.isExpression(node) && isAssigned(node));

/** Its statements but a final `return`, and what that returns. Nothing if it can return earlier. */
function split(
  { body }: Callee,
  isIgnored: boolean,
): { statements: ts.Statement[]; result?: ts.Expression } | undefined {
  const last = body!.statements.at(-1);
  const returnsEarly = holds(
    body!,
    (node) =>
      ts.isReturnStatement(node) &&
      node !== last &&
      ts.findAncestor(node, ts.isFunctionLike) === body!.parent,
  );
  if (returnsEarly) return undefined;
  // What returns nothing may as well return its last call's result, if that is not looked at.
  const endsInCall = last && ts.isExpressionStatement(last) && ts.isCallExpression(last.expression);
  return last && (ts.isReturnStatement(last) || (endsInCall && isIgnored))
    ? { statements: body!.statements.slice(0, -1), result: last.expression }
    : { statements: [...body!.statements] };
}

/** For a function that is one expression: where no argument can tell that it is read later, or twice. */
function substitute(
  module: Module,
  callee: Callee,
  result: ts.Expression,
  call: ts.CallExpression,
): Edit | undefined {
  const quiet = !holds(
    result,
    (node) => ts.isFunctionLike(node) || (node !== bare(result) && hasEffect(node)),
  );
  const isPlain = (argument: ts.Expression): boolean =>
    !holds(
      argument,
      (node) =>
        hasEffect(node) ||
        ts.isFunctionLike(node) ||
        ts.isObjectLiteralExpression(node) ||
        ts.isArrayLiteralExpression(node),
    );
  const isSafe = (argument: ts.Expression): boolean =>
    module.isConstant(argument) || (quiet && isPlain(argument));
  if (
    !call.arguments.every(isSafe) ||
    callee.parameters.some(({ name }) => module.usesOf(name).some(isAssigned))
  ) {
    return undefined;
  }
  const names = callee.parameters.map(({ name }) => name.getText());
  const text = rewriteNodes(`(${result.getText()})`, (node) =>
    isVariable(node) && names.includes(node.text)
      ? `(${call.arguments[names.indexOf(node.text)]?.getText() ?? "undefined"})`
      : undefined,
  );
  return replacing(call, text);
}

/** The statement that makes this call before anything else, if there is one. */
function statementOf(module: Module, call: ts.CallExpression): ts.Statement | undefined {
  const whole = wrapped(call);
  const { parent } = whole;
  if (ts.isExpressionStatement(parent) || ts.isReturnStatement(parent)) return parent;
  if (ts.isVariableDeclaration(parent) && ts.isVariableStatement(parent.parent.parent))
    return parent.parent.parent;
  if (!ts.isBinaryExpression(parent) || parent.operatorToken.getText() !== "=") return undefined;
  const { left } = parent;
  const assigns = ts.isPropertyAccessExpression(left) ? module.isConstant(left.expression) : isVariable(left);
  return assigns && ts.isExpressionStatement(parent.parent) ? parent.parent : undefined;
}

let pastes = 0;

/** Fresh names for all that a function declares, so that names stay unique however often it is pasted. */
function renameLocals(callee: Callee): Map<string, string> {
  const declared = descendants(callee).filter(
    (node): node is ts.VariableDeclaration =>
      node !== callee &&
      (ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isFunctionDeclaration(node)),
  );
  pastes++;
  return new Map(declared.map(({ name }) => [name.getText(), `${name.getText()}_${pastes}`]));
}

function paste(module: Module, callee: Callee, call: ts.CallExpression): Edit | undefined {
  const isIgnored = ts.isExpressionStatement(wrapped(call).parent);
  const parts = split(callee, isIgnored);
  if (!parts || call.arguments.length > callee.parameters.length) return undefined;
  const { statements, result } = parts;
  const asExpression = statements.length === 0 && result && substitute(module, callee, result, call);
  const statement = statementOf(module, call);
  if (asExpression || !statement) return asExpression || undefined;

  // An argument takes its parameter's place where nothing can tell. Any other gets a variable.
  const body = callee.body!;
  const isSetter =
    body.statements.length === 1 && call.arguments.filter((one) => !module.isConstant(one)).length === 1;
  const direct = renameLocals(callee);
  const parameters = callee.parameters.flatMap(({ name, type, questionToken }, index) => {
    const argument = call.arguments[index];
    const uses = module.usesOf(name);
    const isUntouched =
      argument &&
      !holds(argument, hasEffect) &&
      (ts.isIdentifier(bare(argument)) || uses.length === 1) &&
      !holds(body, (node) => ts.isCallExpression(node) || ts.isFunctionLike(node)) &&
      !holds(body, (node) => isAssigned(node) && argument.getText().includes(node.getText()));
    if (argument && !result && !uses.some(isAssigned) && (isUntouched || (isSetter && uses.length === 1))) {
      direct.set(name.getText(), `(${argument.getText()})`);
      return [];
    }
    const annotation = type ? `: ${questionToken ? `(${type.getText()}) | undefined` : type.getText()}` : "";
    return `let ${direct.get(name.getText())}${annotation} = ${argument?.getText() ?? "undefined"};`;
  });
  const adapt = (code: string): string =>
    rewriteNodes(code, (node) => (isVariable(node) ? direct.get(node.text) : undefined));
  const pastedBody = adapt(statements.map((part) => part.getFullText()).join("\n"));
  const given = result && adapt(`(${result.getText()})`);
  const value = given && callee.type && !isIgnored ? `(${given} as ${callee.type.getText()})` : given;
  const text = statement.getSourceFile().text;
  const rest =
    isIgnored && !(result && holds(result, hasEffect))
      ? ""
      : text.slice(statement.getStart(), call.getStart()) + value + text.slice(call.end, statement.end);
  const pasted = [...parameters, pastedBody, rest].join("\n");
  const staysInScope =
    ts.isVariableStatement(statement) || (ts.isReturnStatement(statement) && ts.isBlock(statement.parent));
  return replacing(statement, staysInScope ? pasted : `{\n${pasted}\n}`);
}

/** The edits that paste calls, and remove each function that has none left. Some may overlap, and have to wait. */
export function inlineCalls(module: Module): Edit[] {
  const tagged = module.nodes.filter(ts.isFunctionDeclaration).filter((node) => hasTag(node, "inline"));
  return tagged.flatMap((node) => {
    const uses = module.usesOf(node.name!);
    if (uses.length === 0) return [replacing(node, "")];
    // A call that cannot be pasted stays a call.
    return uses.flatMap((use) => {
      const { parent: call } = wrapped(use);
      const isCall = ts.isCallExpression(call) && call.expression === wrapped(use);
      return (isCall && !ts.findAncestor(call, (above) => above === node) && paste(module, node, call)) || [];
    });
  });
}
