/** The slips that an application's source shows, without running it. A variable is followed by its name alone. */
import type { Language } from "../local-modules";
import { textOf, type Usage, usageOf } from "../usage";
import { KNOWN, locate, type Note, SLIPS, unknownName } from "./wording";

const CALLS = "task release every after watch setPeriod cancel stop stats sleep wait idleFor".split(" ");
/** Which argument of each call is its record. */
const RECORDS = { create: 0, task: 0, every: 3, watch: 4 };

function* slipsIn({ assignments, calls }: Usage): Generator<Note> {
  const [modules, schedulers] = [new Set(["require(dstar)"]), new Set<string>()];
  const isScheduler = (path: string) =>
    schedulers.has(path) || (modules.has(path.replace(/\.create\(\)$/, "")) && !modules.has(path));
  for (const { path, value } of assignments) {
    if (modules.has(value.path)) modules.add(path);
    else if (isScheduler(value.path)) schedulers.add(path);
  }

  let created = 0;
  for (const { name = "", path, line, hasColon, args, place } of calls) {
    const owner = path.slice(0, -name.length - 1);
    if (!(name === "create" ? modules.has(owner) : CALLS.includes(name) && isScheduler(owner))) continue;
    // A callback's `s` is often a socket.
    if (place.functions.some(({ parameters }) => parameters?.some(({ name }) => name === owner))) continue;
    if (hasColon) yield { text: SLIPS.colon(name), line };
    if (name === "create" && place.isCertain && ++created > 1) yield { text: SLIPS.second(), line };
    const taker = name as keyof typeof RECORDS;
    const fields = args[RECORDS[taker]]?.fields;
    const early = [...((!fields && args[RECORDS[taker] - 1]?.fields.keys()) || [])];
    if (early.length > 0 && early.every((key) => KNOWN[taker].includes(key)))
      yield { text: SLIPS.early(name), line };
    if (!fields) continue;
    for (const [key, { line }] of fields) {
      const text = unknownName(taker, key);
      if (text) yield { text, line };
    }
    // A task with neither of these ignores what its run returns.
    if (taker !== "task" || !(fields.has("cost") || fields.has("steps"))) continue;
    const task = fields.has("name") ? textOf(fields.get("name")) : "task";
    const results = fields
      .get("run")
      ?.returns?.map(({ value, type = typeof value, line }) => ({ type, line }));
    const result = results?.find(({ type }) => type === "number" || type === "string");
    if (result && task !== undefined) yield { text: SLIPS.returned(task, result.type), line: result.line };
  }
}

/** In order of line. Code that does not parse has none: that is for the syntax checks to report. */
export function slipsInSource(code: string, language: Language): Note[] {
  const usage = usageOf(code, language);
  return usage ? [...slipsIn(usage)].sort((a, b) => a.line - b.line) : [];
}

/** As whole lines for the user. */
export const findSlips = (code: string, file: string, language: Language): string[] =>
  slipsInSource(code, language).map((note) => locate(file, note));
