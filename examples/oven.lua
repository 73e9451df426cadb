-- An oven's controller, for NodeMCU on ESP8266 or ESP32. oven.js is the same application for Espruino.
--
--   dstar sim examples/oven.lua --script examples/alarms.json
--
-- The control loop and the log leave time for a few alarms, but not for a burst of them. The values say
-- what to give up then: the log first, and the control loop last.
--
-- Every number is whole, so this also runs on integer builds.

local SENSOR = 0 -- an ADC channel, 0 to 300 degrees
local ALARM = 4 -- a detector pulls it low
local HEATER = 5

local TARGET = 180
local DANGER = 240
local WINDOW = 16 -- readings that an alarm looks back on
local CHUNKS = 8 -- steps in a job of the log
local CHUNK = 4 -- readings in each

-- Triage is the policy with the best average in overload.
local scheduler = require("dstar").create{ policy = "triage", capacity = 16, maxStep = 10 }
local steps = require("dstar_steps")
local esp32 = gpio.config ~= nil

local recent, newest = {}, 0
local unlogged = {}
local tripped = false

local function clip(number, low, high) return math.min(math.max(number, low), high) end

local function temperature()
  local reading = esp32 and adc.read(adc.ADC1, SENSOR) or adc.read(SENSOR)
  return math.floor(reading * 300 / 1024)
end

-- Control: a PI loop, which turns its output into a share of periods with the heater on.

local integral, owed = 0, 0

local control = scheduler.task{
  name = "control", cost = 8, deadline = 50, value = 100,
  run = function()
    local degrees = temperature()
    newest = newest % WINDOW + 1
    recent[newest] = degrees
    if #unlogged < CHUNKS * CHUNK then table.insert(unlogged, degrees) end

    local shortfall = TARGET - degrees
    integral = clip(integral + shortfall, 0, 1000)
    owed = owed + clip(20 * shortfall + integral, 0, 1000)
    gpio.write(HEATER, owed >= 1000 and not tripped and 1 or 0)
    owed = owed % 1000
  end,
}

-- Alarm: cuts the heater for good if the recent readings bear the detector out.

local checked, lost = 0, 0

local alarm = scheduler.task{
  name = "alarm", cost = 10, deadline = 100, value = 20,
  run = function()
    checked = checked + 1
    local hot = 0
    for _, degrees in ipairs(recent) do
      if degrees >= DANGER then hot = hot + 1 end
    end
    if hot < 3 or tripped then return end
    tripped = true
    gpio.write(HEATER, 0)
    print("too hot: heater off")
  end,
  onDrop = function() lost = lost + 1 end,
}

-- Log: one line a second. It is too long for one step, so it lets other jobs in after each chunk.

local log = scheduler.task{
  name = "log", cost = 80, deadline = 1000, value = 5,
  run = steps(function()
    local batch, sum, peak = unlogged, 0, 0
    unlogged = {}
    for chunk = 1, CHUNKS do
      if chunk > 1 then coroutine.yield() end
      for i = (chunk - 1) * CHUNK + 1, math.min(chunk * CHUNK, #batch) do
        sum = sum + batch[i]
        peak = math.max(peak, batch[i])
      end
    end

    local mean = math.floor(sum / math.max(#batch, 1))
    local line = "mean %d, peak %d, alarms checked %d, lost %d"
    print(line:format(mean, peak, checked, lost))
  end),
}

if esp32 then
  adc.setwidth(adc.ADC1, 10)
  adc.setup(adc.ADC1, SENSOR, adc.ATTEN_11db)
  gpio.config({ gpio = HEATER, dir = gpio.OUT }, { gpio = ALARM, dir = gpio.IN, pull = gpio.PULL_UP })
else
  gpio.mode(HEATER, gpio.OUTPUT)
  gpio.mode(ALARM, gpio.INT, gpio.PULLUP)
end
scheduler.watch(alarm, ALARM, "falling") -- first, since loading its module would hold up a job
scheduler.every(control, 50)
scheduler.every(log, 1000)
