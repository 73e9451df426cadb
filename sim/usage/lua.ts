import luaparse, { type Node } from "luaparse";
import { call, childrenOf, type Grammar, member, record, textOf } from "./shape";

export const LUA: Grammar<Node> = {
  parse: (code) => luaparse.parse(code, { luaVersion: "5.3", locations: true, comments: false }),
  children: childrenOf,

  shape(node, of) {
    switch (node.type) {
      case "StringLiteral":
        return { kind: "literal", value: node.raw.replace(/^(["']|\[=*\[)|(["']|\]=*\])$/g, "") };
      case "NumericLiteral":
      case "BooleanLiteral":
        return { kind: "literal", value: node.value };
      case "NilLiteral":
        return { value: null };
      case "Identifier":
        return { kind: "variable", name: node.name, path: node.name };
      case "MemberExpression": {
        const { name, line } = of(node.identifier);
        return { ...member(of(node.base), name), line, hasColon: node.indexer === ":" };
      }
      case "IndexExpression":
        return member(of(node.base), textOf(of(node.index)));
      case "StringCallExpression":
        return call(of(node.base), [of(node.argument)], false);
      case "TableCallExpression":
        return call(of(node.base), [of(node.arguments)], false);
      case "CallExpression": {
        const last = node.arguments.at(-1);
        const isSpread = last?.type === "VarargLiteral" || of(last).callee?.name === "unpack";
        return call(of(node.base), node.arguments.map(of), isSpread);
      }
      case "TableConstructorExpression":
        return record(
          node.fields.map((field) => {
            const key = of("key" in field ? field.key : undefined);
            return [field.type === "TableKeyString" ? key.name : textOf(key), of(field.value)];
          }),
        );
      case "BinaryExpression":
        return {
          type: node.operator === ".." ? "string" : /^[-+*/%^]+$/.test(node.operator) ? "number" : undefined,
        };
      case "LocalStatement":
      case "AssignmentStatement":
        return { assigns: node.variables.map((target, index) => [of(target), of(node.init[index])]) };
      case "ReturnStatement":
        return { result: of(node.arguments[0]) };
      case "FunctionDeclaration":
        return {
          parameters: node.parameters.map(of),
          returns: [],
          assigns: node.identifier ? [[of(node.identifier), of(undefined)]] : [],
        };
    }
  },

  guards(parent, child, { callee }) {
    if (parent.type === "IfClause") return child !== parent.condition;
    if (parent.type === "LogicalExpression") return child === parent.right;
    return (
      /^Else/.test(parent.type) ||
      (/^x?pcall$/.test(callee?.path ?? "") && child.type === "FunctionDeclaration")
    );
  },
};
