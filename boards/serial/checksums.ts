import CRC32 from "crc-32";

/** As Espruino's E.CRC32, which has no sign. */
export const crc32 = (bytes: Uint8Array): number => CRC32.buf(bytes) >>> 0;

/** The largest prime for which `sum * 127 + 255` stays within 31 bits. Lua 5.1 has no bit operations. */
export const MODULUS = 16_909_313;

export function polynomialSum(bytes: Iterable<number>): number {
  let sum = 1;
  for (const byte of bytes) sum = (sum * 127 + byte) % MODULUS;
  return sum;
}
