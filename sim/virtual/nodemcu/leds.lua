-- ws2812, pixbuf and color_utils. Writing keeps the processor busy for 10 µs a byte.

local import = ...
local check = import("check")
local unpack = table.unpack or unpack
local floor = math.floor

local FADE_IN, FADE_OUT, LOGICAL, CIRCULAR = 0, 1, 0, 1

local methods = {}
local metatable = { __index = methods, __bytes = function(buffer) return 16 + #buffer.bytes end }

local function newBuffer(count, width)
  check(type(count) == "number" and count > 0, 1, "newBuffer", "should be a positive integer")
  check(type(width) == "number" and width > 0, 2, "newBuffer", "should be a positive integer")
  local bytes = {}
  for index = 1, count * width do bytes[index] = 0 end
  return setmetatable({ count = count, width = width, bytes = bytes }, metatable)
end

local function bytesOf(source)
  if type(source) == "string" then return source end
  check(getmetatable(source) == metatable, 1, "write", "pixbuf or string expected")
  local parts = {}
  for index, byte in ipairs(source.bytes) do parts[index] = string.char(byte) end
  return table.concat(parts)
end

local function clamp(value) return math.max(0, math.min(floor(value), 255)) end

-- As string.sub counts.
local function range(buffer, first, last)
  first, last = first or 1, last or -1
  if first < 0 then first = first + buffer.count + 1 end
  if last < 0 then last = last + buffer.count + 1 end
  return math.max(first, 1), math.min(last, buffer.count)
end

local function store(buffer, index, text)
  local start = (index - 1) * buffer.width
  if start + #text > #buffer.bytes then error("string size will exceed strip length", 3) end
  for offset = 1, #text do buffer.bytes[start + offset] = text:byte(offset) end
end

methods.dump = bytesOf
function methods:size() return self.count end
function methods:channels() return self.width end

function methods:get(index)
  check(index >= 1 and index <= self.count, 2, "get", "index out of range")
  return unpack(self.bytes, (index - 1) * self.width + 1, index * self.width)
end

function methods:set(index, colour, ...)
  check(index >= 1 and index <= self.count, 2, "set", "index out of range")
  if type(colour) == "string" then
    store(self, index, colour)
    return self
  end
  if type(colour) ~= "table" then colour = { colour, ... } end
  for channel = 1, self.width do
    local value = colour[channel]
    check(type(value) == "number", 2 + channel, "set", "number expected, got " .. type(value))
    check(value % 1 == 0 or not math.tointeger, 2 + channel, "set", "number has no integer representation")
    self.bytes[(index - 1) * self.width + channel] = floor(value) % 256
  end
  return self
end

function methods:fill(...)
  for index = 1, self.count do self:set(index, ...) end
  return self
end

function methods:replace(source, index) store(self, range(self, index), bytesOf(source)) end

function methods:mix(...)
  local terms = { ... }
  for index = 1, #self.bytes do
    local sum = 0
    for term = 1, #terms, 2 do sum = sum + terms[term] * terms[term + 1].bytes[index] end
    self.bytes[index] = clamp((sum + 128) / 256)
  end
  return self
end

function methods:power()
  local sum = 0
  for _, byte in ipairs(self.bytes) do sum = sum + byte end
  return sum
end

function methods:fade(factor, direction)
  check(factor > 0, 2, "fade", "fade value should be a strict positive int")
  for index, byte in ipairs(self.bytes) do
    self.bytes[index] = clamp(direction == FADE_IN and byte * factor or byte / factor)
  end
end

function methods:sub(first, last)
  first, last = range(self, first, last)
  local part = bytesOf(self):sub((first - 1) * self.width + 1, last * self.width)
  return newBuffer(last - first + 1, self.width):set(1, part)
end

function methods:shift(by, mode, first, last)
  first, last = range(self, first, last)
  check(math.abs(by) <= last - first, 2, "shift", "shifting more elements than buffer size")
  local old, start = bytesOf(self), (first - 1) * self.width
  local length = (last - first + 1) * self.width
  for offset = 0, length - 1 do
    local from = offset - by * self.width
    local inside = mode == CIRCULAR or (from >= 0 and from < length)
    self.bytes[start + offset + 1] = inside and old:byte(start + from % length + 1) or 0
  end
end

function methods:map(change, source, first, last, other, otherFirst)
  source = source or self
  first, last = range(source, first, last)
  for offset = 0, last - first do
    local values = { source:get(first + offset) }
    for _, value in ipairs(other and { other:get(range(other, otherFirst) + offset) } or {}) do
      table.insert(values, value)
    end
    self:set(offset + 1, change(unpack(values)))
  end
  return self
end

function metatable.__concat(a, b)
  return newBuffer(a.count + b.count, a.width):set(1, bytesOf(a) .. bytesOf(b))
end

local function hsvToGrb(hue, saturation, top)
  check(hue >= 0 and hue <= 360, 1, "hsv2grb", "should be a 0-360")
  check(saturation >= 0 and saturation <= 255, 2, "hsv2grb", "should be 0-255")
  check(top >= 0 and top <= 255, 3, "hsv2grb", "should be 0-255")
  local bottom = floor((255 - saturation) * top / 256)
  local function ramp(degrees) return bottom + floor((top - bottom) * degrees / 60) end
  local red = { [0] = top, ramp(60 - hue % 60), bottom, bottom, ramp(hue % 60), top }
  local sector = floor(hue / 60)
  return red[(sector + 4) % 6], red[sector % 6], red[(sector + 2) % 6]
end

return function(env, kit)
  local function withBuffers(name, members)
    members.newBuffer, members.FADE_IN, members.FADE_OUT = newBuffer, FADE_IN, FADE_OUT
    members.SHIFT_LOGICAL, members.SHIFT_CIRCULAR = LOGICAL, CIRCULAR
    return kit.standIn(name, members)
  end
  -- Strips are driven side by side.
  local function write(...)
    local longest = 0
    for _, strip in ipairs({ ... }) do
      check(type(strip) == "table" and strip.pin, 1, "write", "table with pin and data expected")
      local data = strip.data and bytesOf(strip.data) or ""
      if data ~= "" then kit.world.sent("leds", tostring(strip.pin), data) end
      longest = math.max(longest, #data)
    end
    kit.board.spend(0, longest * 10)
  end

  if kit.esp32 then
    env.ws2812 = withBuffers("ws2812", { write = write })
    return
  end
  env.color_utils = kit.standIn("color_utils", {
    hsv2grb = hsvToGrb, colorWheel = function(hue) return hsvToGrb(hue, 255, 255) end,
  })
  env.pixbuf = withBuffers("pixbuf", {})
  env.ws2812 = withBuffers("ws2812", {
    MODE_SINGLE = 0, MODE_DUAL = 1, init = kit.nothing,
    -- The two UARTs' pins.
    write = function(first, second) write({ pin = 4, data = first }, { pin = 10, data = second }) end,
  })
end
