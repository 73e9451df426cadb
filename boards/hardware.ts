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

const HARDWARE: Record<string, Hardware> = {
  "espruino-esp32": { usbVendors: ESPRESSIF, button: "BTN1" },
  "espruino-esp32c3": { usbVendors: ESPRESSIF, button: "BTN1" },
  "espruino-pico": { usbVendors: ST, button: "BTN1" },
  "espruino-wifi": { usbVendors: ST, button: "BTN1" },
  "espruino-puck": { usbVendors: ADAPTERS, button: "BTN1" },
  "espruino-mdbt42q": { usbVendors: ADAPTERS, button: "BTN1" },
  "espruino-banglejs2": { usbVendors: [], button: "BTN1" },
  "espruino-rp2040": { usbVendors: ["2e8a"], button: "D15" },
  // Both are GPIO0, the FLASH or BOOT button: the ESP8266 numbers its pins in its own way.
  "nodemcu-esp8266": { usbVendors: ADAPTERS, button: 3 },
  "nodemcu-esp32": { usbVendors: ESPRESSIF, button: 0 },
};

export function hardwareOf({ name, platform }: BoardProfile): Hardware {
  if (platform !== "espruino") return HARDWARE[platform];
  if (name.startsWith("espruino-") && name in HARDWARE) return { ...HARDWARE[name], id: CHIPS.get(name)?.id };
  return { usbVendors: Object.values(HARDWARE).flatMap(({ usbVendors }) => usbVendors), button: "BTN1" };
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
