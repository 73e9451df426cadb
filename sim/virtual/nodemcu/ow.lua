-- The ow module, whose ROMs are strings.

local import = ...
local portable = import("portable")
local unpack = table.unpack or unpack

local function bytesOf(text) return { text:byte(1, -1) } end

return function(env, kit)
  -- By pin: its bus, and the ROM that its search found last.
  local buses, found = {}, {}
  local function on(pin)
    if type(pin) ~= "number" then error("bad argument #1 (number expected)", 3) end
    if pin == 0 and not kit.esp32 then error("no 1-wire for D0", 3) end
    buses[pin] = buses[pin] or portable.createOneWire(kit.board, kit.world, pin)
    return buses[pin]
  end

  local ow = { depower = kit.nothing, set_timings = kit.nothing }
  function ow.setup(pin) on(pin) end
  function ow.reset(pin) return on(pin).reset() and 1 or 0 end
  function ow.write(pin, byte) on(pin).write(byte % 256) end
  function ow.read(pin) return on(pin).read() end
  -- After the last device comes nil, and then the first again.
  function ow.search(pin, alarm)
    found[pin] = on(pin).search(alarm == 1, found[pin])
    return found[pin] and string.char(unpack(found[pin]))
  end
  function ow.reset_search(pin) found[pin] = nil end
  ow.target_search = ow.reset_search
  function ow.skip(pin) on(pin).select() end
  function ow.write_bytes(pin, text)
    for index = 1, #text do on(pin).write(text:byte(index)) end
  end
  function ow.select(pin, rom)
    if type(rom) == "table" then rom = string.char(unpack(rom)) end
    if type(rom) ~= "string" or #rom < 8 then error("wrong arg range", 2) end
    on(pin).select(bytesOf(rom:sub(1, 8)))
  end
  function ow.read_bytes(pin, count)
    local bytes = {}
    for index = 1, count do bytes[index] = on(pin).read() end
    return string.char(unpack(bytes))
  end
  function ow.crc8(text) return portable.crcOf(bytesOf(text)) end
  function ow.crc16(text, crc) return portable.crcOf(bytesOf(text), 0xa001, crc) end
  function ow.check_crc16(text, low, high, crc) return 0xffff - ow.crc16(text, crc) == high * 256 + low end
  env.ow = kit.standIn("ow", ow)
end
