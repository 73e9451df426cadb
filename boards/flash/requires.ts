/** Finds, in an application's source, what it loads by a literal name, and which modules it adds itself. */
import { ANYTHING, type Shape, textOf, usageOf } from "../../sim/usage";
import type { Language } from "../modules";

export interface Load {
  /** Lua's `dofile` names a file, and `require` a module. */
  by: "require" | "dofile";
  name: string;
  line: number;
  /** Whether a failure is caught, or the call hangs on a condition. */
  guarded: boolean;
}

/** The modules that come of giving `value` to that place in Lua. */
function addedAt(path: string, value?: Shape): string[] {
  // typescript-to-lua keeps an application's imports in this table.
  if (path === "____modules") return [...(value?.fields.keys() ?? [])];
  if (/^package\.(loaders|searchers|path)\b/.test(path)) return [ANYTHING];
  const name = /^package\.(?:preload|loaded)\.(.+)/.exec(path)?.[1];
  return name && value?.value !== null ? [name] : [];
}

/** The modules and files that a call adds. */
function addedBy(path: string, [first, second]: Shape[], language: Language): string[] {
  const name = textOf(first);
  if (path.endsWith(".addCached")) return [name ?? ANYTHING];
  if (path === "table.insert" && first) return addedAt(first.path);
  if (name && path === "node.compile") return [name.replace(/\.lua$/, ".lc")];
  const writes =
    language === "js"
      ? path.endsWith(".write") && second
      : path === "file.putcontents" || (path.endsWith(".open") && /^[wa]/.test(textOf(second) ?? ""));
  return name && writes ? [name] : [];
}

/**
 * The source must be known to parse. `added` has names of modules and of files, and ANYTHING if the code computes one
 * or brings a loader of its own.
 */
export function scanRequires(source: Buffer, language: Language) {
  const { calls, assignments } = usageOf(source.toString(), language)!;
  const loads: Load[] = [];
  const added = assignments.flatMap(({ path, value }) => addedAt(path, value));
  for (const call of calls) {
    const isProtected = /^x?pcall$/.test(call.path);
    const by = isProtected ? (call.args[0]?.path ?? "") : call.path;
    const args = call.args.slice(Number(isProtected));
    const [name, guarded] = [textOf(args[0]), call.place.isGuarded || isProtected];
    if (name !== undefined && (by === "require" || (by === "dofile" && language === "lua")))
      loads.push({ by, name, line: call.line, guarded });
    else added.push(...addedBy(by, args, language));
  }
  return { loads, added };
}
