/**
 * Rewrites a program so that it tells the meter, `µ`, what Espruino would spend on it, following jsparse.c. What
 * the text decides is added up here, once; what depends on values is left to the meter. Lines keep their numbers.
 * No name on Espruino can hold a µ.
 */
import type { AnyNode, CallExpression, Function as FunctionNode, NewExpression } from "acorn";
import type { Meter } from "./meter";
import type { Terms } from "./prices";
import { RESULT, Scope } from "./scope";
import { childrenOf, isFunction, PricedSource } from "./source";

type Maybe = AnyNode | null | undefined;
type Write = (node: AnyNode) => string;

/** What leaving early passes through: the rest of a block, which is still scanned, or what stops a jump. */
type Exit = number | "loop" | "switch" | "try";

/** So many of a native's arguments are shown to the meter. */
const SHOWN = 4;

const hasFunction = (node: AnyNode): boolean =>
  childrenOf(node).some((one) => isFunction(one) || hasFunction(one));

export class Instrumenter {
  private readonly source: PricedSource;
  private readonly terms: Terms;
  private scope: Scope;
  private exits: Exit[] = [];
  /** Of the code that is being rewritten, which runs straight through: its time, and the blocks that it makes. */
  private cost = 0;
  private blocks = 0;
  /** Variables that hold a value for the meter, `µ0` and up: how many are in use, and the most in this function. */
  private held = 0;
  private mostHeld = 0;

  /** The scheduler has no `file`. */
  constructor(
    private readonly meter: Meter,
    text: string,
    private readonly file?: string,
  ) {
    this.terms = meter.terms;
    this.source = new PricedSource(text, this.terms);
    this.scope = meter.globals;
  }

  program(isModule: boolean): string {
    const { tree } = this.source;
    if (isModule) this.scope = new Scope(this.scope);
    if (isModule) for (const name of ["exports", "module"]) this.scope.declare(name);
    this.scope.gather(tree.body);
    // The other variables of the top level are members of the global object.
    const names = [...new Scope(undefined, true).gather(tree.body).variables.keys()];
    const code = this.statements(tree);
    return `${this.holders()}${isModule ? this.expose() : `µ.roots.push(${this.reader(names)});`}${code}`;
  }

  /** A call that charges for `write`'s code, and that code. */
  private measure(node: AnyNode, cost: number, write = () => ""): [charge: string, code: string] {
    const outer = [this.cost, this.blocks];
    [this.cost, this.blocks] = [cost, 0];
    const code = write();
    const line = this.meter.lineAt(this.file, node.loc!.start.line);
    const made = this.blocks > 0 && this.file ? `,µ.made(${this.blocks})` : "";
    const charge = `µ.run(${+(this.cost + this.blocks * this.terms.block).toFixed(2)},${line})${made}`;
    [this.cost, this.blocks] = outer;
    return [charge, code];
  }

  /** An expression that may not be executed, or may be again. */
  private branch(node: AnyNode, cost = 0): string {
    return `(${this.measure(node, cost, () => this.expression(node)).join()})`;
  }

  private within(scope: Scope, exit: Exit, write: () => string): string {
    const outer = this.scope;
    this.scope = scope;
    this.exits.push(exit);
    const code = write();
    this.exits.pop();
    this.scope = outer;
    return code;
  }

  private holding(count: number, write: (...names: string[]) => string): string {
    const names = Array.from({ length: count }, () => `µ${this.held++}`);
    this.mostHeld = Math.max(this.mostHeld, this.held);
    const code = write(...names);
    this.held -= count;
    return code;
  }

  private holders(): string {
    const names = Array.from({ length: this.mostHeld }, (_, index) => `µ${index}`);
    return names.length > 0 ? `var ${names};` : "";
  }

  private reader(names: string[], outer = 0): string {
    return `()=>[{${names.flatMap((name) => (name === RESULT ? [] : `${name}:()=>${name}`))}},${outer ? `µs${outer}` : ""}]`;
  }

  /** Lets the functions that are made in this scope show it to the count of memory. */
  private expose(): string {
    const { depth, variables } = this.scope;
    return `const µs${depth}=${this.reader([...variables.keys()], depth - 1)};`;
  }

  private find(name: string, at: number): void {
    const { meter, scope, terms } = this;
    if (!scope.has(name) && !meter.isBuiltIn(name)) meter.globals.declare(name);
    this.cost += terms.variable + scope.search(name, scope.home.depth > 0 ? at : Infinity, terms);
  }

