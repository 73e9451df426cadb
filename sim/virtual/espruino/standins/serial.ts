/** Serial ports and the console, after jshTransmit in jsdevices.c: output blocks once its buffer is full. */
import { show } from "../board";
import { bytesOf, type Kit, type Loose, nothing } from "./kit";

/** The most that a port holds while nothing listens. */
const MOST_HELD = 512;
/** Bytes. A software port queues each edge on a timer that holds 16, and an ESP32's driver has its own buffer. */
const [SOFTWARE_BUFFER, ESP32_BUFFER] = [2, 1024];
/** In ms, and assumed: a packet of 20 bytes in each connection interval of 20 ms. */
const BLUETOOTH_BYTE = 1;
const OPTIONS = "rx tx ck cts bytesize stopbits parity flow errors";

export function serial({ board, chip, world, stream, output, options }: Kit, name: string): object {
  const isConsole = name === "Serial1" && chip.console;
  const hasDriver = chip.family === "esp32" && !isConsole;
  const buffer = name === "Serial" ? SOFTWARE_BUFFER : chip.output + (hasDriver ? ESP32_BUFFER : 0);
  /** In ms: what a byte takes, and when the last will have left. */
  let [byteTime, emptyAt] = [0, 0];

  function setup(baud = 9600, given?: Loose): void {
    if (baud <= 100 || baud > 1e7) board.fail(`Invalid baud rate ${baud}`);
    const { bytesize = 8, stopbits = 1, parity } = options(given, OPTIONS);
    const bits = 1 + bytesize + (/^[oe12]/.test(parity) ? 1 : 0) + stopbits;
    if (name.startsWith("Serial")) byteTime = (bits * 1000) / baud;
  }
  const waitFor = (room: number) => board.spend(Math.max(emptyAt - room * byteTime - board.now(), 0));
  function transmit(data: string): void {
    // With nobody connected, its output is thrown away.
    if (name === "Bluetooth") byteTime = output.isConnected ? BLUETOOTH_BYTE : 0;
    emptyAt = Math.max(emptyAt, board.now()) + data.length * byteTime;
    waitFor(buffer);
  }
  function send(data: string): void {
    world.sent("serial", name, data);
    const twin = { LoopbackA: "LoopbackB", LoopbackB: "LoopbackA" }[name];
    if (twin) (board.global[twin] as Loose).inject(data);
    transmit(data);
  }
  const receive = (data: string): void =>
    push(port["#ondata"]?.length > 0 ? data : data.slice(0, MOST_HELD - port.available()));

  const [port, push]: [Loose, (data: string) => void] = stream({
    ...{ setup, unsetup: nothing, flush: () => waitFor(0) },
    isConnected: () => name !== "Bluetooth" || output.isConnected,
    setConsole: () => void (output.transmit = transmit),
    write: (...data: unknown[]) => send(bytesOf(data)),
    print: (text: unknown) => send(String(text)),
    println: (text: unknown) => send(`${String(text)}\r\n`),
    inject: (...data: unknown[]) => receive(bytesOf(data)),
  });
  setup(isConsole || undefined);
  if (isConsole) port.setConsole();
  world.onReceive("serial", (to, data) => to === name && receive(data));
  return port;
}

export function addConsole({ board: { global }, output }: Kit): void {
  const printLine = global.print as (line: string) => void;
  function print(...values: unknown[]): void {
    printLine((output.lastLine = values.map(show).join(" ")));
    output.transmit(`${output.lastLine}\r\n`);
  }
  global.print = print;
  for (const level of Object.keys(global.console as Loose)) (global.console as Loose)[level] = print;
  (global.E as Loose).setConsole = (device: string | Loose | null) => {
    output.transmit = nothing;
    (typeof device === "string" ? (global[device] as Loose) : device)?.setConsole?.();
  };
}
