-- A greenhouse sensor, for NodeMCU on ESP8266 or ESP32. sensor-node.js is the same application for Espruino.
--
--   dstar sim examples/sensor-node.lua --script examples/greenhouse.json --until 60s
--
-- It reads a DS18B20 probe and publishes each reading. The button switches between a slow and a fast rate.
-- Readings are in tenths of a degree, so this also runs on integer builds.

-- luacheck: read globals ow mqtt
local BUTTON = 4 -- to ground
local PROBE = 5
local LAMP = 2
local BROKER = "greenhouse.local"
local SLOW, FAST = 10000, 2000
local CONVERSION = 750

-- Triage is the policy with the best average in overload.
local s = require("dstar").create{ policy = "triage", maxStep = 15 }
local steps = require("dstar_steps")

local client, online = mqtt.Client("greenhouse", 60), false

local connect, retry
local function reconnect()
  online = false
  -- The ESP32 reports one failure twice.
  s.cancel(retry)
  retry = s.after(connect, 3000)
end
connect = s.task{
  name = "connect", cost = 5, deadline = 1000,
  run = function() client:connect(BROKER, 1883, function() online = true end, reconnect) end,
}
client:on("offline", reconnect)

-- A reading counts as completed only once the broker has acknowledged it.
local publish = s.task{
  name = "publish", cost = 10, deadline = 1500, steps = 2,
  run = steps(function(tenths)
    assert(online, "offline")
    client:publish("greenhouse/tenths", tostring(tenths), 1, 0, s.wait())
    coroutine.yield()
    print("sent " .. tenths)
  end),
  onDrop = function(reason, tenths) print("lost " .. tenths .. ": " .. reason) end,
}

local function command(code)
  assert(ow.reset(PROBE) == 1, "no probe")
  ow.skip(PROBE)
  ow.write(PROBE, code, 1)
end

-- The processor is free during the conversion. `wait` makes the job start early enough for it.
local measure = s.task{
  name = "measure", cost = 15, deadline = 1500, steps = 2, wait = CONVERSION,
  run = steps(function()
    command(0x44)
    s.sleep(CONVERSION)
    command(0xBE)
    local low, high = ow.read_bytes(PROBE, 2):byte(1, 2)
    local sixteenths = (high < 128 and high or high - 256) * 256 + low
    s.release(publish, math.floor(sixteenths * 10 / 16))
  end),
}

local period = SLOW
local readings = s.every(measure, period, nil, { first = 2000 })

local press = s.task{
  name = "press", cost = 2, deadline = 200, value = 100,
  run = function()
    period = period == SLOW and FAST or SLOW
    s.setPeriod(readings, period)
    print("every " .. period .. " ms")
  end,
}

if gpio.config then
  gpio.config({ gpio = LAMP, dir = gpio.OUT }, { gpio = BUTTON, dir = gpio.IN, pull = gpio.PULL_UP })
else
  gpio.mode(LAMP, gpio.OUTPUT)
  gpio.mode(BUTTON, gpio.INT, gpio.PULLUP)
end
ow.setup(PROBE)
s.watch(press, BUTTON, "falling", nil, { debounce = 25 })
s.release(connect)

-- A heartbeat needs no figures.
local lit = 0
local function blink()
  lit = 1 - lit
  gpio.write(LAMP, lit)
end
s.every(s.task{ name = "blink", run = blink }, 1000)