  private function(node: AnyNode & FunctionNode): string {
    const { source, terms, exits, held, mostHeld, scope: outer } = this;
    const { body, params } = node;
    const statements = body.type === "BlockStatement" ? body.body : [];
    // A body that begins with `return` is kept as that expression alone.
    const first = statements[0];
    const result = node.expression ? body : first?.type === "ReturnStatement" ? first.argument : undefined;
    const size = result ? result.end - result.start : first ? statements.at(-1)!.end - first.start : 0;
    const names = params.map((parameter) => source.of(parameter));
    const id = this.meter.functions.push({
      text: source.of(node),
      size,
      names,
      depth: outer.depth,
      file: this.file,
      isCreate: !this.file && source.text.endsWith("exports.create=", node.start),
    });
    const links = (outer.depth + params.length) * terms.link;
    this.cost += (size > 0 ? terms.closure : terms.block) + size * terms.copy + links;

    this.scope = new Scope(outer);
    for (const parameter of params) if (parameter.type === "Identifier") this.scope.declare(parameter.name);
    if (!result) this.scope.declare(RESULT);
    this.scope.gather(statements);
    [this.exits, this.held, this.mostHeld] = [[], 0, 0];
    const entry = terms.call + params.length * terms.parameter + outer.depth * terms.link;
    const [charge, code] = this.measure(result ?? node, entry + (first && !result ? terms.body : 0), () => {
      if (!result) return this.statements(body).slice(1, -1);
      this.cost += source.read(result) + terms.descent;
      const value = this.expression(result);
      if (node.expression) return `return ${value}`;
      const { text } = source;
      return `${text.slice(body.start + 1, result.start)} ${value}${text.slice(result.end, body.end - 1)}`;
    });
    const answer = `if(µ.asks)return[${id - 1},${outer.depth ? `µs${outer.depth}` : ""}];`;
    const start = answer + this.holders() + (hasFunction(node) ? this.expose() : "");
    [this.scope, this.exits, this.held, this.mostHeld] = [outer, exits, held, mostHeld];
    return `${source.text.slice(node.start, body.start)}{${start}${charge};${code}}`;
  }

  private call(node: CallExpression | NewExpression): string {
    const { source, meter } = this;
    const { callee } = node;
    const isMethod = node.type === "CallExpression" && callee.type === "MemberExpression" && !callee.computed;
    this.cost += node.arguments.length * this.terms.argument;
    if (node.type === "NewExpression") this.cost += this.terms.construct;
    if (isMethod ? callee.object.type === "Super" : callee.type !== "Identifier") return this.parts(node);

    const shown = node.arguments.slice(0, SHOWN).filter((one) => one.type !== "SpreadElement");
    return this.holding(2 + shown.length, (native, receiver, ...values) => {
      const site = meter.siteFor(isMethod ? source.of(callee.property) : "", source.of(callee));
      const call = source.edit(node, (child) => {
        const value = values[shown.indexOf(child as never)];
        if (child !== callee) return value ? `${value}=${this.operand(child)}` : this.expression(child);
        if (!isMethod) return this.expression(child);
        const lookUp = `${native}=µ.method(${site},${receiver})`;
        const object: Write = (part) => `(${receiver}=${this.expression(part)},${lookUp},${receiver})`;
        return this.parts(callee, callee.object, object, source.of);
      });
      const checked = isMethod ? call : `(${native}=µ.callee(${site},${source.of(callee)}),${call})`;
      const line = meter.lineAt(this.file, node.loc!.start.line);
      return ` µ.called(${[checked, line, native, isMethod ? receiver : 0, ...values]})`;
    });
  }

  private readonly plain: Write = (node) => this.expression(node);

  /** Rewrites the `special` child with `write`, and the others with `rest`. */
  private parts(node: AnyNode, special?: Maybe, write = this.plain, rest = this.plain): string {
    return this.source.edit(node, (child) => (child === special ? write : rest)(child));
  }

  private operand(node: AnyNode): string {
    const code = this.expression(node);
    return node.type === "Identifier" || node.type === "MemberExpression" ? ` µ.read(${code})` : code;
  }

