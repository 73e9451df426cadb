/** Imports the threads of a use case for rt-app, the Linux workload generator. Its times are microseconds. */
import { parseTree, printParseErrorCode, type Node, type ParseError } from "jsonc-parser";
import type { Microseconds } from "../model";
import { fixedColumns } from "./columns";
import { syntaxError } from "./json";
import { LIMITS } from "./limits";
import { lineFinder, type Source } from "./source";
import { Table, type Imported, type Row } from "./table";
import { PRIORITY_ADVICE } from "./unused";
import { formatNumber, listOf, quote, quoteSome } from "./wording";

/** rt-app knows an event by how its key starts, so that a thread can have `run0` and `run1`. */
const LACKING: [RegExp, string][] = [
  [/^(lock|unlock)/, "mutexes"],
  [/^(wait|signal|broad|sync)/, "condition variables"],
  [/^(suspend|resume)/, "threads that wake one another"],
  [/^barrier/, "barriers"],
  [/^sem_/, "semaphores"],
  [/^fork/, "threads that start others"],
  [/^(mem(?!bind)|iorun)/, "memory and I/O loads"],
];
const SLEEPS = 'uses "sleep", and waiting for a time after running is not supported';
const EVENT = /^(run|timer|sleep|yield)/;
const SETTING =
  /^(instance|delay|loop|phases|policy|priority|cpus|dl-(runtime|period|deadline)|exec|period|deadline|value|critical)$/;

const TIMES = { cost: "run", period: "period", deadline: "deadline", offset: "delay" };
const COLUMNS = fixedColumns({ name: "name", ...TIMES, value: "value", critical: "critical" }, "us");

/** A key and its value. A key may repeat, and the order of events matters. */
interface Entry {
  key: string;
  /** The key as written. */
  name: string;
  node?: Node;
  offset: number;
}

interface Timing {
  cost: number;
  period: number;
  deadline?: number;
  /** From the thread's start to its first job. */
  wait: number;
  jobs: number;
}

const entriesOf = (node?: Node): Entry[] =>
  (node?.type === "object" ? node.children! : []).map(({ children, offset }) => {
    const name = String(children![0].value);
    return { key: name.trim().toLowerCase(), name, node: children![1], offset };
  });

const find = (entries: Entry[], key: string) => entries.findLast((entry) => entry.key === key);
const inside = (entries: Entry[], key: string) => entriesOf(find(entries, key)?.node);
const textOf = (entries: Entry[], key: string) => String(find(entries, key)?.node?.value ?? "").trim();

const phasesOf = (thread: Entry) =>
  inside(entriesOf(thread.node), "phases").map(({ node }) => entriesOf(node));

class UseCase {
  /** How many threads use each timer that is not a thread's own. */
  private readonly timerUsers = new Map<string, number>();
  private readonly unused = new Set<string>();
  /** Threads by what was left out of them. */
  private readonly omissions = new Map<string, string[]>();

  constructor(
    readonly lineOf: (offset: number) => number,
    private readonly source: Source,
    private readonly defaultPolicy: string,
  ) {}

  /** A whole number, which may be -1 only where that means "for ever". */
  number(entry: Entry | undefined, least = 0): number | undefined {
    if (!entry) return undefined;
    const written = String(entry.node?.value ?? "").trim();
    if (written && Number.isInteger(Number(written)) && Number(written) >= least) return Number(written);
    const cause = `${quote(entry.name)} must be a whole number of at least ${least}`;
    throw this.source.error(cause, this.lineOf(entry.offset));
  }

  private loops(entries: Entry[], fallback: number): number {
    const loops = this.number(find(entries, "loop"), -1) ?? fallback;
    return loops === -1 ? Infinity : loops;
  }

  private omit(what: string, { name }: Entry): void {
    if (!this.omissions.has(what)) this.omissions.set(what, []);
    this.omissions.get(what)!.push(name);
  }

  private lacking(thread: Entry, what: string, at = thread): Error {
    const cure = "only a run with a timer, or deadline parameters, can be read";
    return this.source.error(`thread ${quote(thread.name)} ${what}: ${cure}`, this.lineOf(at.offset));
  }

  private survey(thread: Entry, entries: Entry[]): void {
    for (const entry of entries) {
      const feature = LACKING.find(([pattern]) => pattern.test(entry.key))?.[1];
      if (feature)
        throw this.lacking(thread, `uses ${quote(entry.name)}, and ${feature} are not supported`, entry);
      if (!EVENT.test(entry.key) && !SETTING.test(entry.key)) this.unused.add(entry.name);
    }
    if (find(entries, "priority")) this.omit(`"priority" is not used: ${PRIORITY_ADVICE}`, thread);
  }

