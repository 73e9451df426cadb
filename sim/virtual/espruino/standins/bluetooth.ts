/** NRF as a peripheral, after jswrap_bluetooth.c, and a Puck.js's sensors. A scan finds nobody. */
import { bytesOf, isRecord, type Kit, type Loose, nothing } from "./kit";

const LONGEST_ADVERTISEMENT = 31;
const PHONE = "02:00:00:00:00:02 random";
/** In ms. */
const SCAN = 2000;

const WITHOUT_EFFECT = `sleep wake setTxPower setAddress setScan nfcURL setRSSIHandler setConnectionInterval
  setLowPowerConnection setSecurity setWhitelist`.split(/\s+/);

const field = (type: number, data: string): string => String.fromCharCode(data.length + 1, type) + data;
const word = (value: number): string => String.fromCharCode(value & 255, value >> 8);

/** In lower-case hexadecimal, whether it came as 0x2A6E, as a key such as "10862", or in full. */
const uuidOf = (key: string): string =>
  /^\d+$/.test(key) ? Number(key).toString(16) : key.replace(/^0x/i, "").toLowerCase();

/** The flags, the data and as much of the name as fits. */
function advertisement(services: Loose = {}, options: Loose = {}): string {
  let data = options.discoverable === false ? "" : field(0x01, "\x06");
  const { manufacturer = 0x0590, manufacturerData, name, showName = true } = options;
  if (manufacturerData !== undefined) data += field(0xff, word(manufacturer) + bytesOf(manufacturerData));
  for (const [key, value] of Object.entries(services)) {
    const digits = uuidOf(key).replaceAll("-", "").padStart(4, "0");
    const uuid = Buffer.from(digits, "hex").reverse().toString("latin1");
    if (value === undefined) data += field(uuid.length === 2 ? 0x03 : 0x07, uuid);
    else data += field(uuid.length === 2 ? 0x16 : 0x21, uuid + bytesOf(value));
  }
  const room = LONGEST_ADVERTISEMENT - data.length - 2;
  if (!name || !showName || room <= 0) return data;
  return data + field(name.length > room ? 0x08 : 0x09, name.slice(0, room));
}

export function addBluetooth(kit: Kit): void {
  const { board, world, standIn, object, array, bytes, later, emit, output } = kit;
  const characteristics = new Map<string, Loose>();

  const eachCharacteristic = (services: Loose = {}) =>
    Object.values(services).flatMap((service: Loose) =>
      Object.entries<Loose>(service).map(([key, settings]) => [uuidOf(key), settings] as const),
    );
  function setConnected(wanted: boolean): void {
    if (wanted !== output.isConnected) emit(nrf, wanted ? "connect" : "disconnect", wanted ? PHONE : 19);
    output.isConnected = wanted;
  }
  const afterScan = (options: unknown, action: () => void) =>
    board.after(Number(isRecord(options) ? options.timeout : options) || SCAN, action);
  const notFound = (message: string, options?: Loose) =>
    new (board.global.Promise as PromiseConstructor)((_, no) => afterScan(options, () => later(no, message)));

  const nrf = standIn("NRF", {
    setAdvertising(data: unknown, options?: Loose) {
      const inTurn = Array.isArray(data) && data.some((item) => typeof item === "object");
      for (const one of inTurn ? (data as unknown[]) : [data]) {
        const payload = one === undefined || isRecord(one) ? advertisement(one, options) : bytesOf(one);
        if (payload.length > LONGEST_ADVERTISEMENT && !options?.extended) board.fail("ERR 0xc (DATA_SIZE)");
        world.sent("ble", "advertising", payload);
      }
    },
    getAdvertisingData: (data?: Loose, options?: Loose) => bytes(advertisement(data, options)),
    setScanResponse: (data: unknown) => world.sent("ble", "scan response", bytesOf(data)),
    setServices(services?: Loose) {
      characteristics.clear();
      for (const [uuid, settings] of eachCharacteristic(services)) characteristics.set(uuid, settings);
    },
    updateServices(services?: Loose) {
      for (const [uuid, { value }] of eachCharacteristic(services)) {
        if (!characteristics.has(uuid)) board.fail(`Unable to find service with UUID ${uuid}`);
        if (value === undefined) continue;
        const { maxLen = 1, value: first = "" } = characteristics.get(uuid)!;
        if (bytesOf(value).length > Math.max(maxLen, bytesOf(first).length))
          board.fail("ERR 0xc (DATA_SIZE)");
        world.sent("ble", uuid, bytesOf(value));
      }
    },
    sendHIDReport: (data: unknown, sent?: unknown) => (world.sent("ble", "hid", bytesOf(data)), later(sent)),
    disconnect: () => setConnected(false),
    restart: (callback?: unknown) => later(callback),
    getAddress: () => "02:00:00:00:00:01",
    getBattery: () => 2 + world.read("chip").battery / 100,
    getSecurityStatus() {
      const connected = output.isConnected;
      return object({ connected, encrypted: false, bonded: false, advertising: !connected });
    },
    findDevices: (found: unknown, options: unknown) => afterScan(options, () => later(found, array([]))),
    requestDevice: (options?: Loose) => notFound("No device found matching filters", options),
    connect: () => notFound("Connection Timeout"),
    ...Object.fromEntries(WITHOUT_EFFECT.map((name) => [name, nothing])),
  });

  world.onReceive("ble", (to, data) => {
    setConnected(to !== "disconnect");
    const uuid = to.replace(/^0x/i, "").toLowerCase();
    later(characteristics.get(uuid)?.onWrite, object({ data: bytes(data).buffer }));
  });

  const still = () => object({ x: 0, y: 0, z: 0 });
  const accel = () => object({ acc: still(), gyro: still() });
  /** While a sensor is on, each sample is an event. */
  function sampler(event: string, read: () => object, usualRate: number): object {
    let latest: unknown;
    function start(hz?: number): void {
      const next = () => board.after(1000 / (hz || usualRate), sample);
      const sample = () => latest === next && kit.isLive && (emit(puck, event, read()), next());
      latest = next;
      next();
    }
    return { [event]: read, [`${event}On`]: start, [`${event}Off`]: () => void (latest = undefined) };
  }
  const puck = standIn("Puck", {
    light: () => world.read("chip").light,
    getTemperature: () => world.read("chip").temperature,
    getBatteryPercentage: () => world.read("chip").battery,
    IR: (times: number[], pin = "D26") => board.pins.find(pin).pulse(true, times),
    ...sampler("mag", still, 0.63),
    ...sampler("accel", accel, 12.5),
  });
  Object.assign(board.global, { NRF: nrf, Puck: puck });
}
