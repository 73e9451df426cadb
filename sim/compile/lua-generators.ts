/**
 * typescript-to-lua's generators lack three things that a job needs: an error thrown in at a `yield`, answers passed on by
 * `yield*`, and a `yield` inside `try`, since Lua 5.1 cannot yield across `pcall`.
 */
import ts from "typescript";
import tstl from "typescript-to-lua";

/** A generator's `next` takes a second argument, which says that the first is an error. */
const HELPERS: Record<string, string> = {
  ____sent: `(value, isError)
    if isError then error(value, 0) end
    return value`,
  ____delegate: `(items)
    if not items.next then
        for _, item in ipairs(items) do coroutine.yield(item) end
        return
    end
    local result = items:next()
    while not result.done do result = items:next(coroutine.yield(result.value)) end
    return result.value`,
  ____pcall: `(body)
    local thread = coroutine.create(body)
    local function pass(isFine, ...)
        if coroutine.status(thread) == "dead" then return isFine, ... end
        return pass(coroutine.resume(thread, coroutine.yield(...)))
    end
    return pass(coroutine.resume(thread))`,
};

const call = (name: string, argument: tstl.Expression): tstl.Expression =>
  tstl.createCallExpression(tstl.createIdentifier(name), [argument]);

const yields = (node: ts.Node): boolean =>
  ts.isYieldExpression(node) || (!ts.isFunctionLike(node) && Boolean(ts.forEachChild(node, yields)));

export const generators: tstl.Plugin = {
  visitors: {
    [ts.SyntaxKind.YieldExpression]: (node, context) =>
      node.asteriskToken
        ? call("____delegate", context.transformExpression(node.expression!))
        : call("____sent", context.superTransformExpression(node)),
    [ts.SyntaxKind.TryStatement]: (node, context) => {
      const statements = context.superTransformStatements(node);
      if (!yields(node)) return statements;
      const [pcall, ours] = ["pcall", "____pcall"].map((name) => tstl.createIdentifier(name));
      return tstl.createDoStatement([tstl.createVariableDeclarationStatement(pcall, ours), ...statements]);
    },
  },
};

export function addHelpers(code: string): string {
  const used = Object.keys(HELPERS).filter((name) => code.includes(name));
  return used.map((name) => `local function ${name}${HELPERS[name]}\nend\n`).join("") + code;
}
