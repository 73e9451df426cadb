/**
 * The net, tls, dgram and http modules and `url`, after jswrap_net.c and socketserver.c. A host that cannot be found
 * gives an `error` event, except on an ESP32, which connects before it returns and so throws.
 */
import type { Server } from "../../devices/servers";
import type { Failure } from "../../network";
import { bytesOf, type Kit, type Listener, type Loose } from "./kit";
import { serverFor } from "./servers";

/** A URL, or its parts. */
type Address = string | Loose;
/** An open connection, by what it does with each kind of message that a script sends. */
type Peer = Record<"mqtt" | "tcp", (to: string, data: string) => void>;
type OnFailure = (failure: Failure) => void;

/** From socketerrors.c. */
const ERRORS: Record<Failure, object> = {
  timeout: { code: -3, message: "timeout" },
  unreachable: { code: -6, message: "not found" },
  reset: { code: -9, message: "connection reset" },
};

/** In ms, and assumed: between an ESP32's attempts to reach a silent host, until it gives up, and TLS's arithmetic. */
const [RETRY, PATIENCE, TLS] = [1000, 10_000, 500];

/**
 * Calls one of the two once a connection is made or has failed, and returns whether it reached the host. An ESP32
 * waits for that, as in network_esp32.c: a round trip for a name, and one for the handshake.
 */
function reach(kit: Kit, { host, protocol }: Loose, reached: () => void, failed: OnFailure): boolean {
  const { board, chip } = kit;
  const { network } = kit.world;
  if (chip.family !== "esp32") return network.exchange(reached, failed);
  const isName = !/^[\d.]+$/.test(host);
  for (let left = PATIENCE; left > 0 && network.joined && network.state === "silent"; left -= RETRY)
    board.spend(RETRY);
  const isAnswered = network.joined && network.state !== "silent";
  if (isAnswered) board.spend(network.latency * (isName ? 2 : 1));
  if (!network.works) {
    failed(isAnswered ? "reset" : "unreachable");
    board.fail(isName && !isAnswered ? "Unable to locate host" : "Unable to create socket");
  }
  if (protocol === "https:") board.spend(TLS);
  network.after(0, reached);
  return true;
}

const textOf = (data: unknown): string => (data === undefined ? "" : String(data));
const headersFor = ({ object }: Kit, body: string) => object({ "Content-Length": String(body.length) });

function parseUrl({ object }: Kit, address: string, parseQuery = false): Loose {
  const [, protocol, host = "", port, pathname, search] =
    /^(?:(\w+:)\/\/)?([^/:?]*)(?::(\d+))?([^?]*)(\?.*)?$/s.exec(address)!;
  const query = search?.slice(1) ?? null;
  return object({
    ...(protocol && { protocol }),
    ...{ method: "GET", host, path: (pathname || "/") + (search ?? ""), pathname: pathname || "/" },
    ...{ search: search ?? null, port: port ? Number(port) : null },
    query: parseQuery && query !== null ? object(Object.fromEntries(new URLSearchParams(query))) : query,
  });
}

/** `close` comes last, after `error` and `end`. */
function finish({ emit, object }: Kit, socket: Loose, failure?: Failure): void {
  if (failure) emit(socket, "error", object(ERRORS[failure]));
  emit(socket, "end");
  emit(socket, "close", Boolean(failure));
}

function connect(kit: Kit, options: Loose, onConnect: unknown, peers: Set<Peer>): Loose {
  const { board, world, emit } = kit;
  const { network } = world;
  const address = `${options.host}:${options.port}`;
  let state: "connecting" | "open" | "closed" = "connecting";
  let [unsent, ending] = ["", false];
  let server: Server | undefined;
  let release: (() => void) | undefined;

  function open(): void {
    state = "open";
    release = network.hold(close);
    peers.add(peer);
    emit(socket, "connect", socket);
    kit.later(flush);
  }

  function close(failure?: Failure): void {
    if (state === "closed") return;
    state = "closed";
    if (unsent) (server ?? serverFor(world, address, unsent)).hear(unsent, true);
    release?.();
    peers.delete(peer);
    finish(kit, socket, failure);
  }

  function flush(): void {
    if (state !== "open") return;
    if (unsent) {
      server ??= serverFor(world, address, unsent);
      const { answer, closes } = server.hear(unsent, !network.works);
      unsent = "";
      network.exchange(() => (deliver(answer), closes && close()), close);
    }
    if (ending) close();
    else emit(socket, "drain", socket);
  }

  // What one callback writes leaves together.
  function write(data: unknown): boolean {
    if (state === "closed" || ending) board.fail("This socket is closed");
    if (!unsent) network.after(0, flush);
    unsent += textOf(data);
    return false;
  }

  const [socket, push] = kit.stream({
    write,
    end(data?: unknown) {
      if (data !== undefined) write(data);
      ending = true;
      network.after(0, flush);
    },
  });
  const deliver = (data = "") => state === "open" && push(data);
  const peer: Peer = {
    mqtt: (topic, message) => deliver(server?.publish?.(topic, message)),
    tcp: (to, data) => to === address && deliver(data),
  };
  if (onConnect) socket.on("connect", onConnect as Listener);
  reach(kit, options, open, close);
  return socket;
}

