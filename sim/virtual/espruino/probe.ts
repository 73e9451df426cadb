/** Wraps `create`, to see every job and to make its steps take time. dstar_probe.lua is its twin. */
import type { Options, Scheduler, Source, Task, TaskDefinition, TraceListener } from "../../../firmware/api";
import type { TraceModule } from "../../../firmware/extensions";
import type { Monitor, Plan } from "../plan";
import type { VirtualEspruino } from "./board";
import { chargeOverhead } from "./overhead";

/** Times are in ms. */
interface Live {
  cost: number;
  spent: number;
}

/** A job that goes on for this many steps is taken to be overrunning. */
const ENDLESS = 1000;

export class Probe {
  readonly tasks: { name: string; task: Task; scheduler: Scheduler }[] = [];
  readonly schedulers: Scheduler[] = [];
  /** Jobs that have been released and have not ended. */
  alive = 0;
  private readonly sources: (() => void)[] = [];
  private closed = false;
  /** The application's own trace option, while `create` runs. */
  private ownTrace: Options["trace"];

  /** With `timed` false, steps take only the time that they spend themselves. */
  constructor(
    private readonly board: VirtualEspruino,
    private readonly plan: Plan,
    private readonly monitor: Monitor,
    private readonly timed = true,
  ) {
    const dstar = board.require<{ create(options?: Options): Scheduler }>("dstar");
    const { create } = dstar;
    dstar.create = (options) => this.create(create, options);

    // The real module serves both traces, so the application's ring or listener behaves as on a board.
    const trace = board.require<TraceModule>("dstar_trace");
    const createTrace = trace.create;
    trace.create = (listener, ...rest) => {
      const ours = createTrace(listener, ...rest);
      if (!this.ownTrace) return ours;
      const theirs = createTrace(this.ownTrace, ...rest);
      return (...event) => (ours(...event), theirs(...event));
    };
  }

  /** Ends every source, and ignores later releases. */
  close(): void {
    this.closed = true;
    for (const cancel of this.sources.splice(0)) cancel();
  }

  /** What is not a number is passed on, for the scheduler to refuse. */
  private scaled<Amount>(amount: Amount): Amount {
    return typeof amount === "number" ? ((amount * this.plan.scale) as Amount) : amount;
  }

  private create(create: (options?: Options) => Scheduler, given: Options = {}): Scheduler {
    if (typeof given !== "object") return create(given);
    const { board, plan, monitor } = this;
    const index = this.schedulers.length;
    const live = new Map<number, Live>();
    let running: Live;
    const trace: TraceListener = (event, clock, job, name, first, second, third) => {
      if (event === "released") live.set(job, { cost: first! / 10, spent: 0 });
      else if (event === "start") running = live.get(job)!;
      else if (event !== "end") live.delete(job);
      if (event !== "start" && event !== "end") this.alive += event === "released" ? 1 : -1;
      if (charge && event === "start") charge(event, clock, job, name);
      monitor.traced(board.micros(), index, event, clock, job, name, first, second, third);
      if (charge && event !== "start") charge(event, clock, job, name, first, second, third);
    };
    const options = {
      ...given,
      maxStep: this.scaled(given?.maxStep ?? plan.board.maxStep),
      policy: (plan.policy as Options["policy"]) ?? given?.policy,
      k: plan.k ?? given?.k,
      trace,
    };
    this.ownTrace = given?.trace;
    const charge = chargeOverhead(board, plan, options);
    const scheduler = create(options);
    this.schedulers.push(scheduler);
    monitor.created(board.micros(), options.policy ?? "dstar");

    const { task, release, every, watch, cancel } = scheduler;
    const source = (start: () => Source): Source => {
      if (this.closed) return {};
      const handle = start();
      this.sources.push(() => cancel(handle));
      return handle;
    };
    scheduler.task = (definition) => {
      const usable = this.timed && typeof definition?.run === "function";
      const made = task(usable ? this.timeSteps(definition, options.maxStep, () => running) : definition);
      this.tasks.push({ name: made.name, task: made, scheduler });
      return made;
    };
    scheduler.release = (task, arg, cost, deadline, value) =>
      this.closed ? undefined : release(task, arg, this.scaled(cost), deadline, value);
    scheduler.every = (task, period, arg) =>
      source(() => (monitor.periodic(index, task?.name), every(task, period, arg)));
    scheduler.watch = (task, pin, edge, arg) => source(() => watch(task, pin, edge, arg));
    return scheduler;
  }

  /**
   * Without a script, a job's cost is spread evenly over its steps. How many those are shows only at the
   * last, so the count comes from earlier jobs of the same cost, and for the first from the declaration.
   */
  private timeSteps<Arg>(
    definition: TaskDefinition<Arg>,
    maxStep: number,
    running: () => Live,
  ): TaskDefinition<Arg> {
    const { board, plan } = this;
    const { name = "task", steps = 1, run } = definition;
    const scripted = Object.hasOwn(plan.steps, name) ? plan.steps[name] : undefined;
    const mostSteps = new Map<number, number>();
    let calls = 0;

    function duration({ cost, spent }: Live, step: number, more: boolean): number {
      if (scripted) return scripted[calls++ % scripted.length] * plan.scale;
      if (!more && step >= (mostSteps.get(cost) ?? 0)) mostSteps.set(cost, step + 1);
      const count = mostSteps.get(cost) ?? Math.max(steps, Math.ceil(cost / maxStep));
      // A job that asks for more with its whole cost spent is overrunning, so a little is kept for the last step.
      const left = more && step < ENDLESS ? Math.max(cost - spent - 0.3, 0) : cost - spent;
      return Math.min(left, !more && step + 1 === count ? cost : cost / count);
    }

    const timedRun: typeof run = (step, arg, slot) => {
      const job = running();
      const started = board.now();
      const more = run(step, arg, slot);
      // Time that the code spent itself, waiting on the clock, counts.
      board.spend(Math.max(started + duration(job, step, Boolean(more)) - board.now(), 0));
      job.spent += board.now() - started;
      return more;
    };
    return Object.create(definition, {
      cost: { value: this.scaled(definition.cost) },
      run: { value: timedRun },
    });
  }
}
