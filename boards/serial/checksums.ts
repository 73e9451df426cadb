/** As Espruino's E.CRC32. */
export function crc32(bytes: Iterable<number>): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** The largest prime for which `sum * 127 + 255` stays within 31 bits. Lua 5.1 has no bit operations. */
export const MODULUS = 16_909_313;

export function polynomialSum(bytes: Iterable<number>): number {
  let sum = 1;
  for (const byte of bytes) sum = (sum * 127 + byte) % MODULUS;
  return sum;
}
