-- Sleep, and what outlasts it: rtcmem, and the reason for the last boot.

local import = ...
local unpack = table.unpack or unpack

local RTC_SLOTS = 128
-- What node.bootreason returns, on the ESP8266 and on the ESP32.
local BOOT_REASONS = {
  power = { { 1, 0 }, { 1, 8 } }, restart = { { 2, 4 }, { 2, 19 } },
  watchdog = { { 2, 3 }, { 2, 19 } }, ["deep-sleep"] = { { 2, 5 }, { 3, 12 } },
}
local UP, DOWN, BOTH, LOW, HIGH = 1, 2, 3, 4, 5
local BY_TIMER, BY_GPIO = 4, 7

local function newRtcmem(kit, bit)
  local rtcmem, slots = {}, kit.lasting.rtcmem
  function rtcmem.read32(first, count)
    local values = {}
    for slot = first, first < 0 and first - 1 or math.min(first + (count or 1), RTC_SLOTS) - 1 do
      values[#values + 1] = slots[slot] or 0
    end
    return unpack(values)
  end
  function rtcmem.write32(first, ...)
    kit.check(first + select("#", ...) <= RTC_SLOTS, 1, "write32", "RTC mem would overrun")
    for index, value in ipairs({ ... }) do slots[first + index - 1] = bit.bor(value, 0) end
  end
  return rtcmem
end

local function forEsp8266(node, kit, power)
  local board = kit.board
  node.INT_UP, node.INT_DOWN, node.INT_BOTH, node.INT_LOW, node.INT_HIGH = UP, DOWN, BOTH, LOW, HIGH

  -- Both calls return, and the chip sleeps once the callback has. 0 is for ever.
  function node.dsleep(micros)
    if type(micros) ~= "number" then return end
    power.alarm = { micros = micros > 0 and micros or nil }
    board.restartSoon("deep sleep")
  end

  function node.sleep(options)
    kit.check(type(options) == "table", 1, "sleep", "must be table")
    local pin, trigger = options.wake_pin, options.int_type or LOW
    kit.check(type(pin) == "number" and pin >= 1 and pin <= 12, 1, "sleep", "wake_pin must be from 1 to 12")
    local function wakes(edge)
      local level = board.pin(pin)
      return trigger == LOW + level or edge == pin and (trigger == BOTH or trigger == DOWN - level)
    end
    board.after(0, function()
      local release = board.holdTimers()
      power.sleep({ wakes = wakes }, function()
        release()
        board.after(0, function() kit.call(options.resume_cb) end)
      end)
    end)
  end
end

local function forEsp32(node, kit, power, gpio)
  local board, levels = kit.board, {}
  node.wakeup = { TIMER = BY_TIMER, TOUCHPAD = 5, ULP = 6, GPIO = BY_GPIO, UART = 8 }
  function gpio.wakeup(pin, trigger) levels[pin] = trigger and trigger >= LOW and trigger - LOW or nil end

  local function alarmFor(options, name)
    for _, source in ipairs({ "uart", "touch", "ulp" }) do
      if options[source] then kit.unavailable(("node.%s's %s"):format(name, source)) end
    end
    return { micros = (options.us or options.secs) and (options.us or 0) + (options.secs or 0) * 1000000 }
  end

  function node.dsleep(options)
    if type(options) == "number" then options = { us = options } end
    kit.check(type(options) == "table", 1, "dsleep", "Expected integer or table")
    local pins = type(options.gpio) == "table" and options.gpio or { options.gpio }
    power.alarm = alarmFor(options, "dsleep")
    -- Any pin high, or all of them low.
    function power.alarm.wakes()
      local high = 0
      for _, pin in ipairs(pins) do high = high + board.pin(pin) end
      return #pins > 0 and (high > 0) == (options.level ~= 0)
    end
    board.panic("deep sleep")
  end

  function node.sleep(options)
    kit.check(type(options) == "table", 1, "sleep", "table expected")
    local alarm, release, cause = alarmFor(options, "sleep"), board.holdTimers(), nil
    function alarm.wakes()
      for pin, level in pairs(options.gpio and levels or {}) do
        if board.pin(pin) == level then return true end
      end
    end
    power.sleep(alarm, function(byPin) cause = byPin and BY_GPIO or BY_TIMER end)
    while not cause do
      if power.isOver() or not board.stallUntilInterrupt() then board.panic("asleep for good") end
    end
    release()
    return cause
  end
end

return function(env, kit)
  local power = kit.power or import("supply")(kit.board)
  function env.node.bootreason() return unpack(BOOT_REASONS[power.cause][kit.esp32 and 2 or 1]) end
  env.rtcmem = kit.standIn("rtcmem", newRtcmem(kit, env.bit));
  (kit.esp32 and forEsp32 or forEsp8266)(env.node, kit, power, env.gpio)
end
