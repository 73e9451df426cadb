/** Finds JavaScript that Node accepts, but Espruino rejects or reads differently. */
import { parse, type AnyNode, type Token, type VariableDeclaration } from "acorn";
import { fullAncestor } from "acorn-walk";
import { InputError } from "../errors";

interface Finding {
  at: number;
  problem: string;
}

const REJECTED_NODES: Partial<Record<AnyNode["type"], string>> = {
  ObjectPattern: "destructuring",
  ArrayPattern: "destructuring",
  AssignmentPattern: "default arguments",
  RestElement: "rest arguments",
  SpreadElement: "spread",
  LabeledStatement: "labels",
  ChainExpression: "?.",
};
const REJECTED_OPERATORS = ["**", "**=", "||=", "&&=", "??="];
/** Names to Node, but keywords to Espruino. */
export const KEYWORDS = ["let", "of", "static"];

export const isFunction = (node: AnyNode): boolean => node.type.includes("Function");

/** Further rules, for our own builds. */
interface Strictness {
  globals: string[];
  /** A declaration counts only within a part that may be skipped. */
  maySkip(parent: AnyNode | undefined, child: AnyNode): boolean;
  misreading(node: AnyNode, code: string): string | undefined;
}

function rejection(node: AnyNode): string | undefined {
  if ("generator" in node && node.generator) return "generators";
  if ("async" in node && node.async) return "async functions";
  if ("operator" in node && REJECTED_OPERATORS.includes(node.operator)) return node.operator;
  if (node.type === "Identifier" && KEYWORDS.includes(node.name)) return `${node.name} as a name`;
  if (node.type === "Property" && node.computed) return "computed keys";
  if (node.type === "SwitchStatement" && node.cases.slice(0, -1).some((branch) => !branch.test)) {
    return "case after default";
  }
  return REJECTED_NODES[node.type];
}

/**
 * Nothing is hoisted: a function has a name only once its declaration has run, and until then the name
 * means an outer variable.
 */
function nameProblems(program: AnyNode, strict?: Strictness): Finding[] {
  const declarations: { scope: AnyNode; name: string; from: number; to: number }[] = [];
  const uses: { scope: AnyNode; name: string; at: number }[] = [];
  fullAncestor(program, (node, _state, ancestors) => {
    const above = ancestors.slice(0, -1) as AnyNode[];
    const parent = above.at(-1);
    const scope = above.findLast(isFunction) ?? program;
    const declare = (name: string, from: number): void => {
      const branch = (ancestors as AnyNode[]).findLast(
        (part, index) => part === scope || strict?.maySkip(ancestors[index - 1], part),
      );
      declarations.push({ scope, name, from, to: branch!.end });
    };
    if (node.type === "FunctionDeclaration" && node.id) declare(node.id.name, node.start);
    if (node.type !== "Identifier" || !parent) return;
    // What is caught has a scope of its own, and is always declared.
    const catches = (part: AnyNode): boolean =>
      part.type === "CatchClause" && part.param?.type === "Identifier" && part.param.name === node.name;
    if (above.some(catches)) return;
    if ("params" in parent && parent.params.includes(node)) {
      declare(node.name, 0);
    } else if (parent.type === "VariableDeclarator" && parent.id === node) {
      // A block's own variable says nothing about the same name outside the block.
      declare(node.name, (above.at(-2) as VariableDeclaration).kind === "var" ? node.start : 0);
    } else if (!("id" in parent && parent.id === node)) {
      const onlyTested = parent.type === "UnaryExpression" && parent.operator === "typeof";
      if (!onlyTested) uses.push({ scope, name: node.name, at: node.start });
    }
  });
  return uses.flatMap(({ scope, name, at }) => {
    const named = declarations.filter((declaration) => declaration.name === name);
    if (strict && named.length === 0 && !strict.globals.includes(name)) {
      return { at, problem: `may not have the global ${name}` };
    }
    const own = named.filter((declaration) => declaration.scope === scope);
    const early = own.length > 0 && !own.some(({ from, to }) => from <= at && at < to);
    return early ? { at, problem: `does not hoist: ${name} is used before its declaration` } : [];
  });
}

function tokenProblems(tokens: Token[], insertedSemicolons: Set<number>): Finding[] {
  return tokens.slice(1).flatMap(({ type, start }, index) => {
    const before = tokens[index];
    if (before.type.label === "++/--" && type.label === "/") {
      return { at: start, problem: "takes / after ++ or -- for a regular expression" };
    }
    const runsOn =
      type.label === "++/--" || (before.type.label === "return" && !["}", "eof"].includes(type.label));
    if (runsOn && insertedSemicolons.has(before.end)) {
      return { at: before.start, problem: "does not end this statement at the line's end: add a semicolon" };
    }
    return [];
  });
}

/** Throws an InputError that names the first problem and its line. `placeOf` finds that line in a compiler's source. */
export function checkEspruino(
  code: string,
  name: string,
  { strict = undefined as Strictness | undefined, placeOf = (line: number) => `${name}:${line}` } = {},
): void {
  const fail = ({ at, problem }: Finding, prefix = "Espruino "): never => {
    const line = code.slice(0, at).split("\n").length;
    const excerpt = JSON.stringify(code.slice(at, at + 40));
    throw new InputError(`${placeOf(line)}: ${prefix}${problem}, at ${excerpt}`);
  };
  const tokens: Token[] = [];
  const inserted = new Set<number>();
  let program: AnyNode;
  try {
    program = parse(code, {
      ecmaVersion: 2022,
      onToken: tokens,
      onInsertedSemicolon: (at) => inserted.add(at),
    });
  } catch (error) {
    const { pos, message } = error as SyntaxError & { pos: number };
    return fail({ at: pos, problem: message.replace(/ \(\d+:\d+\)$/, "") }, "");
  }
  const findings = [...nameProblems(program, strict), ...tokenProblems(tokens, inserted)];
  fullAncestor(program, (node) => {
    const rejected = rejection(node);
    const problem = rejected ? `does not support ${rejected}` : strict?.misreading(node, code);
    if (problem) findings.push({ at: node.start, problem });
  });
  if (findings.length > 0) fail(findings.reduce((a, b) => (b.at < a.at ? b : a)));
}
