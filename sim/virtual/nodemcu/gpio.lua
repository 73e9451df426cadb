-- The gpio module. Follows each chip's modules/gpio.c, and platform_gpio_intr_dispatcher on the ESP8266.

local import = ...
local numbers, events, check = import("numbers"), import("events"), import("check")

local LOW, HIGH = 0, 2 -- priorities

return function(board, chip)
  local esp32 = chip.esp32
  local NONE, UP, DOWN, BOTH, WHILE_LOW, WHILE_HIGH = 0, 1, 2, 3, 4, 5
  local pins = {}
  for number = 0, esp32 and 39 or 12 do
    pins[number] = {
      number = number, level = 0, driven = false, trigger = NONE, callback = false,
      masked = false, queued = false, edges = 0, when = 0,
    }
  end

  local function find(number, name)
    chip.settle()
    if not pins[number] then check(false, 1, name, "Invalid pin " .. tostring(number)) end
    return pins[number]
  end

  local deliver

  local function interrupt(pin)
    pin.masked = esp32 or pin.trigger >= WHILE_LOW
    if esp32 then
      -- If the queue is full, nothing ever unmasks the pin.
      return chip.post(LOW, deliver, pin, pin.level) or board.onOverflow and board.onOverflow(pin.number)
    end
    pin.edges = (pin.edges + 1) % 32768
    if pin.queued then return end
    pin.when, pin.queued = numbers.toHalves(chip.uptime()), chip.post(HIGH, deliver, pin, pin.level)
  end

  local function unmask(pin)
    pin.masked = false
    if pin.trigger == WHILE_LOW + pin.level then interrupt(pin) end
  end

  function deliver(pin, level)
    if not pin.callback then return end
    local edges = pin.edges
    pin.edges, pin.queued = 0, false
    if esp32 then
      board.call(pin.callback, pin.number, level)
    else
      board.call(pin.callback, level, pin.when, edges)
    end
    if pin.masked then unmask(pin) end
  end

  local function drive(pin, level)
    pin.driven = true
    if level == pin.level then return end
    pin.level = level
    if board.onEdge then board.onEdge(pin.number, level) end
    if board.onLevel then board.onLevel(pin.number) end
    local trigger = pin.trigger
    if not pin.masked and (trigger == BOTH or trigger == DOWN - level or trigger == WHILE_LOW + level) then
      interrupt(pin)
    end
  end

  local function setTrigger(pin, trigger, callback)
    pin.trigger, pin.edges, pin.queued = trigger, 0, false
    pin.callback = trigger ~= NONE and (callback or pin.callback)
    unmask(pin)
  end

  local function pull(pin, up)
    if not pin.driven then pin.level = up and 1 or 0 end
  end

  table.insert(chip.resets, function()
    for _, pin in pairs(pins) do setTrigger(pin, NONE) end
  end)

  function board.pin(number) return find(number, "pin").level end

  function board.setPin(number, level) drive(find(number, "setPin"), level) end

  -- Away from the present level and back, at once.
  function board.pulse(number)
    local pin = find(number, "pulse")
    drive(pin, 1 - pin.level)
    drive(pin, 1 - pin.level)
  end

  -- A square wave of `hz` whole pulses a second, from now, for `ms`.
  function board.storm(number, hz, ms)
    local pin = find(number, "storm")
    check(hz >= 1 and hz <= 500000 and hz % 1 == 0, 2, "storm", "a whole number from 1 to 500000 expected")
    local seconds, micros = numbers.split(ms)
    local stop = {}
    stop.seconds, stop.micros = numbers.carry(chip.seconds + seconds, chip.micros + micros)
    local away, owed = false, 0
    chip.schedule(events.new(function(event)
      if not (away or events.isLater(stop, event.seconds, event.micros)) then return end
      away, owed = not away, owed % hz + 500000
      drive(pin, 1 - pin.level)
      chip.schedule(event, event.seconds, event.micros + numbers.whole(numbers.divide(owed, hz)))
    end), chip.seconds, chip.micros)
  end

  local gpio
  if esp32 then
    gpio = {
      IN = 1, OUT = 2, IN_OUT = 3, FLOATING = 0, PULL_UP = 1, PULL_DOWN = 2, PULL_UP_DOWN = 3,
      INTR_NONE = NONE, INTR_UP = UP, INTR_DOWN = DOWN, INTR_UP_DOWN = BOTH,
      INTR_LOW = WHILE_LOW, INTR_HIGH = WHILE_HIGH,
    }
    function gpio.config(...)
      for _, config in ipairs({ ... }) do
        check(type(config.dir) == "number", 1, "config", "missing/bad 'dir' field")
        for _, number in pairs(type(config.gpio) == "table" and config.gpio or { config.gpio }) do
          local pin = find(number, "config")
          pin.trigger = NONE
          pull(pin, config.pull == gpio.PULL_UP)
        end
      end
    end
    function gpio.trig(number, trigger, callback)
      check(trigger == nil or type(trigger) == "number", 2, "trig", "number expected")
      setTrigger(find(number, "trig"), trigger or NONE, callback)
    end
  else
    gpio = { INPUT = 0, OUTPUT = 1, INT = 2, OPENDRAIN = 3, FLOAT = 0, PULLUP = 1, LOW = 0, HIGH = 1 }
    local triggers = { none = NONE, up = UP, down = DOWN, both = BOTH, low = WHILE_LOW, high = WHILE_HIGH }
    function gpio.mode(number, mode, pullup)
      local pin = find(number, "mode")
      check(type(mode) == "number", 2, "mode", "wrong arg type")
      if mode ~= gpio.INT then setTrigger(pin, NONE) end
      pull(pin, pullup == gpio.PULLUP)
    end
    function gpio.trig(number, name, callback)
      local pin, trigger = find(number, "trig"), triggers[name or "none"]
      check(number > 0, 1, "trig", "Invalid interrupt pin")
      check(trigger, 2, "trig", "invalid option")
      check(trigger == NONE or callback or pin.callback, 3, "trig", "invalid callback type")
      setTrigger(pin, trigger, callback)
    end
  end

  function gpio.read(number) return find(number, "read").level end

  function gpio.write(number, level)
    check(type(level) == "number", 2, "write", "number expected")
    drive(find(number, "write"), level == 0 and 0 or 1)
  end

  return gpio
end
