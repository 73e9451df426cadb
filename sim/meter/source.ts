/** What it costs to read a program. Espruino has no bytecode: it reads the text each time, even what it skips. */
import { type AnyNode, parse, type Program, type Token, tokTypes } from "acorn";
import type { Terms } from "./prices";

const isNode = (value: unknown): value is AnyNode => typeof (value as AnyNode | null)?.type === "string";

export function childrenOf(node: AnyNode): AnyNode[] {
  const children = ([] as unknown[]).concat(...Object.values(node)).filter(isNode);
  return children.sort((a, b) => a.start - b.start);
}

export const isFunction = (node: AnyNode) => node.type.includes("Function");

export class PricedSource {
  readonly tree: Program;
  /** The cost of scanning up to each character. */
  private readonly scanned: Float64Array;

  constructor(
    readonly text: string,
    private readonly terms: Terms,
  ) {
    const tokens: Token[] = [];
    const options = { preserveParens: true, locations: true, allowReturnOutsideFunction: true };
    this.tree = parse(text, { ecmaVersion: "latest", onToken: tokens, ...options });
    const costs = new Float64Array(text.length + 2);
    tokens.slice(0, -1).forEach(({ type, start, end }, index) => {
      const isWord = type === tokTypes.name || type.keyword;
      const isText = type === tokTypes.string || type === tokTypes.template || type === tokTypes.regexp;
      const each = isWord ? terms.letter : isText ? terms.quoted : 0;
      const gap = text.slice(end, tokens[index + 1].start);
      const comment = gap.trim().length;
      costs[start + 1] +=
        (end - start) * each + comment * terms.comment + (gap.length - comment) * terms.space;
    });
    for (let at = 1; at < costs.length; at++) costs[at] += costs[at - 1];
    this.scanned = costs;
  }

  readonly of = (node: AnyNode): string => this.text.slice(node.start, node.end);

  /** The text of `node`, with that of each child replaced. */
  edit(node: AnyNode, replace: (child: AnyNode) => string): string {
    let [result, done] = ["", node.start];
    for (const child of childrenOf(node)) {
      if (child.start < done) continue;
      result += this.text.slice(done, child.start) + replace(child);
      done = child.end;
    }
    return result + this.text.slice(done, node.end);
  }

  scan(start: number, end: number): number {
    return this.scanned[end] - this.scanned[start];
  }

  /** Scanning and parsing, which are paid whether or not the code is executed. */
  read(node?: AnyNode | null): number {
    return node ? this.scan(node.start, node.end) + this.parse(node) : 0;
  }

  /** The recursive descent. A block, or an object's body, that is not executed is only scanned for its end. */
  parse(node: AnyNode): number {
    const { operand, descent, statement } = this.terms;
    const all = (nodes: AnyNode[], each = 0) => nodes.reduce((sum, one) => sum + each + this.parse(one), 0);
    switch (node.type) {
      case "BlockStatement":
        return statement;
      case "ObjectExpression":
      case "FunctionExpression":
      case "TemplateLiteral":
      case "Identifier":
      case "Literal":
      case "ThisExpression":
        return operand;
      case "ArrowFunctionExpression":
        return operand + descent + this.parse(node.body);
      case "MemberExpression":
        return this.parse(node.object) + (node.computed ? all([node.property], descent) : 0);
      case "VariableDeclarator":
        return node.init ? all([node.init], descent) : 0;
      case "CallExpression":
      case "NewExpression":
        return this.parse(node.callee) + all(node.arguments, descent);
      case "ParenthesizedExpression":
      case "ArrayExpression":
        return operand + all(childrenOf(node), descent);
      case "AssignmentExpression":
      case "ConditionalExpression":
      case "SequenceExpression":
        return all(childrenOf(node), descent) - descent;
      case "VariableDeclaration":
        return statement + all(node.declarations);
      default:
        return (/Statement|Declaration/.test(node.type) ? statement + descent : 0) + all(childrenOf(node));
    }
  }
}