  /** Adds what it costs to execute `node`, beyond reading it. */
  private expression(node: AnyNode): string {
    const { source, terms, plain } = this;
    switch (node.type) {
      case "Identifier":
        if (node.name !== "undefined") this.find(node.name, node.start);
        break;
      case "Literal":
        this.cost +=
          typeof node.value === "string" ? terms.string + node.value.length * terms.copy : terms.number;
        break;
      case "TemplateLiteral":
        this.cost += terms.string + (node.end - node.start) * terms.template;
        for (const part of node.expressions) this.cost += terms.insert + source.read(part);
        return source.edit(node, (child) =>
          child.type === "TemplateElement" ? source.of(child) : `µ.piece((${this.expression(child)}))`,
        );
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return this.function(node);
      case "LogicalExpression": {
        const { left, right } = node;
        this.cost += terms.test;
        // A probe that listens to the scheduler must cost what no listener does.
        const isHook =
          !this.file && right.type === "CallExpression" && source.of(right.callee) === source.of(left);
        const free = isHook ? `µ.isProbe(${source.of(left)})?${source.of(right)}:` : "";
        return this.parts(node, right, () => `(${free}${this.branch(right)})`);
      }
      case "ConditionalExpression":
        this.cost += terms.test;
        return this.parts(node, node.test, plain, (child) => this.branch(child));
      case "MemberExpression": {
        const { object, property } = node;
        if (object.type === "Super") return source.of(node);
        if (node.computed) {
          return this.holding(1, (list) => {
            const key = () => `µ.index(${list},(${this.operand(property)}))`;
            return this.parts(node, object, () => `(${list}=${plain(object)})`, key);
          });
        }
        const site = this.meter.siteFor(source.of(property));
        return this.parts(node, object, () => `(µ.member(${site},${plain(object)}))`, source.of);
      }
      case "BinaryExpression":
        this.cost += terms.operator;
        if (node.operator !== "+") return source.edit(node, (child) => this.operand(child));
        return ` µ.sum(${source.edit(node, (child) => ` µ.piece(${this.operand(child)})`)})`;
      case "UnaryExpression":
        this.cost += node.operator === "!" ? terms.not : node.operator === "void" ? 0 : terms.operator;
        break;
      case "UpdateExpression":
        this.cost += terms.update;
        break;
      case "AssignmentExpression":
        this.cost += terms.assign + (node.operator === "=" ? 0 : terms.operator);
        if (node.operator !== "+=") return this.parts(node, node.right, (child) => this.operand(child));
        return ` µ.appended(${this.parts(node, node.right, (child) => `µ.piece(${this.operand(child)})`)})`;
      case "ArrayExpression":
        this.blocks += 1 + node.elements.length;
        break;
      case "ObjectExpression":
        this.blocks += 1 + node.properties.length;
        this.cost += (node.properties.length ** 2 / 2) * terms.compare;
        break;
      case "Property":
      case "MethodDefinition":
      case "PropertyDefinition":
        if (!node.value) return source.of(node);
        this.cost += terms.field + source.parse(node.value);
        return this.parts(node, node.value, plain, source.of);
      case "CallExpression":
      case "NewExpression":
        return this.call(node);
      // Espruino has none of these.
      case "ChainExpression":
      case "TaggedTemplateExpression":
      case "MetaProperty":
      case "ObjectPattern":
      case "ArrayPattern":
      case "StaticBlock":
        return source.of(node);
      case "VariableDeclarator":
        this.cost += node.init ? terms.assign : 0;
        if (this.scope.home.depth > 0 && !this.exits.includes("loop")) this.cost += terms.declare;
        break;
    }
    return this.parts(node);
  }

  private statements(block: AnyNode): string {
    const { source } = this;
    return source.edit(block, (child) =>
      this.within(this.scope, source.scan(child.end, block.end), () => this.statement(child)),
    );
  }

  /** The body of a branch or a loop. `cost` is paid on the way in. */
  private body(node: AnyNode, cost: number): string {
    return node.type === "BlockStatement" ? this.statement(node, cost) : `{${this.statement(node, cost)}}`;
  }