/** One round trip to connect, and one for the answer. */
function request(kit: Kit, options: Loose, onResponse?: Listener): Loose {
  const { board, world, emit, object } = kit;
  const { network } = world;
  const { method = "GET", protocol = "http:", host, port, path = "/" } = options;
  const usual = !port || Number(port) === (protocol === "https:" ? 443 : 80);
  const target = `${method} ${protocol}//${host}${usual ? "" : `:${port}`}${path}`;
  let [body, ended] = ["", false];

  function respond(): void {
    const { status, body } = network.page(target);
    const head = { httpVersion: "1.1", statusCode: `${status}`, statusMessage: status === 200 ? "OK" : "" };
    const [response, push] = kit.stream({ headers: headersFor(kit, body), ...head });
    kit.later(() => onResponse?.(response));
    kit.later(() => (push(body), finish(kit, response)));
  }
  const fail = (failure: Failure) => emit(outgoing, "error", object(ERRORS[failure]));

  function write(data: unknown): boolean {
    if (ended) board.fail("This socket is closed");
    body += textOf(data);
    network.after(0, () => ended || emit(outgoing, "drain", outgoing));
    return false;
  }
  const outgoing = object({
    write,
    end(data?: unknown) {
      if (ended) return;
      write(data);
      ended = true;
      let reached = false;
      try {
        reached = reach(kit, options, () => network.exchange(respond, fail), fail);
      } finally {
        world.sent("http", target, body, !reached);
      }
    },
  });
  return outgoing;
}

function serveTcp(kit: Kit, accept: Listener, port: string, data: string): void {
  function write(data: unknown): boolean {
    kit.world.sent("tcp", `client:${port}`, textOf(data), !kit.world.network.works);
    return false;
  }
  const end = (data?: unknown): void => (data === undefined || write(data), finish(kit, socket));
  const [socket, push] = kit.stream({ write, end });
  kit.later(() => (accept(socket), push(data)));
}

function serveHttp(kit: Kit, accept: Listener, to: string, data: string): void {
  const { world, object, emit } = kit;
  const [, method = "GET", url] = /^(?:([A-Z]+) )?(.*)$/s.exec(to)!;
  const [incoming, push] = kit.stream({ method, url, headers: headersFor(kit, data) });
  let [status, body, ended] = [200, "", false];
  const response: Loose = object({
    headers: object({ Connection: "close" }),
    writeHead: (code: number) => void (status = code),
    setHeader: (name: string, value: unknown) => void (response.headers[name] = value),
    write(data: unknown) {
      body += textOf(data);
      world.network.after(world.network.latency, () => ended || emit(response, "drain", response));
      return false;
    },
    end(data?: unknown) {
      if (!ended) world.sent("http", `${status} ${url}`, body + textOf(data), !world.network.works);
      ended = true;
      emit(incoming, "close", false);
      emit(response, "close", false);
    },
  });
  kit.later(() => (accept(incoming, response), push(data), emit(incoming, "end")));
}

/** `createServer`, whose `serve` takes each message that a script sends to a listening server. */
function listener(kit: Kit, via: "tcp" | "http", serve: typeof serveTcp) {
  return (accept: Listener): Loose => {
    let port: number | undefined;
    const server = kit.object({
      listen: (number: number): Loose => ((port = number), server),
      close: () => void (port = undefined),
    });
    kit.world.onReceive(via, (to, data) => {
      if (port !== undefined && (via === "http" || to === String(port))) serve(kit, accept, to, data);
    });
    return server;
  };
}

function createUdpSocket({ world, object, emit, later }: Kit, onMessage?: Listener): Loose {
  let port: number | undefined;
  const socket = object({
    bind: (number: number, callback?: unknown): void => ((port = number), later(callback, socket)),
    close: (): void => ((port = undefined), emit(socket, "close", false)),
    addMembership() {},
    /** A port and a host, perhaps after an offset and a length. */
    send(data: unknown, ...rest: unknown[]) {
      const [offset, length] = typeof rest[1] === "number" ? (rest.splice(0, 2) as number[]) : [];
      world.sent("udp", `${rest[1]}:${rest[0]}`, bytesOf(data).substr(offset, length), !world.network.works);
    },
  });
  if (onMessage) socket.on("message", onMessage);
  world.onReceive("udp", (to, data) => {
    const sender = object({ address: "192.0.2.10", port: 49152, size: data.length });
    if (Number(to) === port) emit(socket, "message", data, sender);
  });
  return socket;
}

export function addNet(kit: Kit): void {
  const { board, world, object } = kit;
  const peers = new Set<Peer>();
  for (const via of ["mqtt", "tcp"] as const)
    world.onReceive(via, (to, data) => peers.forEach((peer) => peer[via](to, data)));

  const optionsOf = (given: Address): Loose => (typeof given === "string" ? parseUrl(kit, given) : given);
  const open = (to: Address, callback?: unknown) => connect(kit, optionsOf(to), callback, peers);
  kit.module("net", { connect: open, createServer: listener(kit, "tcp", serveTcp) });
  kit.module("dgram", { createSocket: (_: string, callback?: Listener) => createUdpSocket(kit, callback) });
  kit.module("tls", {
    connect: (to: Address, callback?: unknown) => open({ ...optionsOf(to), protocol: "https:" }, callback),
  });
  kit.module("http", {
    createServer: listener(kit, "http", serveHttp),
    request: (to: Address, callback?: Listener) => request(kit, optionsOf(to), callback),
    get(to: Address, callback?: Listener) {
      const outgoing = request(kit, { ...optionsOf(to), method: "GET" }, callback);
      outgoing.end();
      return outgoing;
    },
  });
  board.global.url = object({ parse: parseUrl.bind(null, kit) });
}
