-- Gives a virtual NodeMCU its stand-ins: everything that ordinary applications use beyond timers and pins.

local import = ...
local inert = import("inert")
local unpack = table.unpack or unpack

-- Each is a file here, and returns a function of the application's globals and the kit.
local STAND_INS = [[system bit power files buses ow weather leds u8g2 sjson encoder clocks wifi net http mqtt
  bthci]]

-- The firmware's modules that have no stand-in, on one chip or on both.
local ABSENT = [[ads1115 adxl345 am2320 apa102 bloom bme280 bme680 bmp085 bthci can coap color_utils cron
  crypto dac enduser_setup espnow eth hdc1080 hmc5883l httpd hx711 i2s l3g4200d ledc mcp4725 mdns
  pcm pipe pulsecnt pwm2 rmt rotary rtcfifo rtctime sdmmc si7021 sigma_delta sntp softuart struct
  tcs34725 tls touch tsl2561 ucg websocket ws2801 ws2812_effects]]

local REQUIRABLE = "adc bit dht file gpio http i2c mqtt net node ow sjson spi tmr uart wifi ws2812"

-- How many messages of each `via` a test is sure to find in `app.sent`.
local KEPT = 10000

local standIns = {}

local function nothing() end
local function constant(value) return function() return value end end
local function isAmong(word, list) return (" " .. list .. " "):find(" " .. tostring(word) .. " ", 1, true) end

local function cure(name, hasScript)
  local line = hasScript and '"inert": ["%s"] in a script' or 'inert = { "%s" } in boot\'s options'
  return ("if it need do nothing, put " .. line .. "; or supply one in %s"):format(
    name, hasScript and "the script's setup file" or "boot's `globals`")
end

-- Why a run stops for want of `name`, and the cure.
function standIns.missing(name, hasScript)
  local word = name:match('^require%("(.-)"%)') or name
  if (" " .. ABSENT .. " "):find("%s" .. word:match("^[%w_]*") .. "%s") then word = word:match("^[%w_]*") end
  return "the virtual board has no stand-in for " .. name .. ": " .. cure(word, hasScript)
end

-- What to add to an uncaught error, if it may mean that a stand-in is missing.
function standIns.hint(reason, hasScript)
  local name = reason:find("a nil value", 1, true) and reason:match("global '([%w_]+)'")
  return name and ("; %s has no stand-in: %s"):format(name, cure(name, hasScript)) or ""
end

-- What every stand-in is made with.
local function newKit(host, world, lasting)
  local board, restarts, monitor = host.board, host.board.restarts, host.plan.monitor
  -- What a stand-in has planned ends with the boot.
  local function after(ms, action, micros)
    board.after(ms, function() return board.restarts == restarts and action() end, micros)
  end
  local kit = {
    board = setmetatable({ after = after }, { __index = board }), heap = host.heap, meter = host.meter,
    report = function(kind, detail) return monitor and monitor.incident(kind, board.micros(), detail) end,
    world = world, power = host.power, lasting = lasting, esp32 = host.plan.chip == "esp32",
    files = host.app.files, analog = host.app.analog, unavailable = host.unavailable,
    names = host.names or host.app.files, capacity = host.capacity,
    check = import("check"), nothing = nothing, constant = constant, isAmong = isAmong,
  }

  -- A member that `members` lacks stops the run: any such member, or only one of those in `absent`.
  function kit.standIn(name, members, absent)
    return setmetatable(members, {
      __index = function(_, key)
        if not absent or isAmong(key, absent) then host.unavailable(name .. "." .. tostring(key)) end
      end,
    })
  end

  -- Calls the application, if it gave a callback. Only from the event loop.
  function kit.call(callback, ...)
    local args, count = { ... }, select("#", ...)
    if not callback or board.restarts ~= restarts then return end
    board.call(function() callback(unpack(args, 1, count)) end)
  end

  return kit
end

-- Node hears through the monitor of what is sent, and a busted test reads it from `app.sent`.
local function newWire(board, app, monitor)
  if monitor then return { add = monitor.add, changed = monitor.changed, toBytes = tostring } end
  local counts = {}
  app.sent = {}
  local function forgetOldest(via)
    local kept = 0
    for index, message in ipairs(app.sent) do
      app.sent[index] = nil
      if message.via == via and counts[via] > KEPT then
        counts[via] = counts[via] - 1
      else
        kept = kept + 1
        app.sent[kept] = message
      end
    end
  end
  local function add(_, via, to, data, lost)
    table.insert(app.sent, { at = board.now(), via = via, to = to, text = data, lost = lost })
    counts[via] = (counts[via] or 0) + 1
    if counts[via] == 2 * KEPT then forgetOldest(via) end
  end
  return { add = add, changed = nothing, toBytes = tostring }
end

-- Returns a function to call at each boot, with globals that have the board's own modules. `host` has:
--   board, and perhaps its `meter`, `heap` and `power`
--   plan         `chip`, a script's `sensors`, `network`, `replies`, `received` and `inert`, and a `monitor`
--   app          `files` and `analog`; it gains `sent`, `sense`, `network` and `receive`
--   names        if `files` cannot be listed, a table with their names as keys; and perhaps their `capacity`
--   unavailable  called with the name of what the application wanted; it does not return
function standIns.open(host)
  local board, plan, app = host.board, host.plan, host.app
  local world = import("portable").newSurroundings(board, plan, newWire(board, app, plan.monitor))
  app.sense, app.network = world.sense, world.network.change
  function app.receive(message) board.after(0, function() world.receive(message) end) end
  if plan.monitor and plan.stopAt then
    board.interrupt(plan.stopAt, function()
      for _, sensor in ipairs(world.unread()) do plan.monitor.slipped("unread", 0, sensor, "") end
    end)
  end

  -- What outlasts a restart: the bytes ever written to files, RTC memory, and the date of rtctime.dsleep.
  local lasting = { written = 0, rtcmem = {}, date = nil }
  return function(env)
    if board.restarts > 0 then world.restart() end
    local kit = newKit(host, world, lasting)
    for name in ABSENT:gmatch("%S+") do env[name] = kit.standIn(name, {}) end
    for name in STAND_INS:gmatch("%S+") do import(name)(env, kit) end
    -- The firmware's `require` finds its own modules too. A user's file takes the place of our stand-in.
    for name in (env.package and REQUIRABLE or ""):gmatch("%S+") do
      env.package.preload[name] = function()
        local chunk = env.loadfile(name .. ".lua")
        return chunk and chunk(name) or env[name]
      end
    end
    for _, name in ipairs(plan.inert or {}) do inert.declare(env, name) end
    return kit
  end
end

return standIns
