-- Arithmetic that gives the same result on every Lua: 5.1 and 5.3, with doubles, singles or only integers.

local MILLION = 1000000
local INTEGERS_ONLY = 1 / 2 == 0
local DOUBLES = not INTEGERS_ONLY and 16777217 / 1 - 16777216 == 1

-- Whole division. On 5.3, `/` would round to 24 bits.
local divide = (loadstring or load)("return function(a, b) return a // b end")
divide = divide and divide() or function(a, b) return (a - a % b) / b end

local toInteger = math.tointeger or function(number) return number end
local function whole(number) return toInteger(number - number % 1) end

-- Milliseconds, and perhaps more microseconds, as seconds and microseconds.
local function split(ms, micros)
  if type(ms) ~= "number" or ms < 0 then error("a time must be 0 ms or more, not " .. tostring(ms), 3) end
  micros = whole(ms % 1 * 1000 + 1 / 2) + (micros or 0)
  ms = whole(ms)
  micros = ms % 1000 * 1000 + micros
  return divide(ms, 1000) + divide(micros, MILLION), micros % MILLION
end

local function carry(seconds, micros)
  if micros >= 0 and micros < MILLION then return seconds, micros end
  return seconds + divide(micros, MILLION), micros % MILLION
end

-- A count of microseconds as high * 2^22 + low, with no step past 31 bits.
local function toBinary(seconds, micros)
  local middle = seconds % 65536 * 15625 + divide(micros, 64)
  return divide(seconds, 65536) * 15625 + divide(middle, 65536), middle % 65536 * 64 + micros % 64
end

-- The same as its low 31 bits, and the rest.
local function toHalves(seconds, micros)
  local high, low = toBinary(seconds, micros)
  return high % 512 * 4194304 + low, divide(high, 512)
end

local function toSingle(number)
  local step = 1
  while number >= step * 16777216 do step = step * 2 end
  local rest = number % step
  local up = rest * 2 > step or (rest * 2 == step and (number - rest) % (step * 2) ~= 0)
  return number - rest + (up and step or 0)
end

return {
  MILLION = MILLION, INTEGERS_ONLY = INTEGERS_ONLY, DOUBLES = DOUBLES, divide = divide, whole = whole,
  split = split, carry = carry, toBinary = toBinary, toHalves = toHalves, toSingle = toSingle,
}
