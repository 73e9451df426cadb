/** Prints a Lua syntax tree in the fewest characters. */
import type { Expression, Statement } from "luaparse";

const PRECEDENCE: Record<string, number> = Object.fromEntries(
  ["or", "and", "< > <= >= ~= ==", "..", "+ -", "* / %", "unary", "^"].flatMap((operators, level) =>
    operators.split(" ").map((operator) => [operator, level + 1]),
  ),
);
const MIRRORED: Record<string, string> = {
  "<": ">",
  ">": "<",
  "<=": ">=",
  ">=": "<=",
  "==": "==",
  "~=": "~=",
};
const PREFIX = 99;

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

const list = (items: Expression[]): string => items.map((item) => printExpression(item)).join(",");

export function printExpression(node: Expression, outer = 0): string {
  const within = (level: number, text: string): string => (level < outer ? `(${text})` : text);
  switch (node.type) {
    case "Identifier":
      return node.name;
    case "BinaryExpression":
    case "LogicalExpression": {
      const level = PRECEDENCE[node.operator];
      // A comparison that ends in a bracket needs no space before the next word.
      if (
        node.operator in MIRRORED &&
        node.left.type === "IndexExpression" &&
        /^[\w.]+$/.test(printExpression(node.right))
      ) {
        const mirrored = printExpression(node.right) + MIRRORED[node.operator] + printExpression(node.left);
        if (!mirrored.includes("(")) return within(level, mirrored);
      }
      // Only `and`, `or` and `..` mean the same however they are grouped.
      const toRight = node.operator === ".." || node.operator === "^";
      const regroups = toRight || node.type === "LogicalExpression";
      const left = printExpression(node.left, toRight && node.operator !== ".." ? level + 1 : level);
      return within(
        level,
        join(left, node.operator, printExpression(node.right, regroups ? level : level + 1)),
      );
    }
    case "UnaryExpression":
      return within(PRECEDENCE.unary, join(node.operator, printExpression(node.argument, PRECEDENCE.unary)));
    case "MemberExpression":
      return printExpression(node.base, PREFIX) + node.indexer + node.identifier.name;
    case "IndexExpression":
      return `${printExpression(node.base, PREFIX)}[${printExpression(node.index)}]`;
    case "CallExpression":
      return `${printExpression(node.base, PREFIX)}(${list(node.arguments)})`;
    case "FunctionDeclaration":
      return within(PREFIX - 1, statement(node));
    case "TableConstructorExpression": {
      const fields = node.fields.map((field) => {
        if (field.type === "TableValue") return printExpression(field.value);
        const key = field.type === "TableKey" ? `[${printExpression(field.key)}]` : field.key.name;
        return `${key}=${printExpression(field.value)}`;
      });
      return within(PREFIX - 1, `{${fields.join(",")}}`);
    }
    default:
      if ("raw" in node) return within(PREFIX - 1, node.raw);
      throw new Error(`cannot print Lua's ${node.type}`);
  }
}

/** Opens each `do` block that has no local to confine, and no `return` or `break`, which must end a block. */
function withoutBlocks(body: Statement[]): Statement[] {
  const needsBlock = (node: Statement): boolean =>
    /^(Local|Return|Break)Statement$/.test(node.type) ||
    (node.type === "FunctionDeclaration" && node.isLocal);
  return body.flatMap((node) => {
    if (node.type !== "DoStatement") return node;
    const inner = withoutBlocks(node.body);
    return inner.some(needsBlock) ? node : inner;
  });
}

export function printLua(body: Statement[]): string {
  const texts = withoutBlocks(body).map(statement);
  return join(...texts.map((text, index) => (index > 0 && text.startsWith("(") ? `;${text}` : text)));
}

function statement(node: Statement): string {
  switch (node.type) {
    case "LocalStatement":
      return join("local", list(node.variables), node.init.length > 0 ? `=${list(node.init)}` : "");
    case "AssignmentStatement":
      return `${list(node.variables)}=${list(node.init)}`;
    case "CallStatement":
      return printExpression(node.expression);
    case "ReturnStatement":
      return join("return", list(node.arguments));
    case "BreakStatement":
      return "break";
    case "DoStatement":
      return join("do", printLua(node.body), "end");
    case "WhileStatement":
      return join("while", printExpression(node.condition), "do", printLua(node.body), "end");
    case "RepeatStatement":
      return join("repeat", printLua(node.body), "until", printExpression(node.condition));
    case "ForNumericStatement": {
      const bounds = list([node.start, node.end, ...(node.step ? [node.step] : [])]);
      return join("for", node.variable.name, "=", bounds, "do", printLua(node.body), "end");
    }
    case "ForGenericStatement":
      return join("for", list(node.variables), "in", list(node.iterators), "do", printLua(node.body), "end");
    case "IfStatement": {
      const clauses = node.clauses.map((clause, index) =>
        clause.type === "ElseClause"
          ? join("else", printLua(clause.body))
          : join(
              index === 0 ? "if" : "elseif",
              printExpression(clause.condition),
              "then",
              printLua(clause.body),
            ),
      );
      return join(...clauses, "end");
    }
    case "FunctionDeclaration": {
      const name = node.identifier ? printExpression(node.identifier) : "";
      const head = join(node.isLocal ? "local" : "", "function", name, `(${list(node.parameters)})`);
      return join(head, printLua(node.body), "end");
    }
    default:
      throw new Error(`cannot print Lua's ${node.type}`);
  }
}
