-- The ESP32's time module: a date that can be set.

local import = ...
local numbers = import("numbers")
local whole, carry = numbers.whole, numbers.carry

return function(board, chip, options)
  local offsetSeconds, offsetMicros = options.date or 0, 0
  local time = {}

  function time.get()
    chip.read()
    return carry(chip.seconds + offsetSeconds, chip.micros + offsetMicros)
  end

  function time.set(seconds, micros)
    offsetSeconds, offsetMicros = whole(seconds) - chip.seconds, whole(micros or 0) - chip.micros
  end

  board.setTime = time.set
  return chip.esp32 and options.time ~= false and time or nil
end
