/** How the built-in boards differ, from Espruino's boards/*.py and targets/. A calibrated profile keeps its name. */
import type { Layout } from "../../../meter/weigh";

export interface Chip {
  /** What Espruino gives as `process.env.BOARD`. */
  id: string;
  family?: "esp32" | "stm32" | "nrf52" | "rp2040";
  /** Bytes of Storage, and of the page that is erased at once. */
  storage: number;
  page: number;
  /** In ms, and assumed: to erase a page, and to write a KB. */
  erasing: number;
  writing: number;
  /** Bytes of serial output that wait without blocking. */
  output: number;
  /** How many of Serial, SPI and I2C it has. Default: as many as any board. */
  buses?: number[];
  /** The baud rate of the console on Serial1, where it is when nobody is connected by USB or Bluetooth. */
  console?: number;
  /** Its own firmware starts the watchdog, and kicks it from an interrupt. */
  ownsWatchdog?: boolean;
}

const KB = 1024;
const SERIAL_FLASH = { page: 4 * KB, erasing: 45, writing: 3 };
const ESP32 = { family: "esp32", ...SERIAL_FLASH, storage: 896 * KB, output: 128, console: 115_200 } as const;
const STM32 = { family: "stm32", writing: 4, output: 128, console: 9600 } as const;
const ONE_PAGE = { storage: 64 * KB, page: 64 * KB, erasing: 550 };
const NRF52 = { family: "nrf52", storage: 40 * KB, page: 4 * KB, erasing: 85, writing: 17 } as const;

/** For a board of another name. It has the most room, and every family's functions. */
export const ANY_CHIP: Chip = { id: "VIRTUAL", ...SERIAL_FLASH, storage: 8192 * KB, output: 256 };

export const CHIPS = new Map<string, Chip>([
  ["espruino-esp32", { ...ESP32, id: "ESP32", buses: [3, 2, 2] }],
  ["espruino-esp32c3", { ...ESP32, id: "ESP32C3_IDF4", buses: [2, 1, 1] }],
  ["espruino-pico", { ...STM32, id: "PICO_R1_3", storage: 48 * KB, page: 16 * KB, erasing: 250 }],
  ["espruino-wifi", { ...STM32, ...ONE_PAGE, id: "ESPRUINOWIFI", output: 256 }],
  ["espruino-puck", { ...NRF52, id: "PUCKJS", buses: [1, 1, 1], output: 128, console: 9600 }],
  ["espruino-mdbt42q", { ...NRF52, id: "MDBT42Q", buses: [1, 1, 1], output: 128, console: 9600 }],
  ["espruino-banglejs2", { ...ANY_CHIP, id: "BANGLEJS2", family: "nrf52", ownsWatchdog: true }],
  ["espruino-rp2040", { ...ANY_CHIP, id: "ESPR_RP2040_PICO", family: "rp2040", storage: 256 * KB }],
]);

/** Of a board with so many blocks. An ESP32's are sized for the most that it could have. */
export function layoutOf({ id, family }: Chip, total = Infinity): Layout {
  return { total, blockSize: id === "ESP32" || total > 8191 ? 14 : 13, holdsCode: family === "esp32" };
}
