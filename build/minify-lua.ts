/** Prints Lua without spaces, and with one letter for each local where scopes allow. */
import luaparse, { type Expression, type Node, type Statement } from "luaparse";
import { resolveScopes, type Local } from "../sim/compile/lua-scopes";
import { shortName } from "./shorten";

const PRECEDENCE: Record<string, number> = Object.fromEntries(
  ["or", "and", "< > <= >= ~= ==", "..", "+ -", "* / %", "unary", "^"].flatMap((operators, level) =>
    operators.split(" ").map((operator) => [operator, level + 1]),
  ),
);
const PREFIX = 99;

const range = (node: Node): [number, number] => (node as Node & { range: [number, number] }).range;

/** A local may take an outer one's name, unless that one is mentioned where this one would hide it. */
function renameLocals(locals: Local[]): void {
  const clashes = new Map<Local, Local[]>(locals.map((local) => [local, []]));
  for (const local of locals) {
    const from = range(local.mentions[0])[0];
    const to = range(local.scopeEnd)[1];
    for (const outer of local.inScope) {
      const hidden = outer.mentions.some((mention) => range(mention)[0] > from && range(mention)[0] < to);
      // Lua would allow two parameters of one name, but a reader of a stack trace should not need to.
      if (hidden || outer.scopeEnd === local.scopeEnd) {
        clashes.get(local)!.push(outer);
        clashes.get(outer)!.push(local);
      }
    }
  }
  const numbers = new Map<Local, number>();
  for (const local of locals.toSorted((a, b) => b.mentions.length - a.mentions.length)) {
    const taken = new Set(clashes.get(local)!.map((other) => numbers.get(other)));
    let number = 0;
    while (taken.has(number)) number++;
    numbers.set(local, number);
    for (const mention of local.mentions) mention.name = shortName(number);
  }
}

/** Joins tokens, with a space only where two would otherwise read as one. */
function join(...parts: string[]): string {
  return parts.reduce((left, right) => {
    const merges =
      (/\w$/.test(left) && /^\w/.test(right)) ||
      (left.endsWith("-") && right.startsWith("-")) ||
      (/\d$/.test(left) && right.startsWith("."));
    return left + (merges ? " " : "") + right;
  }, "");
}

const list = (items: Expression[]): string => items.map((item) => expression(item)).join(",");

function expression(node: Expression, outer = 0): string {
  const within = (level: number, text: string): string => (level < outer ? `(${text})` : text);
  switch (node.type) {
    case "Identifier":
      return node.name;
    case "BinaryExpression":
    case "LogicalExpression": {
      const level = PRECEDENCE[node.operator];
      // Both sides keep their grouping, whichever way the operator associates.
      const toRight = node.operator === ".." || node.operator === "^";
      const left = expression(node.left, toRight && node.operator !== ".." ? level + 1 : level);
      return within(level, join(left, node.operator, expression(node.right, toRight ? level : level + 1)));
    }
    case "UnaryExpression":
      return within(PRECEDENCE.unary, join(node.operator, expression(node.argument, PRECEDENCE.unary)));
    case "MemberExpression":
      return expression(node.base, PREFIX) + node.indexer + node.identifier.name;
    case "IndexExpression":
      return `${expression(node.base, PREFIX)}[${expression(node.index)}]`;
    case "CallExpression":
      return `${expression(node.base, PREFIX)}(${list(node.arguments)})`;
    case "FunctionDeclaration":
      return within(PREFIX - 1, statement(node));
    case "TableConstructorExpression": {
      const fields = node.fields.map((field) => {
        if (field.type === "TableValue") return expression(field.value);
        const key = field.type === "TableKey" ? `[${expression(field.key)}]` : field.key.name;
        return `${key}=${expression(field.value)}`;
      });
      return within(PREFIX - 1, `{${fields.join(",")}}`);
    }
    default:
      if ("raw" in node) return within(PREFIX - 1, node.raw);
      throw new Error(`cannot print Lua's ${node.type}`);
  }
}

function block(body: Statement[]): string {
  return join(
    ...body.map(statement).map((text, index) => (index > 0 && text.startsWith("(") ? `;${text}` : text)),
  );
}

function statement(node: Statement): string {
  switch (node.type) {
    case "LocalStatement":
      return join("local", list(node.variables), node.init.length > 0 ? `=${list(node.init)}` : "");
    case "AssignmentStatement":
      return `${list(node.variables)}=${list(node.init)}`;
    case "CallStatement":
      return expression(node.expression);
    case "ReturnStatement":
      return join("return", list(node.arguments));
    case "BreakStatement":
      return "break";
    case "DoStatement":
      return join("do", block(node.body), "end");
    case "WhileStatement":
      return join("while", expression(node.condition), "do", block(node.body), "end");
    case "RepeatStatement":
      return join("repeat", block(node.body), "until", expression(node.condition));
    case "ForNumericStatement": {
      const bounds = list([node.start, node.end, ...(node.step ? [node.step] : [])]);
      return join("for", node.variable.name, "=", bounds, "do", block(node.body), "end");
    }
    case "IfStatement": {
      const clauses = node.clauses.map((clause, index) =>
        clause.type === "ElseClause"
          ? join("else", block(clause.body))
          : join(index === 0 ? "if" : "elseif", expression(clause.condition), "then", block(clause.body)),
      );
      return join(...clauses, "end");
    }
    case "FunctionDeclaration": {
      const name = node.identifier ? expression(node.identifier) : "";
      const head = join(node.isLocal ? "local" : "", "function", name, `(${list(node.parameters)})`);
      return join(head, block(node.body), "end");
    }
    default:
      throw new Error(`cannot print Lua's ${node.type}`);
  }
}

export function minifyLua(code: string): string {
  const chunk = luaparse.parse(code, { luaVersion: "5.1", ranges: true, comments: false });
  renameLocals(resolveScopes(chunk).locals);
  return block(chunk.body);
}
