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

-- boards/calibrate.ts knows how long this takes. It allocates nothing, so the heap plays no part.
local keys, sums = kit.list(8), { low = 0, high = 0 }
function kit.lap()
  kit.reset()
  for index = 1, 100 do
    keys[index % 8] = math.floor(index * 27 / 10 + sums.high) % 100
    if keys[index % 8] > 20 then sums.high = index / 3 else sums.low = sums.low + 1 end
  end
  return kit.now()
end

return kit
