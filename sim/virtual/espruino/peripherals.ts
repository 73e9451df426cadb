/** Gives a virtual Espruino its stand-ins: everything that ordinary applications use beyond timers and pins. */
import { Surroundings } from "../surroundings";
import { Traffic } from "../traffic";
import type { VirtualEspruino } from "./board";
import { addBluetooth } from "./standins/bluetooth";
import { addBuses } from "./standins/buses";
import { ANY_CHIP, type Chip } from "./standins/chips";
import { addDht } from "./standins/dht";
import { addGraphics } from "./standins/graphics";
import { addAbsent, makeInert } from "./standins/inert";
import { Kit } from "./standins/kit";
import { addNet } from "./standins/net";
import { addOneWire } from "./standins/one-wire";
import type { Power } from "./standins/power";
import { addConsole } from "./standins/serial";
import { addUtilities } from "./standins/utilities";
import { addWifi } from "./standins/wifi";

const BASICS = [addAbsent, addUtilities, addBuses, addConsole];
const DEVICES = [addOneWire, addDht, addGraphics, addWifi, addNet, addBluetooth];

const PLACES = "beside the application, in modules/ or in stand-ins/";

/** What outlives a boot. */
interface Fittings {
  chip?: Chip;
  world?: Surroundings;
  /** Without it, the script cannot sleep or reboot. */
  power?: Power;
  inert?: string[];
}

/** `unavailable` is called with the name of what the application wanted, and does not return. */
export function addPeripherals(
  board: VirtualEspruino,
  unavailable: (name: string) => never,
  modules: Record<string, object>,
  { chip = ANY_CHIP, world = new Surroundings(board, {}, new Traffic()), power, inert = [] }: Fittings = {},
): void {
  const kit = new Kit(board, chip, world, unavailable);
  for (const add of [...BASICS, ...DEVICES]) add(kit);
  power?.addTo(kit);
  for (const [name, members] of Object.entries(modules)) kit.module(name, members);
  for (const name of inert) makeInert(kit, name);
  board.onMissingModule = (name) => unavailable(`require("${name}"), and no ${name}.js lies ${PLACES}`);
}