  /** One round of events as a job, or else what they do that a job cannot. */
  private cycle(events: Entry[]): Omit<Timing, "jobs"> | string {
    const called = (start: string) => events.filter(({ key }) => key.startsWith(start));
    if (called("sleep").some((sleep) => this.number(sleep))) return SLEEPS;
    const [timer, ...moreTimers] = called("timer");
    if (moreTimers.length > 0) return "has several timers in one round, which is not supported";
    const period = this.number(find(entriesOf(timer?.node), "period"));
    if (!period) return "has no timer with a period, and running without pause is not supported";
    const runs = called("run").filter((run) => this.number(run));
    if (runs.length === 0) return 'has no "run"';
    const cost = runs.reduce((sum, run) => sum + this.number(run)!, 0);
    return { cost, period, wait: timer.offset < runs[0].offset ? period : 0 };
  }

  /** Phases that all do the same, or that run once each and so make one round. */
  private timedRuns(own: Entry[], phases: Entry[][]): Timing | string {
    const rounds = this.loops(own, Infinity);
    if (phases.length === 0) phases = [own.filter(({ key }) => key !== "loop")];
    const loops = phases.map((phase) => this.loops(phase, 1));
    const whole = loops.every((count) => count === 1) ? this.cycle(phases.flat()) : "";
    if (typeof whole === "object") return { ...whole, jobs: rounds };
    const cycles = phases.map((phase) => this.cycle(phase));
    const [first] = cycles;
    if (typeof first === "string") return cycles.includes(SLEEPS) ? SLEEPS : first;
    if (new Set(cycles.map((cycle) => JSON.stringify(cycle))).size > 1) {
      return 'has "phases" that differ, and a load that changes is not supported';
    }
    return { ...first, jobs: rounds && rounds * loops.reduce((sum, count) => sum + count, 0) };
  }

  /** What SCHED_DEADLINE grants. Under another policy the same keys mean something else, or nothing. */
  private reservation(thread: Entry, own: Entry[], phases: Entry[][]): Timing | undefined {
    const all = [...own, ...phases.flat()];
    const settings = all.filter(({ key }) => /^(dl-|policy$)/.test(key));
    const policy = textOf(all, "policy") || this.defaultPolicy;
    if (!settings.some(({ key, node }) => key === "policy" && node?.value === "SCHED_DEADLINE")) {
      if (policy ? policy.toUpperCase() !== "SCHED_DEADLINE" : !find(all, "dl-period")) return undefined;
    }
    const changed = settings.find(({ key, node }) => node?.value !== find(settings, key)!.node?.value);
    if (changed && phases.length > 1) {
      const what = `changes ${quote(changed.name)} between "phases", which is not supported`;
      throw this.lacking(thread, what, changed);
    }
    // Old files leave out the "dl-".
    const parameter = (key: string) =>
      this.number(find(all, `dl-${key}`)) || this.number(find(own, key)) || undefined;
    const cost = parameter("runtime");
    if (!cost) return undefined;
    const period = parameter("period") ?? cost;
    return { cost, period, deadline: parameter("deadline") ?? period, wait: 0, jobs: Infinity };
  }

  /** The first versions of rt-app had no events: a thread gave its "exec" and its "period". */
  private firstGrammar(thread: Entry, own: Entry[]): Timing {
    const [cost, period, deadline] = ["exec", "period", "deadline"].map((key) => this.number(find(own, key)));
    if (cost && period && !find(own, "phases"))
      return { cost, period, deadline, wait: 0, jobs: this.loops(own, Infinity) };
    throw this.lacking(thread, 'has an "exec" without a "period", or with "phases"');
  }

  timing(thread: Entry, instances: number): Timing {
    const own = entriesOf(thread.node);
    const phases = phasesOf(thread);
    const all = [...own, ...phases.flat()];
    this.survey(thread, all);
    if (find(all, "exec")) return this.firstGrammar(thread, own);
    const runs = this.timedRuns(own, phases);
    const reserved = this.reservation(thread, own, phases);
    if (typeof runs === "string") {
      if (!reserved) throw this.lacking(thread, runs);
      if (all.some(({ key }) => EVENT.test(key)))
        this.omit("events are not used, and each job takes all of dl-runtime", thread);
      return reserved;
    }
    const timers = all
      .filter(({ key }) => key.startsWith("timer"))
      .map(({ node }) => textOf(entriesOf(node), "ref"));
    for (const timer of new Set(timers.filter((name) => !name.startsWith("unique")))) {
      this.timerUsers.set(timer, (this.timerUsers.get(timer) ?? 0) + instances);
    }
    if (reserved && (runs.cost > reserved.cost || runs.period < reserved.period)) {
      this.omit("the run asks for more than dl-runtime grants, and throttling is not modelled", thread);
    }
    if (!reserved && all.some(({ key }) => /^(dl-)?deadline$/.test(key))) {
      this.omit("a deadline is not used, because the policy is not SCHED_DEADLINE with a dl-runtime", thread);
    }
    return { ...runs, deadline: reserved?.deadline };
  }

