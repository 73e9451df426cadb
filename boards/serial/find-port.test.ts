import { expect, test, vi } from "vitest";
import { findProfile } from "../profiles";
import { findPort } from "./find-port";

const list = vi.hoisted(() => vi.fn());
vi.mock("serialport", () => ({ SerialPort: { list } }));

const BUILT_IN = { path: "onboard" };
const ADAPTER = { path: "adapter", vendorId: "10C4", manufacturer: "Silicon\x1b Labs" };
const C3 = { path: "c3", vendorId: "303a" };
const PICO = { path: "pico", vendorId: "0483" };
const MODEM = { path: "modem", vendorId: "1199" };

function find(board, ports) {
  list.mockResolvedValue(ports);
  return findPort(findProfile(board));
}

test.each([
  ["nodemcu-esp8266", [BUILT_IN, MODEM, ADAPTER, C3], "adapter"],
  ["espruino-esp32c3", [PICO, C3], "c3"],
  ["espruino-pico", [ADAPTER, PICO, C3], "pico"],
])("%s is at the only port that suits it", async (board, ports, path) => {
  expect((await find(board, ports)).path).toBe(path);
});

test.each([
  ["espruino-esp32", [ADAPTER, C3], "could be at adapter (Silicon\\u001b Labs) or c3"],
  ["espruino-pico", [BUILT_IN, MODEM], "no USB port looks like espruino-pico, but there is modem"],
  ["espruino-puck", [], "give --port, or --virtual"],
])("%s is not guessed at", async (board, ports, message) => {
  await expect(find(board, ports)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringContaining(message),
  });
});

test("ports that cannot be listed must be named", async () => {
  list.mockRejectedValue(new Error("no udevadm"));
  await expect(findPort(findProfile("espruino-pico"))).rejects.toThrow(/give --port.*no udevadm/);
});
