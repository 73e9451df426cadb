-- In machine instructions of NodeMCU's own VMs: Lua 5.1 for the ESP8266, and 5.3 for the ESP32.
-- bench/lua-meter/fit.ts writes the figures. instrument.lua, library.lua and heap.lua say what each is for.
return {
  esp8266 = {
    constant = 0, assign = 52.4, arithmetic = 20.8, divide = 8.7, power = 163, compare = 81.8, branch = 11.2,
    upvalue = 28.6, global = 151, rom = 359, field = 138, append = 443, index = 116, length = 115,
    comma = 54.4, vararg = 48, call = 95, enter = 258, count = 53.2, iterate = 490, table = 647,
    filled = 1420, entry = 204, closure = 691, capture = 535, concat = 348, join = 1940, plain = 698,
    protected = 883, parse = 2570, convert = 4350, cut = 878, format = 4180, converted = 533, search = 1190,
    matched = 266, scanned = 140, copied = 32.1, joined = 829, list = 777, moved = 174, compared = 547,
    json = 9020, encoded = 4660, compiled = 1430, collection = 25000, block = 137, reference = 13.5,
  },
  esp32 = {
    constant = 0, assign = 42.2, arithmetic = 30.3, divide = 38.2, power = 164, compare = 76.9, branch = 14,
    upvalue = 21.2, global = 112, rom = 382, field = 99.6, append = 370, index = 66.8, length = 120,
    comma = 29.6, vararg = 10.6, call = 73.9, enter = 227, count = 53.7, iterate = 468, table = 624,
    filled = 854, entry = 205, closure = 345, capture = 477, concat = 91.5, join = 1840, plain = 719,
    protected = 930, parse = 1500, convert = 3550, cut = 994, format = 3640, converted = 1590, search = 1030,
    matched = 293, scanned = 142, copied = 14.1, joined = 616, list = 813, moved = 178, compared = 497,
    json = 5160, encoded = 3500, compiled = 1420, collection = 0, block = 44.1, reference = 9.9,
  },
}
