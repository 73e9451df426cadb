-- Blinks on time, however often the button asks for a report. Times are milliseconds.
-- Triage, because in overload it favours the jobs that earn the most for their time.
local scheduler = require("dstar").create{ policy = "triage", maxStep = 10 }
local steps = require("dstar_steps")

local LED, BUTTON = 4, 3
if gpio.config then -- ESP32
  LED, BUTTON = 2, 0
  gpio.config({ gpio = LED, dir = gpio.OUT }, { gpio = BUTTON, dir = gpio.IN, pull = gpio.PULL_UP })
else
  gpio.mode(LED, gpio.OUTPUT)
  gpio.mode(BUTTON, gpio.INT, gpio.PULLUP)
end

local level = 0
local blink = scheduler.task{
  name = "blink", cost = 5, deadline = 100, value = 100,
  run = function()
    level = 1 - level
    gpio.write(LED, level)
  end,
}

-- Long work goes in steps of at most maxStep, and other jobs can run between them.
local report = scheduler.task{
  name = "report", cost = 100, deadline = 500, value = 10,
  run = steps(function()
    for _ = 1, 9 do coroutine.yield() end -- Do a tenth of your work in each step.
    print("report done")
  end),
  onDrop = function(reason) print("report dropped: " .. reason) end,
}

scheduler.every(blink, 100)
scheduler.watch(report, BUTTON, "falling")
