/** Espruino's scopes: linked lists of variables, searched by name from the innermost outwards. */
import type { AnyNode } from "acorn";
import type { Terms } from "./prices";
import { childrenOf, isFunction } from "./source";

/** Where a function keeps its result while it runs. */
export const RESULT = "\xffrtn";

export class Scope {
  /** In the order in which they are made, each with its place in the source. */
  readonly variables = new Map<string, number>();
  /** How many scopes are searched before the global one. */
  readonly depth: number;

  constructor(
    readonly outer?: Scope,
    readonly isBlock = false,
  ) {
    this.depth = outer ? outer.depth + 1 : 0;
  }

  /** Where `var` declares. */
  get home(): Scope {
    return this.isBlock ? this.outer!.home : this;
  }

  declare(name: string, at = -1): void {
    if (!this.variables.has(name)) this.variables.set(name, at);
  }

  /** Adds what these statements declare, and unless this is a block, the `var`s of the blocks inside. */
  gather(nodes: AnyNode[], isInner = false): this {
    for (const node of nodes) {
      if (node.type === "VariableDeclaration" && (node.kind === "var" ? !this.isBlock : !isInner)) {
        for (const { id } of node.declarations) if (id.type === "Identifier") this.declare(id.name, id.start);
      } else if (node.type === "FunctionDeclaration" || node.type === "ClassDeclaration") {
        if (isFunction(node) ? !this.isBlock : !isInner) this.declare(node.id!.name, node.start);
      } else if (!this.isBlock && !isFunction(node)) this.gather(childrenOf(node), true);
    }
    return this;
  }

  /** A block has a scope only if it declares with `let` or `const`. */
  block(nodes: AnyNode[]): Scope {
    const scope = new Scope(this, true).gather(nodes);
    return scope.variables.size > 0 ? scope : this;
  }

  has(name: string): boolean {
    return this.variables.has(name) || (this.outer?.has(name) ?? false);
  }

  /** The cost of finding a name that is used at `at`, or of failing to. Nothing is hoisted. */
  search(name: string, at: number, terms: Terms): number {
    let passed = 0;
    for (const [other, declared] of this.variables) {
      if (declared <= at) passed++;
      if (other === name) return terms.scope + passed * terms.hop;
    }
    const beyond = this.outer?.search(name, this.isBlock ? at : Infinity, terms) ?? terms.builtIn;
    return terms.scope + passed * terms.hop + beyond;
  }
}
