/** The scheduler loads its optional modules by computed names, so an uploader looks for what would make it. */

const SIGNS: Record<string, RegExp> = {
  dstar_dover: /["'`[]dover["'`\]]/,
  dstar_edf: /["'`[]edf["'`\]]/,
  dstar_trace: /\btrace["']?\]?\s*[:=,}]/,
};

/** The optional modules that some code, without its comments, may cause to be loaded. */
export function optionalModulesFor(source: string): string[] {
  return Object.keys(SIGNS).filter((module) => SIGNS[module].test(source));
}
