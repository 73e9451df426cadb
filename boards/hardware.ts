/** What the built-in boards are made of, from their board files. A calibrated profile keeps its board's name. */
import { CHIPS } from "../sim/virtual/espruino/standins/chips";
import type { BoardProfile } from "./profiles";

export interface Hardware {
  /** What Espruino gives as `process.env.BOARD`. */
  id?: string;
  /** The vendor ids of the USB chips through which it is usually reached. */
  usbVendors: string[];
  /** A pin for a button. Espruino calls it BTN1 if the board has one. */
  button: string | number;
}

/** Silicon Labs, WCH, FTDI and Prolific. */
const ADAPTERS = ["10c4", "1a86", "0403", "067b"];
const ESPRESSIF = [...ADAPTERS, "303a"];
const ST = ["0483"];

/** Of the boards that are not reached through an adapter alone. */
const USB_VENDORS: Record<string, string[]> = {
  "espruino-esp32": ESPRESSIF,
  "espruino-esp32c3": ESPRESSIF,
  "espruino-pico": ST,
  "espruino-wifi": ST,
  "espruino-banglejs2": [],
  "espruino-rp2040": ["2e8a"],
};

export function hardwareOf({ name, platform }: BoardProfile): Hardware {
  // Both are GPIO0, the FLASH or BOOT button: the ESP8266 numbers its pins in its own way.
  if (platform === "nodemcu-esp8266") return { usbVendors: ADAPTERS, button: 3 };
  if (platform === "nodemcu-esp32") return { usbVendors: ESPRESSIF, button: 0 };
  const id = CHIPS.get(name)?.id;
  const usbVendors = id ? (USB_VENDORS[name] ?? ADAPTERS) : Object.values(USB_VENDORS).flat();
  return { id, usbVendors, button: name === "espruino-rp2040" ? "D15" : "BTN1" };
}

/** Whether DTR and RTS drive the board's boot and reset pins. */
export const isEspressif = (profile: BoardProfile): boolean =>
  profile.platform !== "espruino" || /^ESP32/.test(hardwareOf(profile).id ?? "");

/**
 * Whether compacting Storage corrupts code that runs from it. These boards read Storage at a mapped address,
 * and Espruino's compaction moves only the pointers to the unmapped one.
 */
export const mustRunFromRam = (id = ""): boolean => /^ESP(32|8266)/.test(id);

/** Whether the board's own boot code is its user interface, and so must stay. */
export const isWatch = (id = ""): boolean => /^(BANGLEJS|DICKENS)/.test(id);

/** To follow a sentence on too little RAM. An ESP32's blocks are what its radios leave of the heap. */
export const bluetoothAdvice = (id = ""): string =>
  /^ESP32/.test(id)
    ? " If Bluetooth is on and unused, ESP32.enableBLE(false) frees about 1,800 blocks. " +
      "It erases the boot code and the image from save(), but no other file, so upload again afterwards."
    : "";
