/** Finds, in an application's source, what it loads by a literal name, and which modules it adds itself. */
import { parse, type AnyNode } from "acorn";
import { ancestor } from "acorn-walk";
import luaparse, { type Node } from "luaparse";
import { childrenOf } from "../../sim/compile/lua-scopes";
import type { Language } from "../modules";

export interface Load {
  /** Lua's `dofile` names a file, and `require` a module. */
  by: "require" | "dofile";
  name: string;
  line: number;
  /** Whether a failure is caught, or the call hangs on a condition. */
  guarded: boolean;
}

export interface Requires {
  loads: Load[];
  /** Names of modules and of files. ANYTHING, if the code computes one or brings a loader of its own. */
  added: string[];
}

export const ANYTHING = "*";

export const parseJs = (code: string): AnyNode => parse(code, { ecmaVersion: 2022, locations: true });

function jsText(node: AnyNode | undefined): string | undefined {
  if (node?.type === "Literal" && typeof node.value === "string") return node.value;
  return node?.type === "TemplateLiteral" && node.quasis.length === 1 ? node.quasis[0].value.raw : undefined;
}

function guardsJs(parent: AnyNode, child: AnyNode): boolean {
  if (parent.type === "TryStatement") return child === parent.block && Boolean(parent.handler);
  if (parent.type === "IfStatement" || parent.type === "ConditionalExpression") return child !== parent.test;
  return parent.type === "SwitchCase" || (parent.type === "LogicalExpression" && child === parent.right);
}

function scanJs(code: string): Requires {
  const found: Requires = { loads: [], added: [] };
  ancestor(parseJs(code), {
    CallExpression({ callee, arguments: [first, second], loc }, _state, ancestors) {
      const name = jsText(first);
      const called = code.slice(callee.start, callee.end);
      if (called === "require" && name !== undefined) {
        const path = ancestors as AnyNode[];
        const guarded = path.slice(1).some((child, index) => guardsJs(path[index], child));
        found.loads.push({ by: "require", name, line: loc!.start.line, guarded });
      } else if (/\.addCached$/.test(called)) found.added.push(name ?? ANYTHING);
      else if (/\.write$/.test(called) && name && second) found.added.push(name);
    },
  });
  return found;
}

const luaText = (node: Node | undefined) => (node?.type === "StringLiteral" ? node.value : undefined);

/** Such as "package.preload.x", with ANYTHING for a part that is computed. */
function dotted(node: Node | undefined): string {
  if (node?.type === "Identifier") return node.name;
  if (node?.type === "MemberExpression") return `${dotted(node.base)}.${node.identifier.name}`;
  if (node?.type === "IndexExpression") return `${dotted(node.base)}.${luaText(node.index) ?? ANYTHING}`;
  return "";
}

/** The function and its arguments, or nothing if this is no call. */
function partsOf(node: Node): Node[] {
  if (node.type === "StringCallExpression") return [node.base, node.argument];
  return node.type === "CallExpression" ? [node.base, ...node.arguments] : [];
}

const isProtected = (node: Node) => /^x?pcall$/.test(dotted(partsOf(node)[0]));

function guardsLua(parent: Node, child: Node): boolean {
  if (parent.type === "IfClause") return child !== parent.condition;
  if (parent.type === "LogicalExpression") return child === parent.right;
  return /^Else/.test(parent.type) || (isProtected(parent) && child.type === "FunctionDeclaration");
}

function addedBy(target: Node | undefined, value: Node | undefined): string[] {
  const place = dotted(target);
  // typescript-to-lua keeps an application's imports in this table.
  if (place === "____modules" && value?.type === "TableConstructorExpression") {
    return value.fields.flatMap((field) => (field.type === "TableKey" && luaText(field.key)) || []);
  }
  if (/^package\.(loaders|searchers|path)\b/.test(place)) return [ANYTHING];
  const name = /^package\.(?:preload|loaded)\.(.+)/.exec(place)?.[1];
  return name && value?.type !== "NilLiteral" ? [name] : [];
}

function scanLua(code: string): Requires {
  const found: Requires = { loads: [], added: [] };
  function visit(node: Node, guarded: boolean): void {
    const [callee, first, second] = partsOf(node).slice(isProtected(node) ? 1 : 0);
    const [called, name] = [dotted(callee), luaText(first)];
    if ((called === "require" || called === "dofile") && name !== undefined) {
      found.loads.push({
        by: called,
        name,
        line: node.loc!.start.line,
        guarded: guarded || isProtected(node),
      });
    } else if (
      name &&
      (called === "file.putcontents" || (/\.open$/.test(called) && /^[wa]/.test(luaText(second) ?? "")))
    ) {
      found.added.push(name);
    } else if (name && called === "node.compile") found.added.push(name.replace(/\.lua$/, ".lc"));
    else if (called === "table.insert") found.added.push(...addedBy(first, undefined));
    else if (node.type === "FunctionDeclaration")
      found.added.push(...addedBy(node.identifier ?? undefined, node));
    else if (node.type === "AssignmentStatement") {
      found.added.push(...node.variables.flatMap((target, index) => addedBy(target, node.init[index])));
    }
    for (const child of childrenOf(node)) visit(child, guarded || guardsLua(node, child));
  }
  const options = {
    luaVersion: "5.3",
    locations: true,
    comments: false,
    encodingMode: "pseudo-latin1",
  } as const;
  visit(luaparse.parse(code, options), false);
  return found;
}

/** The source must be known to parse. */
export function scanRequires(source: Buffer, language: Language): Requires {
  return language === "js" ? scanJs(source.toString()) : scanLua(source.toString("latin1"));
}
