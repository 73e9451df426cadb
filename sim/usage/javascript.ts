import { type AnyNode, parse } from "acorn";
import { call, childrenOf, type Grammar, member, record, textOf } from "./shape";

export const parseJs = (code: string): AnyNode =>
  parse(code, { ecmaVersion: "latest", locations: true, allowReturnOutsideFunction: true });

export const JAVASCRIPT: Grammar<AnyNode> = {
  parse: parseJs,
  children: (node) => (node.type === "Property" && !node.computed ? [node.value] : childrenOf(node)),

  shape(node, of) {
    const nameOf = (key: AnyNode, isComputed: boolean) =>
      textOf(of(key)) ?? (isComputed ? undefined : of(key).name);
    const type =
      "operator" in node && /^([-*/%]=?|<<|>>>?|\+\+|--)$/.test(node.operator) ? "number" : undefined;
    switch (node.type) {
      case "Literal":
        return { kind: node.value === null ? "computed" : "literal", value: node.value };
      case "TemplateLiteral":
        return node.quasis.length === 1 ? { kind: "literal", value: node.quasis[0].value.raw } : {};
      case "Identifier":
        return { kind: "variable", name: node.name, path: node.name };
      case "MemberExpression":
        return {
          ...member(of(node.object), nameOf(node.property, node.computed)),
          line: of(node.property).line,
        };
      case "CallExpression":
        return call(
          of(node.callee),
          node.arguments.map(of),
          node.arguments.some(({ type }) => type === "SpreadElement"),
        );
      case "ObjectExpression":
      case "ObjectPattern":
        return record(
          node.properties.map((one) =>
            "key" in one ? [nameOf(one.key, one.computed), of(one.value)] : [undefined, of(one)],
          ),
        );
      case "VariableDeclarator":
        return { assigns: [[of(node.id), of(node.init ?? undefined)]] };
      case "AssignmentExpression":
        return { type, assigns: [[of(node.left), of(node.right)]] };
      case "ReturnStatement":
        return { result: of(node.argument ?? undefined) };
      default:
        return "params" in node ? { returns: node.expression ? [of(node.body)] : [] } : { type };
    }
  },

  guards(parent, child) {
    if (parent.type === "TryStatement") return child === parent.block && Boolean(parent.handler);
    if (parent.type === "IfStatement" || parent.type === "ConditionalExpression")
      return child !== parent.test;
    return parent.type === "SwitchCase" || (parent.type === "LogicalExpression" && child === parent.right);
  },
};
