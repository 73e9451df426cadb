/** What some JavaScript or Lua mentions and calls, in terms that are the same for both. */
import type { Language } from "../local-modules";
import { JAVASCRIPT } from "./javascript";
import { LUA } from "./lua";
import { type Grammar, type Shape, type Syntax, textOf } from "./shape";

export { ANYTHING, type Shape, textOf } from "./shape";

export interface Call extends Pick<Shape, "name" | "path" | "line" | "hasColon"> {
  args: Shape[];
  /** It passes a list of arguments of unknown length. */
  isSpread: boolean;
  place: Place;
}

interface Place {
  /** Whether it runs whenever the file does: it is in no function and no branch. */
  isCertain: boolean;
  /** Whether a failure is caught, or it hangs on a condition. */
  isGuarded: boolean;
  /** The functions around it, innermost first. */
  functions: Shape[];
}

export interface Usage {
  /** Each member that is read or written, as often as it is, and the variable that it belongs to. */
  members: { name: string; owner?: string; isCalled: boolean }[];
  /** Each field of a record or a destructuring pattern, and each assignment to a member. */
  fields: { name: string; value: Shape }[];
  assignments: { path: string; value: Shape }[];
  strings: Set<string>;
  calls: Call[];
}

const NONE = new Map<string, Shape>();

function read<Node extends Syntax>(grammar: Grammar<Node>, code: string): Usage {
  const usage: Usage = { members: [], fields: [], assignments: [], strings: new Set(), calls: [] };
  const shapes = new Map<Node | undefined, Shape>();
  function shapeOf(node: Node | undefined): Shape {
    if (!shapes.has(node)) {
      const line = node?.loc?.start.line ?? 0;
      shapes.set(node, {
        kind: "computed",
        path: "",
        line,
        fields: NONE,
        ...(node && grammar.shape(node, shapeOf)),
      });
    }
    return shapes.get(node)!;
  }

  function visit(node: Node, place: Place, called?: Shape): void {
    const shape = shapeOf(node);
    const { name, owner, callee, args = [], isSpread = false } = shape;
    if (textOf(shape) !== undefined) usage.strings.add(textOf(shape)!);
    if (owner && name) usage.members.push({ name, owner: owner.name, isCalled: shape === called });
    if (callee) usage.calls.push({ ...callee, args, isSpread, place });
    for (const [name, value] of shape.fields) {
      usage.fields.push({ name, value });
      if (node.type === "ObjectPattern") usage.members.push({ name, isCalled: false });
    }
    for (const [target, value] of shape.assigns ?? []) {
      if (target.path) usage.assignments.push({ path: target.path, value });
      if (target.owner && target.name) usage.fields.push({ name: target.name, value });
    }
    if (shape.result) place.functions[0]?.returns!.push(shape.result);

    const isCertain = place.isCertain && !/Function|^(If|Switch|Try|Cond|Logical|While|For)/.test(node.type);
    const functions = shape.returns ? [shape, ...place.functions] : place.functions;
    for (const child of grammar.children(node)) {
      const isGuarded = place.isGuarded || grammar.guards(node, child, shape);
      visit(child, { isCertain, isGuarded, functions }, callee);
    }
  }
  visit(grammar.parse(code), { isCertain: true, isGuarded: false, functions: [] });
  return usage;
}

/** Nothing, if the code does not parse. What is valid in both languages means the same in both. */
export function usageOf(code: string, language?: Language): Usage | undefined {
  if (!language) return usageOf(code, "js") ?? usageOf(code, "lua");
  try {
    return language === "js" ? read(JAVASCRIPT, code) : read(LUA, code);
  } catch (error) {
    if (!(error instanceof SyntaxError || error instanceof RangeError)) throw error;
  }
}
