-- Stand-ins for the NodeMCU modules that ordinary applications use. Files are in memory, outputs go nowhere,
-- and buses read zeros.

-- The firmware's modules, and the members of `node` and `tmr`, that have no stand-in.
local ABSENT = [[ads1115 adxl345 am2320 apa102 bloom bme280 bme680 bmp085 bthci can coap cron crypto dac dht
  encoder enduser_setup espnow eth hdc1080 hmc5883l http httpd hx711 i2s l3g4200d ledc mcp4725 mdns mqtt net
  ow pcm pipe pixbuf pulsecnt pwm2 rmt rotary rtcfifo rtcmem rtctime sdmmc si7021 sigma_delta sjson sntp
  softuart spi struct tcs34725 tls touch tsl2561 u8g2 ucg websocket wifi ws2801 ws2812]]
local ABSENT_NODE = "bootreason compile dsleep flashindex flashreload info input LFS output setonerror sleep"
local LONGEST_NAME = 31

local function nothing() end
local function constant(value) return function() return value end end

-- Opens a file as io.open does, or on the ESP8266 as file.open does.
local function opener(files, esp32)
  return function(name, mode)
    mode = (mode or "r"):gsub("b", "")
    if #name > LONGEST_NAME then error("filename invalid", 2) end
    local kind = mode:sub(1, 1)
    if kind == "r" and not files[name] then return nil, name .. ": No such file or directory" end
    files[name] = kind ~= "w" and files[name] or ""
    local handle, position = { close = constant(true), flush = constant(true) }, 0

    local function take(length)
      local part = (files[name] or ""):sub(position + 1, position + length)
      position = position + #part
      return part ~= "" and part or nil
    end
    local function takeThrough(character)
      local content = files[name] or ""
      return take((content:find(character, position + 1, true) or #content) - position)
    end

    function handle.write(_, ...)
      if mode == "r" then return nil end
      local content, text = files[name] or "", table.concat({ ... })
      if kind == "a" then position = #content end
      files[name] = content:sub(1, position) .. text .. content:sub(position + #text + 1)
      position = position + #text
      return handle
    end
    function handle.seek(_, whence, offset)
      local origins = { set = 0, cur = position, ["end"] = #(files[name] or "") }
      position = origins[whence or "cur"] + (offset or 0)
      return position
    end
    function handle.read(_, what)
      if type(what) == "number" then return take(what) end
      if not esp32 then return what and takeThrough(what) or not what and take(1024) or nil end
      if what and what:match("^%*?a") then return take(#(files[name] or "")) or "" end
      local line = takeThrough("\n")
      return line and ((what or ""):match("L") and line or (line:gsub("\n$", "")))
    end
    if esp32 then
      function handle.lines() return function() return handle:read() end end
    else
      function handle.readline() return takeThrough("\n") end
      function handle.writeline(_, text) return handle:write(text, "\n") end
    end
    return handle
  end
end

local function addFiles(env, files, esp32)
  local open = opener(files, esp32)
  local file = {}
  function file.exists(name) return files[name] ~= nil end
  function file.remove(name) files[name] = nil end
  function file.rename(old, new)
    if not files[old] or files[new] then return false end
    files[new], files[old] = files[old], nil
    return true
  end
  function file.list(pattern)
    local sizes = {}
    for name, content in pairs(files) do sizes[name] = name:match(pattern or "") and #content or nil end
    return sizes
  end
  function file.fsinfo()
    local used = 0
    for _, content in pairs(files) do used = used + #content end
    return 458752 - used, used, 458752
  end
  env.file = file
  if esp32 then
    env.io = { open = open, write = nothing, lines = function(name) return assert(open(name)):lines() end }
    return
  end

  local last
  function file.open(name, mode)
    last = open(name, mode)
    return last
  end
  for method in ("read readline write writeline seek flush close"):gmatch("%a+") do
    file[method] = function(...)
      if not last and method ~= "close" then error("open a file first", 2) end
      return last and last[method](last, ...)
    end
  end
  function file.getcontents(name) return files[name] end
  function file.putcontents(name, content)
    files[name] = content
    return true
  end
  function file.stat(name) return files[name] and { name = name, size = #files[name], is_dir = false } end
end

-- On 32 bits, with signed results, by arithmetic: Lua 5.1 has no bit operators.
local function newBit()
  local function signed(number) return math.floor((number + 2 ^ 31) % 2 ^ 32 - 2 ^ 31) end
  -- `keep` says, for the number of operands that have a bit, whether the result has it.
  local function bitwise(keep)
    return function(result, ...)
      for _, operand in ipairs({ ... }) do
        local a, b, sum = result % 2 ^ 32, operand % 2 ^ 32, 0
        for place = 0, 31 do
          if keep[a % 2 + b % 2] then sum = sum + 2 ^ place end
          a, b = math.floor(a / 2), math.floor(b / 2)
        end
        result = signed(sum)
      end
      return result
    end
  end
  local bit = { band = bitwise({ false, true }), bor = bitwise({ true, true }), bxor = bitwise({ true }) }
  function bit.bnot(value) return signed(-1 - value) end
  function bit.lshift(value, by) return signed(value % 2 ^ (32 - by) * 2 ^ by) end
  function bit.rshift(value, by) return signed(math.floor(value % 2 ^ 32 / 2 ^ by)) end
  function bit.arshift(value, by) return math.floor(signed(value) / 2 ^ by) end
  function bit.bit(place) return signed(2 ^ place) end
  function bit.isset(value, place) return bit.rshift(value, place) % 2 == 1 end
  function bit.isclear(value, place) return not bit.isset(value, place) end
  function bit.set(value, place, ...)
    return place and bit.set(bit.bor(value, bit.bit(place)), ...) or value
  end
  function bit.clear(value, place, ...)
    return place and bit.clear(bit.band(value, bit.bnot(bit.bit(place))), ...) or value
  end
  return bit
end

-- `unavailable` is called with the name of what the application wanted, and does not return.
return function(env, esp32, files, analog, unavailable)
  local function standIn(name, members, absent)
    return setmetatable(members, {
      __index = function(_, key)
        if not absent or (" " .. absent .. " "):find(" " .. tostring(key) .. " ", 1, true) then
          unavailable(name .. "." .. tostring(key))
        end
      end,
    })
  end
  for name in ABSENT:gmatch("%S+") do env[name] = standIn(name, {}) end

  addFiles(env, files, esp32)
  env.bit = newBit()
  env.uart = standIn("uart", {
    setup = nothing, write = nothing, on = nothing, start = nothing, stop = nothing, alt = nothing,
    PARITY_NONE = 0, PARITY_EVEN = 1, PARITY_ODD = 2, STOPBITS_1 = 1, STOPBITS_1_5 = 2, STOPBITS_2 = 3,
  })
  env.i2c = standIn("i2c", {
    setup = function(_, _, _, speed) return speed end, start = nothing, stop = nothing,
    address = constant(true), write = constant(1), read = function(_, count) return ("\0"):rep(count) end,
    SW = 0, SLOW = 100000, FAST = 400000, FASTPLUS = 1000000, TRANSMITTER = 0, RECEIVER = 1,
  })

  local function reading(channel, fullScale) return math.floor((analog[channel] or 0) * fullScale + 0.5) end
  local node = env.node
  node.heap, node.chipid = constant(esp32 and 210000 or 44000), constant(esp32 and "0x000000000001" or 1)
  node.stripdebug, node.osprint, node.egc = nothing, nothing, { setmode = nothing }
  standIn("node", node, ABSENT_NODE)
  if esp32 then
    local bits = 12
    env.adc = standIn("adc", {
      ADC1 = 1, ATTEN_0db = 0, ATTEN_2_5db = 1, ATTEN_6db = 2, ATTEN_11db = 3, setup = nothing,
      setwidth = function(_, width) bits = width end,
      read = function(_, channel) return reading(channel, 2 ^ bits - 1) end,
    })
    standIn("time", env.time)
  else
    env.adc = standIn("adc", {
      INIT_ADC = 0, INIT_VDD33 = 255, force_init_mode = constant(false), readvdd33 = constant(3300),
      read = function(channel) return reading(channel, 1024) end,
    })
    env.pwm = standIn("pwm", {
      setup = nothing, start = nothing, stop = nothing, close = nothing,
      setduty = nothing, setclock = nothing,
    })
    node.random, node.CPU80MHZ, node.CPU160MHZ = env.math.random, 80, 160
    node.setcpufreq, node.getcpufreq = function(mhz) return mhz end, constant(80)
    standIn("tmr", env.tmr, "softwd ccount")
    standIn("gpio", env.gpio, "serout pulse")
  end
end
