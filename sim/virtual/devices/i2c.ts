/** The devices on an I2C bus. */
import type { Reading, Surroundings } from "../surroundings";

/** Where a BME280 answers unless a script puts another device there. */
export const BME280_ADDRESS = 0x76;

type Registers = Record<string | number, number[]>;

/** A BME280 whose calibration makes the data sheet's formulas linear, so that they can be run backwards. */
function bme280Registers({ temperature, pressure, humidity }: Reading): Registers {
  const little = (value: number) => [value % 256, Math.floor(value / 256)];
  const twentyBits = (value: number) => [...little(Math.floor(value / 16)).reverse(), (value % 16) * 16];
  const [T1, T2, P1, H2] = [25_000, 16_384, 31_250, 256];
  return {
    0x88: [T1, T2, 0, P1].flatMap((word) => little(word)),
    0xd0: [0x60],
    0xe1: little(H2),
    0xf7: twentyBits(0x100000 - Math.round(pressure * 500)),
    0xfa: twentyBits(Math.round(temperature * 5120) + 16 * T1),
    0xfd: little(Math.round(humidity * 256)).reverse(),
  };
}

/** Those of the device at that address, unless it is absent. */
export function registersAt(world: Surroundings, address: number): Registers | undefined {
  const isBme280 = world.has("bme280", address) || (address === BME280_ADDRESS && !world.has("i2c", address));
  const device = world.read(isBme280 ? "bme280" : "i2c", address);
  return device.absent ? undefined : isBme280 ? bme280Registers(device) : device.registers;
}

/** In a read from register `first`. Its own bytes come first, since on some devices each register holds several. */
export function byteAt(registers: Registers, first: number, offset: number): number {
  let [found, from] = [0, -1];
  for (const key in registers) {
    const start = Number(key);
    const byte: number | undefined = registers[key][first + offset - start];
    if (byte !== undefined && start === first) return byte;
    if (byte !== undefined && start > from) [found, from] = [byte, start];
  }
  return found;
}
