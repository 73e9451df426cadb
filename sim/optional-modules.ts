/**
 * The scheduler loads its optional modules by computed names, so an uploader looks for what would make it. A module
 * too many costs a little flash, and one too few is a crash, so whatever is in doubt is included.
 */
import { Few } from "../firmware/policies/pool";
import { usageOf, type Shape, type Usage } from "./usage";

/** Firmware modules that have members of the same names as the scheduler's. */
const NOT_A_SCHEDULER = ["node", "wifi", "NRF"];
const POLICIES = ["dstar", "triage", "dover", "edf"];

const membersNamed = (usage: Usage, name: string): Usage["members"] =>
  usage.members.filter((member) => member.name === name && !NOT_A_SCHEDULER.includes(member.owner ?? ""));

const uses = (usage: Usage, name: string): boolean =>
  membersNamed(usage, name).length > 0 || usage.strings.has(name);

const valuesOf = (usage: Usage, name: string): Shape[] =>
  usage.fields.filter((field) => field.name === name).map(({ value }) => value);

const sets = (usage: Usage, name: string): boolean =>
  usage.strings.has(name) ||
  valuesOf(usage, name).some((value) => value.kind !== "literal" || value.value !== false);

/** Whether a function may get arguments of which `holds` is true. One that is passed around may get any. */
function mayGet(usage: Usage, name: string, holds: (args: Shape[]) => boolean): boolean {
  return (
    membersNamed(usage, name).some(({ isCalled }) => !isCalled) ||
    usage.calls.some((call) => call.name === name && (call.isSpread || holds(call.args)))
  );
}

/** As when `create` gets options that are read from a file. */
const hasUnseenOptions = (usage: Usage): boolean =>
  usage.strings.has("dstar") &&
  usage.calls.some(({ name, args: [options] }) => name === "create" && options?.kind === "computed");

function mayChoose(usage: Usage, policy: string): boolean {
  // "dstar" is also the name of the module, so it does not show what a variable holds.
  const isNamed = POLICIES.some((name) => name !== "dstar" && usage.strings.has(name));
  const isUnseen = ({ kind }: Shape): boolean => kind === "computed" || (kind === "variable" && !isNamed);
  return usage.strings.has(policy) || valuesOf(usage, "policy").some(isUnseen) || hasUnseenOptions(usage);
}

const givesCost = (definition: Shape | undefined): boolean =>
  definition?.kind === "record" && !definition.isOpen && definition.fields.get("cost")?.kind === "literal";

/** The policy that every scheduler is given, if that can be told. */
function onlyPolicy(usage: Usage): unknown {
  const policies = valuesOf(usage, "policy").map((one) => one.kind === "literal" && one.value);
  const created = usage.calls.filter(({ name, args }) => name === "create" && args.length > 0);
  return policies.length >= created.length && new Set(policies).size === 1 && policies[0];
}

function mayNeedTrees(usage: Usage): boolean {
  const isLarge = (capacity: Shape): boolean =>
    capacity.kind !== "literal" || Number(capacity.value) > Few.Jobs;
  return onlyPolicy(usage) !== "triage" && valuesOf(usage, "capacity").some(isLarge);
}

const SIGNS: Record<string, (usage: Usage) => boolean> = {
  dstar_dover: (usage) => mayChoose(usage, "dover"),
  dstar_edf: (usage) => mayChoose(usage, "edf"),
  dstar_triage: (usage) => mayChoose(usage, "triage"),
  dstar_trace: (usage) => sets(usage, "trace") || hasUnseenOptions(usage),
  dstar_figures: (usage) => mayGet(usage, "release", (args) => args.length > 2),
  dstar_pins: (usage) => uses(usage, "watch"),
  dstar_edges: (usage) => mayGet(usage, "watch", (args) => args.length > 4),
  dstar_sources: (usage) => sets(usage, "times") || mayGet(usage, "cancel", (args) => args.length > 1),
  dstar_least: (usage) => sets(usage, "atLeast"),
  dstar_watchdog: (usage) => sets(usage, "watchdog"),
  dstar_idle: (usage) => uses(usage, "idleFor"),
  dstar_timers: (usage) => uses(usage, "after") || uses(usage, "setPeriod"),
  // On Lua, `then` shows that TypeScript has brought its promises.
  dstar_wait: (usage) => ["sleep", "wait", "then"].some((name) => uses(usage, name)) || sets(usage, "wait"),
  dstar_stats: (usage) => uses(usage, "stats"),
  dstar_learn: (usage) => mayGet(usage, "task", ([definition]) => !givesCost(definition)),
  dstar_trees: (usage) => mayNeedTrees(usage) || hasUnseenOptions(usage),
};

/** Whatever the code shows: `monitor` asks for statistics, a step may return a promise, and Lua's `create` needs its setup. */
export const ALWAYS_PROVIDED = { js: ["dstar_stats", "dstar_wait"], lua: ["dstar_setup", "dstar_stats"] };

/** The optional modules that some JavaScript or Lua shows signs of loading. */
export function optionalModulesFor(...code: Parameters<typeof usageOf>): string[] {
  const usage = usageOf(...code);
  return Object.keys(SIGNS).filter((module) => !usage || SIGNS[module](usage));
}
