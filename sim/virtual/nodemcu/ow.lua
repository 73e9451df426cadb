-- The ow module, with DS18B20 probes on it, after their data sheet. Its twin is Espruino's one-wire.ts.

local unpack = table.unpack or unpack
local floor = math.floor

-- In microseconds: a reset, a byte, and finding one device.
local RESET, BYTE, SEARCH = 1000, 560, 15000
local MOST_PROBES = 16
local READ_ROM, MATCH_ROM, SKIP_ROM = 0x33, 0x55, 0xcc
local CONVERT, WRITE_SCRATCHPAD, READ_SCRATCHPAD = 0x44, 0x4e, 0xbe

local function nothing() end

local function crcOf(bit, polynomial, text, crc)
  for index = 1, #text do
    crc = bit.bxor(crc, text:byte(index))
    for _ = 1, 8 do crc = crc % 2 == 1 and bit.bxor(floor(crc / 2), polynomial) or floor(crc / 2) end
  end
  return crc
end

local function newProbe(board, withCrc, number)
  -- `settings` is the two alarm limits, and the resolution. `raw` is in sixteenths, and 85 °C at power-up.
  local probe = { number = number, rom = withCrc(0x28, number + 1, 0, 0, 0, 0, 0) }
  probe.settings = { 0x4b, 0x46, 0x7f }
  local raw, coming, done = 85 * 16, nil, nil

  function probe.isBusy()
    if done and board.now() >= done then raw, done = coming, nil end
    return done ~= nil
  end
  function probe.convert(temperature)
    if probe.isBusy() then return end
    local step = floor(2 ^ (3 - floor(probe.settings[3] / 32) % 4))
    coming, done = floor(floor(temperature * 16 + 1 / 2) / step) * step, board.now() + 750 / step
  end
  function probe.scratchpad()
    probe.isBusy()
    local high, low, resolution = unpack(probe.settings)
    return withCrc(raw % 256, floor(raw / 256) % 256, high, low, resolution, 0xff, 0x0c, 0x10)
  end
  function probe.isAlarmed()
    probe.isBusy()
    local function limit(index) return (probe.settings[index] + 128) % 256 - 128 end
    return floor(raw / 16) >= limit(1) or floor(raw / 16) <= limit(2)
  end
  return probe
end

local function newBus(kit, bit, pin)
  local board, world = kit.board, kit.world
  local bus, probes = { searched = 0 }, {}
  -- Since the last reset: what was written, who is listening, and what each of them has yet to say.
  local heard, chosen, answers, command = "", {}, {}, nil

  local function withCrc(...)
    local text = string.char(...)
    return text .. string.char(crcOf(bit, 0x8c, text, 0))
  end
  local function reading(number) return world.read("ds18b20", pin, number) end

  function bus.reset()
    board.spend(0, RESET)
    heard, chosen, answers, command = "", {}, {}, nil
    for number = 0, MOST_PROBES - 1 do
      if (number == 0 or world.has("ds18b20", pin, number)) and not reading(number).absent then
        probes[number] = probes[number] or newProbe(board, withCrc, number)
        table.insert(chosen, probes[number])
      end
    end
    return #chosen > 0 and 1 or 0
  end

  local function choose()
    for index = #chosen, 1, -1 do
      if heard:byte() == READ_ROM then
        answers[index] = chosen[index].rom
      elseif heard:byte() ~= SKIP_ROM and chosen[index].rom ~= heard:sub(2) then
        table.remove(chosen, index)
      end
    end
  end

  function bus.write(byte)
    board.spend(0, BYTE)
    byte = byte % 256
    heard = heard .. string.char(byte)
    local header = heard:byte() == MATCH_ROM and 9 or 1
    if #heard == header then choose() end
    if #heard <= header then return end
    command = heard:byte(header + 1)
    local argument = #heard - header - 1
    for index, probe in ipairs(chosen) do
      if command == READ_SCRATCHPAD then answers[index] = probe.scratchpad() end
      if command == CONVERT then probe.convert(reading(probe.number).temperature) end
      if command == WRITE_SCRATCHPAD and probe.settings[argument] then probe.settings[argument] = byte end
    end
  end

  -- The wire is low if any device holds it low.
  function bus.read()
    board.spend(0, BYTE)
    local wire = 0xff
    for index, probe in ipairs(chosen) do
      if command == CONVERT and probe.isBusy() then return 0 end
      local answer = answers[index] or ""
      wire, answers[index] = bit.band(wire, answer:byte() or 0xff), answer:sub(2)
    end
    return wire
  end

  -- After the last device comes nil, and then the first again.
  function bus.search(alarm)
    bus.reset()
    for _, probe in ipairs(chosen) do
      if probe.number >= bus.searched and (alarm ~= 1 or probe.isAlarmed()) then
        board.spend(0, SEARCH)
        bus.searched = probe.number + 1
        return probe.rom
      end
    end
    bus.searched = 0
    return nil
  end
  return bus
end

return function(env, kit)
  local bit, buses = env.bit, {}
  local function on(pin)
    if type(pin) ~= "number" then error("bad argument #1 (number expected)", 3) end
    if pin == 0 and not kit.esp32 then error("no 1-wire for D0", 3) end
    buses[pin] = buses[pin] or newBus(kit, bit, pin)
    return buses[pin]
  end

  local ow = { depower = nothing, set_timings = nothing }
  function ow.setup(pin) on(pin) end
  function ow.reset(pin) return on(pin).reset() end
  function ow.write(pin, byte) on(pin).write(byte) end
  function ow.read(pin) return on(pin).read() end
  function ow.search(pin, alarm) return on(pin).search(alarm) end
  function ow.reset_search(pin) on(pin).searched = 0 end
  ow.target_search = ow.reset_search
  function ow.skip(pin) on(pin).write(SKIP_ROM) end
  function ow.write_bytes(pin, text)
    for index = 1, #text do on(pin).write(text:byte(index)) end
  end
  function ow.select(pin, rom)
    if type(rom) == "table" then rom = string.char(unpack(rom)) end
    if type(rom) ~= "string" or #rom < 8 then error("wrong arg range", 2) end
    ow.write_bytes(pin, string.char(MATCH_ROM) .. rom:sub(1, 8))
  end
  function ow.read_bytes(pin, count)
    local bytes = {}
    for index = 1, count do bytes[index] = on(pin).read() end
    return string.char(unpack(bytes))
  end
  function ow.crc8(text) return crcOf(bit, 0x8c, text, 0) end
  function ow.crc16(text, crc) return crcOf(bit, 0xa001, text, crc or 0) end
  function ow.check_crc16(text, low, high, crc) return 0xffff - ow.crc16(text, crc) == high * 256 + low end
  env.ow = kit.standIn("ow", ow)
end
