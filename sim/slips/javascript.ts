/** Finds the scheduler's calls in JavaScript. A variable is followed by its name alone. */
import { type AnyNode, type Function as FunctionNode, parse } from "acorn";
import { fullAncestor } from "acorn-walk";
import type { Call, Literal } from ".";

const lineOf = (node: AnyNode): number => node.loc!.start.line;
const isFunction = (node: AnyNode): node is AnyNode & FunctionNode => node.type.includes("Function");
const isBranch = ({ type }: AnyNode) => /^(If|Switch|Try|Conditional|Logical|While|For)/.test(type);

/** For the expressions that are never a boolean or a promise. */
function typeOf(node: AnyNode | null | undefined): string | undefined {
  if (node?.type === "UpdateExpression") return "number";
  if (node?.type === "BinaryExpression")
    return /^([-*/%]|<<|>>>?)$/.test(node.operator) ? "number" : undefined;
  if (node?.type === "AssignmentExpression") return /^[-*/%]=$/.test(node.operator) ? "number" : undefined;
  if (node?.type === "Literal" && /^(number|string)$/.test(typeof node.value)) return typeof node.value;
  return undefined;
}

function returnsOf(run: AnyNode & FunctionNode): { type: string; line: number }[] {
  const results: (AnyNode | null | undefined)[] = run.expression ? [run.body] : [];
  fullAncestor(run.body, (node, _, ancestors) => {
    if (node.type === "ReturnStatement" && !(ancestors as AnyNode[]).some(isFunction))
      results.push(node.argument);
  });
  return results.flatMap((node) => (typeOf(node) ? { type: typeOf(node)!, line: lineOf(node!) } : []));
}

function literalOf(node: AnyNode): Literal | undefined {
  if (node.type !== "ObjectExpression") return undefined;
  const fields = node.properties.flatMap((property) => {
    if (property.type !== "Property" || property.computed) return [];
    const { key, value } = property;
    return {
      key: key.type === "Identifier" ? key.name : String((key as { value: unknown }).value),
      line: lineOf(key),
      text: value.type === "Literal" && typeof value.value === "string" ? value.value : undefined,
      returns: isFunction(value) ? returnsOf(value) : undefined,
    };
  });
  return { fields };
}

export function readJavaScript(code: string): Call[] {
  const program = parse(code, { ecmaVersion: "latest", locations: true, allowReturnOutsideFunction: true });
  const variables = new Map<string, string | undefined>();
  const memberOf = (node: AnyNode) =>
    node.type === "MemberExpression" && !node.computed && node.property.type === "Identifier"
      ? { name: node.property.name, of: kindOf(node.object) }
      : undefined;

  function kindOf(node: AnyNode): string | undefined {
    if (node.type === "Identifier") return variables.get(node.name);
    if (node.type !== "CallExpression") return undefined;
    const { callee, arguments: args } = node;
    if (callee.type === "Identifier" && callee.name === "require") {
      return args[0]?.type === "Literal" && args[0].value === "dstar" ? "module" : undefined;
    }
    const member = memberOf(callee);
    return member?.of === "module" && member.name === "create" ? "scheduler" : undefined;
  }

  function assign(target: AnyNode, value: AnyNode | null | undefined): void {
    if (target.type === "Identifier" && value && kindOf(value)) variables.set(target.name, kindOf(value));
  }
  fullAncestor(program, (node) => {
    if (node.type === "VariableDeclarator") assign(node.id, node.init);
    else if (node.type === "AssignmentExpression") assign(node.left, node.right);
  });

  const calls: Call[] = [];
  fullAncestor(program, (node, _, ancestors) => {
    if (node.type !== "CallExpression") return;
    const member = memberOf(node.callee);
    if (!member?.of || (member.of === "module") !== (member.name === "create")) return;
    const always = !(ancestors as AnyNode[]).some((outer) => isFunction(outer) || isBranch(outer));
    calls.push({ name: member.name, line: lineOf(node), always, args: node.arguments.map(literalOf) });
  });
  return calls;
}
