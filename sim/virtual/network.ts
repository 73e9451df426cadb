/** A network that exists only in virtual time. nodemcu/network.lua is its twin. */
import type { NetworkEvent, Reply } from "./scene";
import type { Clock } from "./surroundings";
import type { NetworkState } from "./traffic";

export type Failure = "unreachable" | "reset" | "timeout";

/** In ms, and all assumed: to join Wi-Fi, to give up joining, and to give up on a silent server. */
const JOINING = 1000;
const SEARCHING = 3000;
const TIMEOUT = 10_000;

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
    private readonly onState: (state: NetworkState) => void,
  ) {
    this.restart();
  }

  /** At each boot. */
  restart(): void {
    const attempt = ++this.attempts;
    this.breakConnections();
    [this.rejoins, this.joined] = [true, this.state !== "down"];
    this.after(JOINING, () => this.attempts === attempt && this.joined && this.onLink?.(true, "asked"));
  }

  get works(): boolean {
    return this.joined && this.state === "up";
  }

  /** Runs `action` from the event loop. */
  after(ms: number, action: () => void): void {
    this.clock.at(this.clock.now() + ms, action);
  }

  /** From now, and for `event.for` ms if that is given. */
  change(event: NetworkEvent): void {
    const own = { ...event };
    this.changes.push(own);
    this.apply();
    if (event.for === undefined) return;
    this.clock.interrupt(this.clock.now() + event.for, () => {
      this.changes = this.changes.filter((other) => other !== own);
      this.apply();
    });
  }

  private apply(): void {
    const before = this.state;
    this.latency = this.changes.findLast(({ latency }) => latency !== undefined)!.latency!;
    this.state = this.changes.findLast(({ state }) => state)!.state!;
    if (this.state === before) return;
    this.onState(this.state);
    if (this.state === "down") this.leave("lost");
    else if (this.state === "refusing") this.breakConnections();
    else if (this.state === "silent") this.breaks++;
    if (before === "down" && this.rejoins) this.attempt();
  }

  /** The application asks for Wi-Fi. */
  join(): void {
    this.rejoins = this.joined = false;
    this.breakConnections();
    this.attempt();
  }

  private attempt(): void {
    const attempt = ++this.attempts;
    const found = this.state !== "down";
    this.after(found ? JOINING : SEARCHING, () => {
      if (attempt !== this.attempts) return;
      this.joined = found && this.state !== "down";
      this.onLink?.(this.joined, "not found");
    });
  }

  leave(cause: "lost" | "asked"): void {
    if (cause === "asked") [this.rejoins, this.attempts] = [false, this.attempts + 1];
    if (this.joined) this.after(0, () => this.onLink?.(false, cause));
    this.joined = false;
    this.breakConnections();
  }

  private breakConnections(): void {
    this.breaks++;
    for (const broken of this.connections) this.after(0, () => broken("reset"));
    this.connections.clear();
  }

  /** Calls `broken` if the network cuts an open connection. Returns a function that closes it. */
  hold(broken: (failure: Failure) => void): () => void {
    this.connections.add(broken);
    return () => void this.connections.delete(broken);
  }

  /** Sends something, and later calls one of the two. Returns whether it reached the other end. */
  exchange(answered: () => void, failed: (failure: Failure) => void): boolean {
    const { breaks, works, joined } = this;
    const timeOut = () => failed("timeout");
    if (!joined) this.after(this.latency, () => failed("unreachable"));
    else if (this.state === "silent") this.after(TIMEOUT, timeOut);
    else {
      this.after(this.latency, () => {
        if (works && breaks === this.breaks) answered();
        else if (this.state === "silent") this.after(TIMEOUT, timeOut);
        else failed("reset");
      });
    }
    return works;
  }

  /** The script's reply with the longest key that occurs in `address`. */
  replyTo(address: string): { status: number; body: string } | undefined {
    const [key] = Object.keys(this.replies)
      .filter((key) => address.includes(key))
      .sort((a, b) => b.length - a.length || (a < b ? -1 : 1));
    if (key === undefined) return undefined;
    const { status = 200, body = "" } = this.replies[key];
    return { status, body: Buffer.from(body).toString("latin1") };
  }

  /** What a web server answers. An empty object suits an application that parses it. */
  page(request: string): { status: number; body: string } {
    return this.replyTo(request) ?? { status: 200, body: "{}" };
  }
}
