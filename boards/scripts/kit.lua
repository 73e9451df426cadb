-- What the other scripts here need of NodeMCU, on both chips.
local read = tmr.now or node.uptime
local origin = read()
local kit = { print = print }

function kit.reset() origin = read() end

-- Microseconds since the reset. tmr.now, and node.uptime on an integer build, wrap at 31 bits.
function kit.now()
  local passed = read() - origin
  if passed < 0 then passed = passed + 2147483647 + 1 end
  return math.floor(passed)
end

-- The ESP32's timer asserts on less than its tick.
local SHORTEST = tmr.now and 1 or 10

-- Returns after(ms, callback).
function kit.timer()
  local timer = tmr.create()
  return function(ms, callback)
    timer:alarm(math.max(math.floor(ms), SHORTEST), tmr.ALARM_SINGLE, callback)
  end
end

function kit.list(length)
  local list = {}
  for index = 0, length - 1 do list[index] = 0 end
  return list
end

function kit.join(list, from, length) return table.concat(list, " ", from, from + length - 1) end

function kit.split(text, take)
  for number in text:gmatch("%S+") do take(tonumber(number)) end
end

return kit
