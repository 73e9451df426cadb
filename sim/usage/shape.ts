/** As much as can be told of a piece of code without running it. */
export interface Shape {
  kind: "literal" | "variable" | "record" | "computed";
  /** Such as `require(dstar).create` or `package.loaded.*`. Of a call's arguments it shows only a first string. */
  path: string;
  line: number;
  /** Of a literal. It is null for null and nil, which give no value and so count as computed. */
  value?: unknown;
  /** Of what arithmetic gives. */
  type?: "number" | "string";
  /** Of a variable or a member. */
  name?: string;
  owner?: Shape;
  hasColon?: boolean;
  /** Of a record, which `isOpen` if it may have others. */
  fields: ReadonlyMap<string, Shape>;
  isOpen?: boolean;
  /** Of a call. */
  callee?: Shape;
  args?: Shape[];
  isSpread?: boolean;
  /** Of a function. */
  parameters?: Shape[];
  returns?: Shape[];
  /** Of a statement. */
  result?: Shape;
  assigns?: [target: Shape, value: Shape][];
}

export interface Syntax {
  type: string;
  loc?: { start: { line: number } } | null;
}

export const childrenOf = <Node extends Syntax>(node: Node): Node[] =>
  Object.values(node)
    .flat()
    .filter((child) => child?.type);

export interface Grammar<Node> {
  parse(code: string): Node;
  children(node: Node): Node[];
  shape(node: Node, of: (part: Node | undefined) => Shape): Partial<Shape> | undefined;
  /** Whether the child hangs on a condition, or has its failure caught. `shape` is the parent's. */
  guards(parent: Node, child: Node, shape: Shape): boolean;
}

/** In a path, a part that is computed. */
export const ANYTHING = "*";

export const textOf = (shape?: Shape): string | undefined =>
  typeof shape?.value === "string" ? shape.value : undefined;

export const member = (owner: Shape, name?: string): Partial<Shape> => ({
  owner,
  name,
  path: `${owner.path}.${name ?? ANYTHING}`,
});

export const call = (callee: Shape, args: Shape[], isSpread: boolean): Partial<Shape> => ({
  callee,
  args,
  isSpread,
  path: `${callee.path}(${textOf(args[0]) ?? ""})`,
});

export function record(entries: [string | undefined, Shape][]): Partial<Shape> {
  const known = entries.filter((entry): entry is [string, Shape] => entry[0] !== undefined);
  return { kind: "record", fields: new Map(known), isOpen: known.length < entries.length };
}
