/** Fits the compiler's Lua to NodeMCU: within its limit on locals, with short names and no spare space. */
import luaparse from "luaparse";
import { edit, rangeOf, resolveScopes, type Edit, type Local } from "./lua-scopes";
import { shortName } from "./names";
import { spillLocals } from "./spill-lua";

const renaming = ({ mentions }: Local, name: string): Edit[] =>
  mentions.map((one) => [...rangeOf(one), name]);

function withUniqueNames(code: string): string {
  const edits = resolveScopes(code).locals.flatMap((local, index) => renaming(local, `v${index}`));
  return edit(code, edits);
}

/** Keeps library functions in locals, which spares their look-ups. */
function withLocalLibrary(code: string): string {
  const functions: string[] = [];
  const edits = resolveScopes(code).globals.flatMap((global): Edit[] => {
    const [from] = rangeOf(global);
    const name = /^(type|pcall|math\.\w+)\b/.exec(code.slice(from))?.[0];
    if (name && !functions.includes(name)) functions.push(name);
    return name ? [[from, from + name.length, `c${functions.indexOf(name)}`]] : [];
  });
  return functions.map((name, index) => `local c${index} = ${name}\n`).join("") + edit(code, edits);
}

/** A local may take an outer one's name, unless that one is mentioned where this one would hide it. */
function clashes(inner: Local, outer: Local): boolean {
  if (!inner.inScope.includes(outer)) return false;
  const [from, to] = [rangeOf(inner.mentions[0])[0], rangeOf(inner.scopeEnd)[1]];
  const isHidden = outer.mentions.some((mention) => rangeOf(mention)[0] > from && rangeOf(mention)[0] < to);
  // Lua would allow two parameters of one name, but a reader of a stack trace should not need to.
  return isHidden || outer.scopeEnd === inner.scopeEnd;
}

/** The most used locals get the shortest. */
function withShortNames(code: string): string {
  const byName: Local[][] = [];
  for (const local of resolveScopes(code).locals.sort((a, b) => b.mentions.length - a.mentions.length)) {
    const free = byName.find((named) => !named.some((one) => clashes(one, local) || clashes(local, one)));
    if (free) free.push(local);
    else byName.push([local]);
  }
  const edits = byName.flatMap((named, index) => named.flatMap((one) => renaming(one, shortName(index))));
  return edit(code, edits);
}

/** A space stays only where two tokens would otherwise read as one. */
function withoutSpace(code: string): string {
  const lexer = luaparse.parse(code, { wait: true });
  let joined = "";
  for (let token = lexer.lex(); token.value !== "<eof>"; token = lexer.lex()) {
    const text = code.slice(...token.range);
    joined += /\w\w|--|\d\./.test(joined.slice(-1) + text[0]) ? ` ${text}` : text;
  }
  return joined;
}

export const minifyLua = (code: string): string =>
  withoutSpace(withShortNames(spillLocals(withLocalLibrary(withUniqueNames(code)))));