  /** The only one that a thread, in any of its phases, may run on. */
  processorOf(thread: Entry): string | undefined {
    const lists = [entriesOf(thread.node), ...phasesOf(thread)].flat().filter(({ key }) => key === "cpus");
    const cpus = lists.flatMap(({ node }) => node?.children ?? []);
    const [first, ...others] = new Set(cpus.map(({ value }) => `${value}`));
    if (others.length === 0) return first;
    this.omit('"cpus" is not used: everything runs on one processor', thread);
    return undefined;
  }

  report(): void {
    const { source, unused } = this;
    for (const [what, names] of this.omissions) {
      const more = names.length > 3 ? [`${formatNumber(names.length - 3)} more`] : [];
      source.leaveOut(`in ${listOf([...names.slice(0, 3).map(quote), ...more])}, ${what}`);
    }
    const timers = 'each thread has a timer of its own, though rt-app shares one whose "ref" is not "unique"';
    if ([...this.timerUsers.values()].some((users) => users > 1)) source.leaveOut(timers);
    if (unused.size > 0) source.note(`not used: ${quoteSome([...unused]).join(", ")}`);
  }
}

/** `asked` is the user's own end for the run, which replaces the file's duration. */
export function readRtApp(text: string, source: Source, asked?: Microseconds): Imported {
  if (text.length > LIMITS.treeCharacters)
    throw source.overLimit(LIMITS.treeCharacters, "characters for rt-app");
  const errors: ParseError[] = [];
  const top = entriesOf(parseTree(text, errors, { allowTrailingComma: true }));
  // rt-app's preprocessor allows a bare "suspend", which is better refused for what it means.
  const isBareKey = ({ error }: ParseError) => printParseErrorCode(error) === "ColonExpected";
  if (!errors.every(isBareKey)) throw syntaxError(text, errors[0], source);
  const global = inside(top, "global");
  const threads = inside(top, "tasks");
  const isOwnKey = ({ key }: Entry) =>
    EVENT.test(key) || /^(phases$|exec$|dl-)/.test(key) || LACKING.some(([pattern]) => pattern.test(key));
  if (!find(top, "global") && !threads.some(({ node }) => entriesOf(node).some(isOwnKey))) {
    throw source.error('"tasks" must be a list, unless it holds the threads of rt-app');
  }

  const useCase = new UseCase(lineFinder(text), source, textOf(global, "default_policy"));
  const seconds = useCase.number(find(global, "duration"), -1) ?? -1;
  const until = asked ?? (seconds > 0 ? seconds * 1e6 : undefined);
  const rows: Row[] = [];
  let listedJobs = 0;
  for (const thread of threads) {
    const own = entriesOf(thread.node);
    const instances = useCase.number(find(own, "instance")) ?? 1;
    if (instances === 0) continue;
    if (rows.length + instances > LIMITS.tasks) throw source.overLimit(LIMITS.tasks, "tasks");
    const line = useCase.lineOf(thread.offset);
    const { cost, period, deadline = period, wait, jobs } = useCase.timing(thread, instances);
    const offset = (useCase.number(find(own, "delay")) ?? 0) + wait;
    const stopsEarly = offset + jobs * period < (until ?? Infinity);
    if (stopsEarly && (listedJobs += jobs * instances) > LIMITS.listedJobs) {
      const cause = `the loops make over ${formatNumber(LIMITS.listedJobs)} jobs`;
      throw source.error(`${cause}: give a shorter --until`, line);
    }
    const releases = stopsEarly ? Array.from({ length: jobs }, (_, job) => offset + job * period) : undefined;
    const processor = useCase.processorOf(thread);
    for (let instance = 0; instance < instances; instance++) {
      const name = instances > 1 ? `${thread.name}-${instance}` : thread.name;
      const cells = [name, cost, period, deadline, offset, textOf(own, "value"), textOf(own, "critical")];
      rows.push({ line, columns: COLUMNS, cells, processor, releases });
    }
  }
  if (errors.length > 0) throw syntaxError(text, errors[0], source);
  if (rows.length === 0) throw source.error('there is no thread in "tasks"');
  useCase.report();
  return { table: new Table(source, rows), until };
}