  private statement(node: AnyNode, cost = 0): string {
    const { source, terms } = this;
    if (node.type === "BlockStatement") {
      const scope = this.scope.block(node.body);
      const isNew = scope !== this.scope;
      const braces = source.scan(node.start, node.start + 1) + source.scan(node.end - 1, node.end);
      const [charge] = this.measure(node, cost + braces + terms.statement + (isNew ? terms.lexical : 0));
      return this.within(scope, 0, () => {
        const exposed = isNew && hasFunction(node) ? this.expose() : "";
        return `{${exposed}${charge};${this.statements(node).slice(1)}`;
      });
    }
    const [charge, code] = this.measure(node, cost + source.read(node), () => this.execute(node));
    return `;${charge};${code}`;
  }

  /** Adds what it costs to execute a statement, less the reading of the parts that pay for their own. */
  private execute(node: AnyNode): string {
    const { source, terms } = this;
    const apart = (...parts: Maybe[]) => parts.forEach((part) => (this.cost -= source.read(part)));
    const leave = (...stops: Exit[]) => {
      const from = this.exits.findLastIndex((exit) => stops.includes(exit));
      for (const exit of this.exits.slice(from + 1)) if (typeof exit === "number") this.cost += exit;
    };
    switch (node.type) {
      case "IfStatement": {
        const { test, consequent, alternate } = node;
        apart(consequent, alternate);
        this.cost += terms.test;
        const arm: Write = (one) => this.body(one, source.read(one === alternate ? consequent : alternate));
        const code = this.parts(node, test, this.plain, arm);
        return alternate ? code : `${code}else ${this.measure(node, source.read(consequent))[0]};`;
      }
      case "ForStatement":
      case "WhileStatement":
      case "DoWhileStatement":
      case "ForInStatement":
      case "ForOfStatement": {
        const head = "left" in node ? node.left : "init" in node ? node.init : undefined;
        const repeated: Maybe[] = ["test" in node ? node.test : null, "update" in node ? node.update : null];
        const scope = this.scope.block(head ? [head] : []);
        const isNew = scope !== this.scope;
        const turn =
          terms.seek + (node.type === "ForInStatement" ? terms.key : "left" in node ? terms.iterate : 0);
        // The first pass finds where the body ends. Only a loop over elements makes a pass just for that.
        const skip = "left" in node ? 0 : source.read(node.body);
        apart(repeated[0]);
        this.cost += (isNew ? terms.lexical : 0) - skip;
        return this.holding(1, (hasRun) => {
          const loop = this.within(scope, "loop", () =>
            source.edit(node, (child) => {
              if (repeated.includes(child)) return this.branch(child, source.read(child) + terms.seek);
              if (child !== node.body) return this.expression(child);
              return `{${isNew && hasFunction(node) ? this.expose() : ""}${hasRun}=1;${this.statement(child, turn)}}`;
            }),
          );
          return `${hasRun}=0;${loop};if(!${hasRun})${this.measure(node, skip)[0]};`;
        });
      }
      case "SwitchStatement":
        // Every case is tested and read, whichever runs.
        return source.edit(node, (clause) => {
          if (clause.type !== "SwitchCase") return this.expression(clause);
          if (clause.test) this.cost += terms.operator + terms.test;
          const unread: Write = (child) => this.statement(child, -source.read(child));
          return this.within(this.scope, "switch", () => this.parts(clause, clause.test, this.plain, unread));
        });
      case "TryStatement":
        apart(node.block, node.finalizer);
        return source.edit(node, (child) => {
          // Settling throws again if the board has halted, which no code outlives.
          if (child === node.finalizer) return `{µ.settle();${this.statement(child)}}`;
          if (child.type !== "CatchClause")
            return this.within(this.scope, "try", () => this.statement(child));
          const scope = new Scope(this.scope, true);
          if (child.param?.type === "Identifier") scope.declare(child.param.name);
          const head = source.text.slice(child.start, child.body.start);
          const handler = () =>
            `${this.expose()}${this.statement(child.body, terms.catch - source.read(child.body))}`;
          return `${head}{µ.settle();${this.within(scope, 0, handler)}}`;
        });
      case "ReturnStatement":
        this.cost += terms.assign + this.scope.search(RESULT, node.start, terms);
        leave();
        break;
      case "ThrowStatement":
        leave("try");
        break;
      case "BreakStatement":
        leave("loop", "switch");
        return source.of(node);
      case "ContinueStatement":
        leave("loop");
        return source.of(node);
      case "FunctionDeclaration":
        this.cost += terms.declare + terms.assign;
        return this.function(node);
      case "LabeledStatement":
      case "WithStatement":
        return source.of(node);
    }
    return this.parts(node);
  }
}
