/** A network that exists only in virtual time. NodeMCU runs it too: see portable.ts. */
import type { Clock } from "./probe/host";
import type { NetworkEvent, Reply } from "./scene";
import type { Wire } from "./surroundings";
import type { NetworkState } from "./traffic";

export type Failure = "unreachable" | "reset" | "timeout";

/** In ms, and all assumed: to join Wi-Fi, to give up joining, and to give up on a silent server. */
const JOINING = 1000;
const SEARCHING = 3000;
const TIMEOUT = 10_000;

/** @noSelf */
export class Network {
  state: NetworkState = "up";
  /** A round trip, in ms. */
  latency = 50;
  /** A board starts on Wi-Fi, as one with saved credentials would. */
  joined = true;
  /** Hears that Wi-Fi was joined or lost, or that an attempt to join failed. */
  onLink?: (joined: boolean, cause: "lost" | "not found" | "asked") => void;
  /** Whether Wi-Fi comes back by itself. It does not, once the application has taken charge of it. */
  private rejoins = true;
  private attempts = 0;
  /** Rises whenever what is in flight is lost. */
  private breaks = 0;
  private readonly connections = new Set<(failure: Failure) => void>();
  /** The changes that are in force, oldest first. */
  private changes: NetworkEvent[] = [{ state: this.state, latency: this.latency }];

  constructor(
    private readonly clock: Clock,
    private readonly replies: Record<string, Reply>,
    private readonly wire: Wire,
  ) {
    this.restart();
  }

  /** At each boot. */
  restart = (): void => {
    const attempt = ++this.attempts;
    this.breakConnections();
    this.rejoins = true;
    this.joined = this.state !== "down";
    this.after(JOINING, () => this.attempts === attempt && this.joined && this.onLink?.(true, "asked"));
  };

  get works(): boolean {
    return this.joined && this.state === "up";
  }

  /** Runs `action` from the event loop. */
  after = (ms: number, action: () => void): void => this.clock.at(this.clock.now() + ms, action);

  /** From now, and for `event.for` ms if that is given. */
  change = (event: NetworkEvent): void => {
    const own = { ...event };
    this.changes.push(own);
    this.apply();
    if (event.for === undefined) return;
    this.clock.interrupt(this.clock.now() + event.for, () => {
      this.changes = this.changes.filter((other) => other !== own);
      this.apply();
    });
  };

  private apply = (): void => {
    const before = this.state;
    for (const { state, latency } of this.changes) {
      this.state = state ?? this.state;
      this.latency = latency ?? this.latency;
    }
    if (this.state === before) return;
    this.wire.changed(this.clock.micros(), this.state);
    if (this.state === "down") this.leave("lost");
    else if (this.state === "refusing") this.breakConnections();
    else if (this.state === "silent") this.breaks++;
    if (before === "down" && this.rejoins) this.attempt();
  };

  /** The application asks for Wi-Fi. With `persists`, it comes back by itself after an outage. */
  join = (persists = false): void => {
    this.rejoins = persists;
    this.joined = false;
    this.breakConnections();
    this.attempt();
  };

  private attempt = (): void => {
    const attempt = ++this.attempts;
    const found = this.state !== "down";
    this.after(found ? JOINING : SEARCHING, () => {
      if (attempt !== this.attempts) return;
      this.joined = found && this.state !== "down";
      this.onLink?.(this.joined, "not found");
    });
  };

  /** With no `cause`, nobody is told. */
  leave = (cause?: "lost" | "asked"): void => {
    if (cause !== "lost") [this.rejoins, this.attempts] = [false, this.attempts + 1];
    if (cause && this.joined) this.after(0, () => this.onLink?.(false, cause));
    this.joined = false;
    this.breakConnections();
  };

  private breakConnections = (): void => {
    this.breaks++;
    for (const broken of this.connections) this.after(0, () => broken("reset"));
    this.connections.clear();
  };

  /** Calls `broken` if the network cuts an open connection. Returns a function that closes it. */
  hold = (broken: (failure: Failure) => void): (() => void) => {
    this.connections.add(broken);
    return () => void this.connections.delete(broken);
  };

  /** How long an exchange that began now would take, and how it would fail, if it would. */
  outcome = (timeout = TIMEOUT): { ms: number; failure?: Failure } => {
    if (!this.joined) return { ms: this.latency, failure: "unreachable" };
    if (this.state === "silent") return { ms: timeout, failure: "timeout" };
    return { ms: this.latency, failure: this.state === "up" ? undefined : "reset" };
  };

  /** Sends something, and later calls one of the two. Returns whether it reached the other end. */
  exchange = (answered: () => void, failed: (failure: Failure) => void, timeout = TIMEOUT): boolean => {
    const { breaks } = this;
    const { ms, failure } = this.outcome(timeout);
    this.after(ms, () => {
      if (failure) failed(failure);
      else if (breaks === this.breaks) answered();
      else if (this.state === "silent") this.after(timeout, () => failed("timeout"));
      else failed("reset");
    });
    return !failure;
  };

  /** The script's reply with the longest key that occurs in `address`. */
  replyTo = (address: string): { status: number; body: string } | undefined => {
    const [key] = Object.keys(this.replies)
      .filter((key) => address.includes(key))
      .sort((a, b) => (a.length !== b.length ? b.length - a.length : a < b ? -1 : 1));
    if (key === undefined) return undefined;
    const { status = 200, body = "" } = this.replies[key];
    return { status, body: this.wire.toBytes(body) };
  };

  /** What a web server answers. An empty object suits an application that parses it. */
  page = (request: string) => this.replyTo(request) ?? { status: 200, body: "{}" };
}
