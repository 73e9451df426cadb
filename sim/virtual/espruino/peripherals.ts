/** Gives a virtual Espruino its stand-ins: everything that ordinary applications use beyond timers and pins. */
import { Surroundings } from "../surroundings";
import type { VirtualEspruino } from "./board";
import { addBluetooth } from "./standins/bluetooth";
import { addBuses } from "./standins/buses";
import { addDht } from "./standins/dht";
import { addGraphics } from "./standins/graphics";
import { addAbsent, makeInert } from "./standins/inert";
import { Kit } from "./standins/kit";
import { addNet } from "./standins/net";
import { addOneWire } from "./standins/one-wire";
import { addUtilities } from "./standins/utilities";
import { addWifi } from "./standins/wifi";

const STAND_INS = [
  addAbsent,
  addUtilities,
  addBuses,
  addOneWire,
  addDht,
  addGraphics,
  addWifi,
  addNet,
  addBluetooth,
];

const PLACES = "beside the application, in modules/ or in stand-ins/";

/** `unavailable` is called with the name of what the application wanted, and does not return. */
export function addPeripherals(
  board: VirtualEspruino,
  unavailable: (name: string) => never,
  modules: Record<string, object>,
  world = new Surroundings(board),
  inert: string[] = [],
): void {
  const kit = new Kit(board, world, unavailable);
  for (const add of STAND_INS) add(kit);
  for (const [name, members] of Object.entries(modules)) kit.module(name, members);
  for (const name of inert) makeInert(kit, name);
  board.onMissingModule = (name) => unavailable(`require("${name}"), and no ${name}.js lies ${PLACES}`);
}
