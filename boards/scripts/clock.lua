-- A stopwatch and one-shot timers that work on both chips, for the other scripts here.
local read = tmr.now or node.uptime
local origin = read()
local clock = {}

function clock.reset() origin = read() end

-- Microseconds since the reset. tmr.now, and node.uptime on an integer build, wrap at 31 bits.
function clock.now()
  local passed = read() - origin
  if passed < 0 then passed = passed + 2147483647 + 1 end
  return math.floor(passed)
end

-- The ESP32's timer asserts on less than its tick.
local SHORTEST = tmr.now and 1 or 10

-- Returns after(ms, callback).
function clock.timer()
  local timer = tmr.create()
  return function(ms, callback)
    timer:alarm(math.max(math.floor(ms), SHORTEST), tmr.ALARM_SINGLE, callback)
  end
end

return clock
