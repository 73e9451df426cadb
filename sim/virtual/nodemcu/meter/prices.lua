-- In machine instructions of NodeMCU's own VMs: Lua 5.1 for the ESP8266, and 5.3 for the ESP32.
-- bench/lua-meter/fit.ts writes the figures. instrument.lua, library.lua and heap.lua say what each is for.
return {
  esp8266 = {
    constant = 0, assign = 49.5, arithmetic = 19.7, divide = 9.6, power = 160, compare = 71.3, branch = 12.5,
    upvalue = 30.3, global = 150, rom = 361, field = 137, append = 450, index = 116, length = 112,
    comma = 54.4, vararg = 37.9, call = 76.9, enter = 277, count = 53, iterate = 489, table = 645,
    filled = 1410, entry = 208, closure = 682, capture = 535, concat = 346, join = 1930, plain = 723,
    protected = 864, parsed = 1840, convert = 4340, cut = 909, format = 4190, converted = 522, search = 1230,
    matched = 264, scanned = 139, copied = 31.4, joined = 820, list = 784, moved = 174, compared = 546,
    json = 9050, encoded = 4630, compiled = 1430, collection = 41200, block = 134, reference = 13.4,
  },
  esp32 = {
    constant = 0, assign = 39.7, arithmetic = 28.8, divide = 39.6, power = 164, compare = 67.4,
    branch = 14.4, upvalue = 23.5, global = 99.6, rom = 376, field = 96.2, append = 376, index = 66.3,
    length = 117, comma = 29.7, vararg = 3.5, call = 58, enter = 243, count = 54, iterate = 463, table = 620,
    filled = 850, entry = 206, closure = 337, capture = 477, concat = 84.4, join = 1820, plain = 740,
    protected = 907, parsed = 811, convert = 3520, cut = 1010, format = 3640, converted = 1540,
    search = 1050, matched = 291, scanned = 141, copied = 13.8, joined = 601, list = 816, moved = 177,
    compared = 495, json = 5280, encoded = 3450, compiled = 1420, collection = 1220, block = 74.6,
    reference = 7.5,
  },
}
