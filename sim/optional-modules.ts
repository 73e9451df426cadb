/** The scheduler loads its optional modules by computed names, so an uploader looks for what would make it. */

/** As a key of an object or a table. */
const field = (names: string): RegExp => new RegExp(`\\b(${names})["']?\\]?\\s*[:=,}]`);
const member = (names: string): RegExp =>
  new RegExp(`(?<!node|wifi|NRF)\\.\\s*(${names})\\b|\\[["'](${names})["']\\]`);

const SIGNS: Record<string, RegExp> = {
  dstar_dover: /["'`[]dover["'`\]]/,
  dstar_edf: /["'`[]edf["'`\]]/,
  dstar_triage: /["'`[]triage["'`\]]/,
  dstar_trace: field("trace"),
  dstar_critical: field("critical"),
  dstar_pins: field("debounce|shared"),
  dstar_timers: new RegExp(`${member("after|setPeriod").source}|${field("first").source}`),
  dstar_wait: new RegExp(`${member("sleep|wait").source}|${field("wait").source}`),
};

/** Whether any task may lack a cost or a deadline: that is, any whose definition does not plainly give both. */
function mayLearn(source: string): boolean {
  return [...source.matchAll(/(?<!\bnode)\.\s*task\b\s*\(?\s*/g)].some((call) => {
    const start = call.index + call[0].length;
    if (source[start] !== "{") return /\($/.test(call[0].trim());
    // Only the definition's own fields count, not those of an object in its `run`.
    let own = "";
    for (let at = start + 1, depth = 1; at < source.length && depth > 0; at++) {
      depth += source[at] === "{" ? 1 : source[at] === "}" ? -1 : 0;
      if (depth === 1) own += source[at];
    }
    return ["cost", "deadline"].some((name) => !new RegExp(`(^|[,;])\\s*${name}\\s*[:=]\\s*\\d`).test(own));
  });
}

/** The optional modules that some code, without its comments, may cause to be loaded. */
export function optionalModulesFor(source: string): string[] {
  const modules = Object.keys(SIGNS).filter((module) => SIGNS[module].test(source));
  if (mayLearn(source)) modules.push("dstar_learn");
  // Any capacity but a plain number up to 16.
  if (/\bcapacity["']?\]?\s*([,}]|[:=]\s*(?!\s|(1[0-6]|\d)\s*[,;}]))/.test(source))
    modules.push("dstar_trees");
  return modules;
}
