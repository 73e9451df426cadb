/** The Wifi module, after jswrap_wifi.c. As on the ESP32, a lost connection is not restored unasked. */
import { type Kit, type Loose, nothing } from "./kit";

const MAC = "02:00:00:00:00:01";
const REASONS = {
  lost: [200, "BEACON_TIMEOUT"],
  "not found": [201, "NO_AP_FOUND"],
  asked: [8, "ASSOC_LEAVE"],
};
/** What SNTP says at the start of a run: 1 January 2025. */
const EPOCH = 1_735_689_600;
/** In ms. */
const SCAN = 2000;

export function addWifi({ board, world, module, object, array, later, emit }: Kit): void {
  const { network } = world;
  let [ssid, hostname] = ["virtual", "espruino"];
  let onConnect: unknown;
  let wantsTime = false;
  let fixed: Loose = {};

  const address = () => ({
    ip: network.joined ? "192.0.2.2" : "0.0.0.0",
    netmask: "255.255.255.0",
    gw: "192.0.2.1",
    mac: MAC,
    ...fixed,
  });
  const station = () => (network.joined ? "connected" : "no_ap_found");
  /** A getter that also takes a callback. */
  const getter = (get: () => unknown) => (callback?: unknown) => {
    const value = get();
    later(callback, value);
    return value;
  };
  const succeed = (...args: unknown[]) => later(args.at(-1), null);
  // Through setTime, which keeps timers' delays, as the ESP8266's client does.
  const askTime = () =>
    wantsTime && network.exchange(() => later(() => board.setTime(EPOCH + board.now() / 1000)), nothing);

  const wifi = module("Wifi", {
    connect(name: string, options?: Loose, callback?: unknown) {
      if (typeof name !== "string") board.fail("No SSID provided");
      [ssid, onConnect] = [name, callback ?? options];
      network.join();
    },
    disconnect: (callback?: unknown) => (network.leave("asked"), later(callback)),
    scan(callback: unknown) {
      const found =
        network.state === "down" ? [] : [object({ ssid, mac: MAC, authMode: "wpa2", channel: 1, rssi: -60 })];
      network.after(SCAN, () => later(callback, array(found)));
    },
    getStatus: getter(() =>
      object({ mode: "sta", station: station(), ap: "disabled", phy: "11n", powersave: "none" }),
    ),
    getDetails: getter(() => object({ status: station(), ssid, rssi: -60, authMode: "wpa2" })),
    getIP(callback?: unknown) {
      later(callback, null, object(address()));
      return object(address());
    },
    getAPIP: getter(() => object({ ...address(), ip: "192.168.4.1" })),
    getHostname: getter(() => hostname),
    setHostname: (name: string, callback?: unknown) => ((hostname = name), later(callback)),
    getHostByName: (_name: string, callback: unknown) =>
      void network.exchange(
        () => later(callback, "192.0.2.10"),
        () => later(callback, null),
      ),
    setSNTP: () => void ((wantsTime = true), askTime()),
    setIP: (settings: Loose, callback?: unknown) => ((fixed = settings), succeed(callback)),
    startAP(_name: string, options?: Loose, callback?: unknown) {
      if (options?.password?.length < 8) board.fail("Password must be string of at least 8 characters");
      succeed(callback ?? options);
    },
    ...{ stopAP: succeed, setAPIP: succeed, turbo: succeed },
    ...{ setConfig: nothing, save: nothing, restore: nothing },
  });

  network.onLink = (joined, cause) => {
    const [reason, msg] = REASONS[cause];
    if (joined) {
      emit(wifi, "associated", object({ ssid, mac: MAC, channel: 1 }));
      emit(wifi, "connected", object(address()));
      askTime();
    } else emit(wifi, "disconnected", object({ ssid, mac: MAC, reason: String(reason), msg }));
    if (!joined && cause !== "not found") return;
    later(onConnect, joined ? null : msg);
    onConnect = undefined;
  };
}
