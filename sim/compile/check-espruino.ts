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
const MISSING = new Set(
  "Map Set Symbol RangeError Number.isInteger Number.isFinite Math.trunc Object.freeze".split(" "),
);

const BOARD_GLOBALS =
  "E Error Int32Array Math Uint16Array arguments clearTimeout clearWatch console exports digitalRead getTime global module process require setInterval setTimeout setWatch".split(
    " ",
  );

const isFunction = (node: AnyNode): boolean => node.type.includes("Function");

function maySkip(parent: AnyNode | undefined, child: AnyNode): boolean {
  if (parent?.type === "IfStatement") return child !== parent.test;
  if (parent?.type === "ForStatement") return child !== parent.init;
  if (parent?.type === "ForInStatement" || parent?.type === "ForOfStatement") return child === parent.body;
  return /^(While|Switch|Try)Statement$/.test(parent?.type ?? "");
}

function contains(root: AnyNode, wanted: (node: AnyNode) => boolean): boolean {
  let found = false;
  fullAncestor(root, (node) => (found ||= wanted(node)));
  return found;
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

/** Patterns that are often harmless, and so are refused only in our own builds. */
function misreading(node: AnyNode, code: string): string | undefined {
  if (node.type === "AssignmentExpression" && node.operator !== "=") {
    if (contains(node.right, (part) => part.type === "CallExpression")) {
      return `reads the left side of ${node.operator} after the call on its right`;
    }
  }
  if (node.type === "ForStatement" || node.type === "ForOfStatement" || node.type === "ForInStatement") {
    const head = node.type === "ForStatement" ? node.init : node.left;
    if (head?.type === "VariableDeclaration" && head.kind !== "var" && contains(node.body, isFunction)) {
      return "gives all closures in a loop one shared variable";
    }
  }
  if (node.type === "PropertyDefinition" && node.value && node.value.type !== "Literal") {
    return "shares a class field's value between instances";
  }
  if (node.type === "Identifier" || node.type === "MemberExpression") {
    const text = code.slice(node.start, node.end);
    if (MISSING.has(text)) return `has no ${text}`;
  }
  return undefined;
}

/**
 * Nothing is hoisted: a function has a name only once its declaration has run, and until then the name
 * means an outer variable. With `strict`, a declaration counts only within its own branch or loop.
 */
function nameProblems(program: AnyNode, strict: boolean): Finding[] {
  const declarations: { scope: AnyNode; name: string; from: number; to: number }[] = [];
  const uses: { scope: AnyNode; name: string; at: number }[] = [];
  fullAncestor(program, (node, _state, ancestors) => {
    const above = ancestors.slice(0, -1) as AnyNode[];
    const parent = above.at(-1);
    const scope = above.findLast(isFunction) ?? program;
    const declare = (name: string, from: number): void => {
      const branch = (ancestors as AnyNode[]).findLast(
        (part, index) => part === scope || maySkip(ancestors[index - 1], part),
      );
      declarations.push({ scope, name, from, to: (strict ? branch! : scope).end });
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
    if (strict && named.length === 0 && !BOARD_GLOBALS.includes(name)) {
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
  { strict = false, placeOf = (line: number) => `${name}:${line}` } = {},
): void {
  const fail = ({ at, problem }: Finding, prefix = "Espruino "): never => {
    const line = code.slice(0, at).split("\n").length;
    throw new InputError(
      `${placeOf(line)}: ${prefix}${problem}, at ${JSON.stringify(code.slice(at, at + 40))}`,
    );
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
    const problem = rejected ? `does not support ${rejected}` : strict && misreading(node, code);
    if (problem) findings.push({ at: node.start, problem });
  });
  if (findings.length > 0) fail(findings.reduce((a, b) => (b.at < a.at ? b : a)));
}
