/**
 * Pastes a function over its call if it has only one, unless it is tagged `@outline`; and over every call
 * if it is tagged `@inline`. On Espruino a function costs blocks, and a call as much as several statements.
 */
import ts from "typescript";
import { descendants, hasTag, replacing, rewriteNodes, type Edit } from "../edits";
import { bare, isAssigned, isVariable, wrapped, type Module, type Target } from "./module";

type Callee = ts.FunctionDeclaration | ts.ArrowFunction;

const holds = (root: ts.Node, wanted: (node: ts.Node) => boolean): boolean => descendants(root).some(wanted);

const hasEffect = (node: ts.Node): boolean =>
  ((ts.isCallExpression(node) || ts.isNewExpression(node)) && !node.getText().startsWith("Math.")) ||
  (ts.isExpression(node) && isAssigned(node));

/** Its statements but a final `return`, and what that returns. Nothing if it can return earlier. */
function split(
  { body }: Callee,
  isIgnored: boolean,
): { statements: ts.Statement[]; result?: ts.Expression } | undefined {
  if (!ts.isBlock(body!)) return { statements: [], result: body };
  const last = body.statements.at(-1);
  const returnsEarly = holds(
    body,
    (node) =>
      ts.isReturnStatement(node) && node !== last && ts.findAncestor(node, ts.isFunctionLike) === body.parent,
  );
  if (returnsEarly) return undefined;
  // What returns nothing may as well return its last call's result, if that is not looked at.
  const endsInCall = last && ts.isExpressionStatement(last) && ts.isCallExpression(last.expression);
  return last && (ts.isReturnStatement(last) || (endsInCall && isIgnored))
    ? { statements: body.statements.slice(0, -1), result: last.expression }
    : { statements: [...body.statements] };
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

function paste(module: Module, callee: Callee, call: ts.CallExpression): Edit | undefined {
  const isIgnored = ts.isExpressionStatement(wrapped(call).parent);
  const parts = split(callee, isIgnored);
  if (!parts || call.arguments.length > callee.parameters.length) return undefined;
  const { statements, result } = parts;
  const asExpression = statements.length === 0 && result && substitute(module, callee, result, call);
  const statement = statementOf(module, call);
  if (asExpression || !statement) return asExpression || undefined;

  const parameters = callee.parameters.map(({ name, type, questionToken }, index) => {
    const annotation = type ? `: ${questionToken ? `(${type.getText()}) | undefined` : type.getText()}` : "";
    return `let ${name.getText()}${annotation} = ${call.arguments[index]?.getText() ?? "undefined"};`;
  });
  const value =
    result &&
    (callee.type && !isIgnored
      ? `((${result.getText()}) as ${callee.type.getText()})`
      : `(${result.getText()})`);
  const text = statement.getSourceFile().text;
  const rest =
    isIgnored && !(result && holds(result, hasEffect))
      ? ""
      : text.slice(statement.getStart(), call.getStart()) + value + text.slice(call.end, statement.end);
  const pasted = [...parameters, ...statements.map((part) => part.getFullText()), rest].join("\n");
  const staysInScope =
    ts.isVariableStatement(statement) || (ts.isReturnStatement(statement) && ts.isBlock(statement.parent));
  return replacing(statement, staysInScope ? pasted : `{\n${pasted}\n}`);
}

/** The edits that inline one function. */
export function inlineOne(module: Module, target: Target): Edit[] | undefined {
  for (const node of module.nodes) {
    const isNamedArrow = ts.isArrowFunction(node) && ts.isVariableDeclaration(wrapped(node).parent);
    if (!ts.isFunctionDeclaration(node) && !isNamedArrow) continue;
    const declaration = (isNamedArrow ? wrapped(node).parent : node) as ts.NamedDeclaration;
    const uses = module.usesOf(declaration.name!);
    const always = hasTag(node, "inline", target);
    if (!always && (uses.length !== 1 || hasTag(node, "outline", target))) continue;
    const removal = replacing(isNamedArrow ? declaration.parent.parent : node, "");
    if (uses.length === 0) return [removal];
    // One call at a time, since one may hold another.
    const { parent: call } = wrapped(uses[0]);
    const isCall = ts.isCallExpression(call) && call.expression === wrapped(uses[0]);
    const edit =
      isCall && !ts.findAncestor(call, (above) => above === node) && paste(module, node as Callee, call);
    if (edit) return uses.length === 1 ? [removal, edit] : [edit];
    if (always && isCall) throw new Error(`cannot inline ${call.getText()}`);
  }
  return undefined;
}
