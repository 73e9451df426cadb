-- A virtual NodeMCU board, ESP8266 or ESP32: tmr, node, gpio and time, in virtual time.
--
--   local board = require("dstar_board").new({ chip = "esp32", callbackCost = 1 })   -- sets the globals
--   tmr.create():alarm(100, tmr.ALARM_SINGLE, function() board.spend(5) end)
--   board.run(1000)
--
-- Options, with times in milliseconds:
--   chip          "esp8266" (default) or "esp32"
--   callbackCost  spent before each callback of a timer, a task or a pin; callbackMicros adds microseconds
--   late, early   the most that a timer expires after or before it should, drawn from `seed`
--   uptime        seconds since power-on at the start; uptimeMicros adds microseconds
--   uptimeKind    what ESP32's node.uptime returns: "single" (default), "double", or "halves"
--   time          false leaves out ESP32's time module; `date` is its first reading, in seconds
--   watchdog      its timeout, or false
--   spin          what a reading of the clock costs in a loop that waits on it (default: nothing)
--   globals       the table that gets the modules (default _G)
--   onRestart     called with the reason, once the board has forgotten its timers, tasks and pins
--
-- This file also runs on NodeMCU's own VMs. So it has no float literals, keeps under 50 locals in a function,
-- and holds every time as whole seconds and microseconds. Nothing is allocated for an event.

local MILLION = 1000000
local LONGEST_TIMER = 6870947
local SINGLE, AUTO, SEMI, OFF = 0, 1, 2, 3
local LOW, MEDIUM, HIGH = 0, 1, 2
local TICK = 10000 -- ESP32's, in microseconds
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

local function toSingle(number)
  local step = 1
  while number >= step * 16777216 do step = step * 2 end
  local rest = number % step
  local up = rest * 2 > step or (rest * 2 == step and (number - rest) % (step * 2) ~= 0)
  return number - rest + (up and step or 0)
end

local function check(ok, position, name, problem)
  if not ok then error("bad argument #" .. position .. " to '" .. name .. "' (" .. problem .. ")", 0) end
end

-- Events are linked into rings, in order of time. An event is in one ring at most.

local function newEvent(fire)
  local event = { seconds = 0, micros = 0, fire = fire, call = false, action = false }
  event.before, event.after = event, event
  return event
end

local function unlink(event)
  event.before.after, event.after.before = event.after, event.before
  event.before, event.after = event, event
end

local function linkBefore(place, event)
  event.before, event.after = place.before, place
  place.before.after, place.before = event, event
end

local function isLater(event, seconds, micros)
  return event.seconds > seconds or (event.seconds == seconds and event.micros > micros)
end

-- The chip: time, interrupts and the three task queues.
local function newChip(board, options)
  local esp32 = options.chip == "esp32"
  local chip = { esp32 = esp32, seconds = 0, micros = 0, fault = false, reads = 0, resets = {} }
  local agenda = newEvent(false)
  chip.agenda, chip.ready = agenda, newEvent(false)

  function chip.schedule(event, seconds, micros)
    unlink(event)
    seconds, micros = carry(seconds, micros)
    event.seconds, event.micros = seconds, micros
    local place = agenda
    if agenda.before ~= agenda and isLater(agenda.before, seconds, micros) then
      place = agenda.after
      while not isLater(place, seconds, micros) do place = place.after end
    end
    linkBefore(place, event)
  end

  -- Interrupts happen on the way, whatever the script is doing.
  function chip.advance(seconds, micros)
    seconds, micros = carry(seconds, micros)
    local event = agenda.after
    while event ~= agenda and not isLater(event, seconds, micros) do
      if isLater(event, chip.seconds, chip.micros) then
        chip.seconds, chip.micros = event.seconds, event.micros
      end
      unlink(event)
      event.fire(event)
      event = agenda.after
    end
    chip.seconds, chip.micros = seconds, micros
  end

  -- A fault restarts the board even if the script catches the error.
  function chip.panic(reason)
    chip.fault = chip.fault or reason
    error(chip.fault, 0)
  end

  local timeout = options.watchdog
  if timeout == nil then timeout = esp32 and 5000 or 3200 end
  local graceSeconds, graceMicros = split(timeout or 0)
  local fedSeconds, fedMicros = 0, 0
  function chip.feed() fedSeconds, fedMicros = chip.seconds, chip.micros end

  function chip.spend(seconds, micros)
    chip.advance(chip.seconds + seconds, chip.micros + micros)
    if not (timeout and chip.running) then return end
    if isLater(chip, carry(fedSeconds + graceSeconds, fedMicros + graceMicros)) then
      chip.panic("watchdog: not fed for " .. timeout .. " ms")
    end
  end

  local spinSeconds, spinMicros = split(options.spin or 0)
  chip.bootSeconds, chip.bootMicros = options.uptime or 0, options.uptimeMicros or 0
  function chip.uptime() return carry(chip.seconds + chip.bootSeconds, chip.micros + chip.bootMicros) end

  -- The uptime, for the script. One that keeps asking is waiting for it to change.
  function chip.read()
    chip.reads = chip.reads + 1
    if chip.reads > 32 and options.spin then chip.spend(spinSeconds, spinMicros) end
    return chip.uptime()
  end

  local queues = {}
  for priority = LOW, HIGH do
    local size = esp32 and ({ 25, 125, 100 })[priority + 1] or 8
    local queue = { size = size, first = 0, count = 0, handlers = {}, subjects = {}, details = {} }
    for slot = 1, size do
      queue.handlers[slot], queue.subjects[slot], queue.details[slot] = false, false, false
    end
    queues[priority + 1] = queue
  end
  chip.queues = queues

  function chip.post(priority, handler, subject, detail)
    local queue = queues[priority + 1]
    if queue.count == queue.size then
      board.overflows = board.overflows + 1
      return false
    end
    local slot = (queue.first + queue.count) % queue.size + 1
    queue.handlers[slot], queue.subjects[slot], queue.details[slot] = handler, subject, detail
    queue.count = queue.count + 1
    return true
  end

  function chip.restart(reason)
    board.restarts, board.reason, chip.fault = board.restarts + 1, reason, false
    chip.bootSeconds, chip.bootMicros = -chip.seconds, -chip.micros
    for priority = 1, 3 do queues[priority].count = 0 end
    for _, reset in ipairs(chip.resets) do reset() end
    chip.feed()
    if options.onRestart then options.onRestart(reason) end
  end

  local function invoke(callback, a, b, c)
    chip.spend(chip.costSeconds, chip.costMicros)
    if c ~= nil then callback(a, b, c) elseif b ~= nil then callback(a, b) else callback(a) end
  end

  -- Calls the script as the firmware does. Returns false if the board restarted.
  function chip.call(callback, a, b, c)
    board.callbacks = board.callbacks + 1
    chip.running = true
    local ok, problem = pcall(invoke, callback, a, b, c)
    chip.running = false
    if ok and not chip.fault then return true end
    chip.restart(chip.fault or tostring(problem))
    return false
  end

  return chip
end

-- Follows app/modules/tmr.c (ESP8266) and components/modules/tmr.c (ESP32).
local function newTmr(board, chip, options)
  local esp32 = chip.esp32
  local methods = {}
  local metatable = { __index = methods }

  -- Park and Miller's generator, by Schrage's method, which stays within 31 bits.
  local seed = (options.seed or 1) % 2147483646 + 1
  local late = whole((options.late or 0) * 1000 + 1 / 2)
  local early = whole((options.early or 0) * 1000 + 1 / 2)
  local function jitter()
    if late + early == 0 then return 0 end
    seed = 48271 * (seed % 44488) - 3399 * divide(seed, 44488)
    if seed < 0 then seed = seed + 2147483647 end
    return seed % (late + early + 1) - early
  end

  local function armNext(timer)
    local ms = esp32 and timer.period - timer.period % 10 or timer.period
    timer.dueSeconds, timer.dueMicros =
      carry(timer.dueSeconds + divide(ms, 1000), timer.dueMicros + ms % 1000 * 1000)
    -- However early, a timer takes some time, or a script that sets it again would stop the clock.
    local shift = math.max(jitter(), 100 - math.min(ms, 1000) * 1000)
    chip.schedule(timer, timer.dueSeconds, timer.dueMicros + shift)
  end

  local function arm(timer)
    local _, micros = chip.uptime()
    timer.dueSeconds, timer.dueMicros = chip.seconds, chip.micros - (esp32 and micros % TICK or 0)
    armNext(timer)
  end

  local function deliver(timer)
    local callback = timer.callback
    if not (callback and timer.held) then return end
    if timer.mode == SINGLE and not timer.idle then
      timer.callback, timer.mode = false, OFF
    elseif timer.mode == SEMI then
      timer.idle = true
    elseif timer.mode == AUTO and not esp32 then
      armNext(timer)
      -- The SDK's timers are not published. Missed periods are taken to be skipped.
      if not isLater(timer, chip.seconds, chip.micros) then arm(timer) end
    end
    timer.held = timer.mode == AUTO
    chip.call(callback, timer)
  end

  local function expire(timer)
    if not esp32 then return linkBefore(chip.ready, timer) end
    if timer.mode == AUTO then armNext(timer) end
    if chip.expiriesToLose > 0 then
      chip.expiriesToLose = chip.expiriesToLose - 1
    elseif chip.post(HIGH, deliver, timer, false) then
      return
    end
    board.lostExpiries = board.lostExpiries + 1
  end

  local function checkPeriod(ms, name)
    check(type(ms) == "number", 1, name, "number expected")
    check(ms % 1 == 0 or not math.tointeger, 1, name, "number has no integer representation")
    check(ms >= 1 and ms <= LONGEST_TIMER, 1, name, "Range: 1-6870947")
    if esp32 and ms < 10 then chip.panic("assert failed: a timer of " .. ms .. " ms is 0 ticks") end
    return whole(ms)
  end

  function methods.register(timer, ms, mode, callback)
    ms = checkPeriod(ms, "register")
    check(mode == SINGLE or mode == SEMI or mode == AUTO, 2, "register", "Invalid mode")
    check(type(callback) == "function", 3, "register", "Must be function")
    unlink(timer)
    timer.period, timer.mode, timer.callback, timer.idle = ms, mode, callback, true
  end

  function methods.start(timer, restart)
    if esp32 and not timer.callback then error("timer not registered", 2) end
    timer.held = true
    if not (timer.idle or (restart and not esp32)) then return false end
    timer.idle = false
    if timer.callback then arm(timer) end
    return true
  end

  function methods.alarm(timer, ms, mode, callback)
    methods.register(timer, ms, mode, callback)
    return methods.start(timer)
  end

  function methods.stop(timer)
    local running = timer.mode ~= OFF and not timer.idle
    if running then
      timer.idle = true
      unlink(timer)
    end
    timer.held = false
    return running
  end

  function methods.unregister(timer)
    unlink(timer)
    timer.mode, timer.callback, timer.idle, timer.held = OFF, false, false, false
  end

  function methods.interval(timer, ms)
    ms = checkPeriod(ms, "interval")
    if timer.mode == OFF then return end
    timer.period = ms
    if timer.idle then unlink(timer) else arm(timer) end
  end

  function methods.state(timer)
    if timer.mode == OFF then return nil end
    return not timer.idle, timer.mode
  end

  local function eachTimer(ring, visit)
    local event, count = ring.after, 0
    while event ~= ring do
      local following = event.after
      if event.fire == expire then
        count = count + 1
        if visit then visit(event) end
      end
      event = following
    end
    return count
  end
  function board.pendingTimers() return eachTimer(chip.agenda) + eachTimer(chip.ready) end
  table.insert(chip.resets, function()
    eachTimer(chip.agenda, methods.unregister)
    eachTimer(chip.ready, methods.unregister)
  end)

  chip.expiriesToLose = 0
  -- The next `count` expiries find ESP32's queue full.
  function board.loseExpiries(count) chip.expiriesToLose = count end

  local tmr = { ALARM_SINGLE = SINGLE, ALARM_SEMI = SEMI, ALARM_AUTO = AUTO }

  function tmr.create()
    local timer = newEvent(expire)
    timer.call, timer.period, timer.dueSeconds, timer.dueMicros = deliver, 0, 0, 0
    methods.unregister(timer)
    return setmetatable(timer, metatable)
  end

  function tmr.wdclr()
    local _, micros = chip.uptime()
    if esp32 then chip.advance(chip.seconds, chip.micros + TICK - micros % TICK) end
    chip.feed()
  end

  if esp32 then return tmr end

  function tmr.now()
    local high, low = toBinary(chip.read())
    return high % 512 * 4194304 + low
  end

  function tmr.time() return (chip.read()) end

  function tmr.delay(micros)
    check(type(micros) == "number" and micros > 0, 1, "delay", "wrong arg range")
    board.stall(0, whole(micros))
  end

  return tmr
end

local function newNode(chip, options)
  local node = { task = { LOW_PRIORITY = LOW, MEDIUM_PRIORITY = MEDIUM, HIGH_PRIORITY = HIGH } }

  function node.task.post(priority, callback)
    if type(priority) ~= "number" then priority, callback = MEDIUM, priority end
    check(priority >= LOW and priority <= HIGH, 1, "post", "invalid  priority")
    check(type(callback) == "function", 2, "post", "invalid function")
    if not chip.post(priority, chip.call, callback, priority) then
      error("Task queue overflow. Task not posted", 2)
    end
  end

  function node.restart() chip.fault = chip.fault or "node.restart()" end

  if not chip.esp32 then return node end

  local kind = INTEGERS_ONLY and "halves" or options.uptimeKind or "single"
  function node.uptime()
    local high, low = toBinary(chip.read())
    if kind == "halves" then return high % 512 * 4194304 + low, divide(high, 512) end
    local micros = high / 1 * 4194304 + low
    return kind == "single" and DOUBLES and toSingle(micros) or micros, 0
  end

  return node
end

local function newTime(board, chip, options)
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

-- Follows each chip's modules/gpio.c, and platform_gpio_intr_dispatcher on the ESP8266.
local function newGpio(board, chip)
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
    if not pins[number] then check(false, 1, name, "Invalid pin " .. tostring(number)) end
    return pins[number]
  end

  local deliver

  local function interrupt(pin)
    pin.masked = esp32 or pin.trigger >= WHILE_LOW
    if esp32 then
      -- If the queue is full, nothing ever unmasks the pin.
      chip.post(LOW, deliver, pin, pin.level)
      return
    end
    pin.edges = (pin.edges + 1) % 32768
    if pin.queued then return end
    local high, low = toBinary(chip.uptime())
    pin.when, pin.queued = high % 512 * 4194304 + low, chip.post(HIGH, deliver, pin, pin.level)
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
      chip.call(pin.callback, pin.number, level)
    else
      chip.call(pin.callback, level, pin.when, edges)
    end
    if pin.masked then unmask(pin) end
  end

  local function drive(pin, level)
    pin.driven = true
    if level == pin.level then return end
    pin.level = level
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
    local seconds, micros = split(ms)
    local stop = {}
    stop.seconds, stop.micros = carry(chip.seconds + seconds, chip.micros + micros)
    local away, owed = false, 0
    chip.schedule(newEvent(function(event)
      if not (away or isLater(stop, event.seconds, event.micros)) then return end
      away, owed = not away, owed % hz + 500000
      drive(pin, 1 - pin.level)
      chip.schedule(event, event.seconds, event.micros + whole(divide(owed, hz)))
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

-- What a test holds: time, and the event loop.
local function addControls(board, chip)
  local spare = newEvent(false)

  local function perform(event)
    local action = event.action
    event.action = false
    linkBefore(spare, event)
    action()
  end

  local function makeReady(event) linkBefore(chip.ready, event) end

  local function plan(fire, action, seconds, micros)
    local event = spare.after ~= spare and spare.after or newEvent(false)
    event.fire, event.call, event.action = fire, perform, action
    chip.schedule(event, seconds, micros)
  end

  -- Calls `action` from the event loop, at no cost, as soon as it is free after `ms` since the start.
  function board.at(ms, action, micros) plan(makeReady, action, split(ms, micros)) end

  -- The same, counted from now.
  function board.after(ms, action, micros)
    local seconds, rest = split(ms, micros)
    plan(makeReady, action, chip.seconds + seconds, chip.micros + rest)
  end

  -- Calls `action` at exactly `ms`, even in the middle of a callback. It must not call the script.
  function board.interrupt(ms, action, micros) plan(perform, action, split(ms, micros)) end

  -- Seconds and microseconds since the start: exact on every Lua.
  function board.clock() return chip.seconds, chip.micros end

  -- Milliseconds since the start. A 32-bit Lua has no room for the fraction, nor for more than 24 days.
  function board.now()
    local fraction = chip.micros % 1000
    local ms = chip.seconds * 1000 + divide(chip.micros, 1000)
    return DOUBLES and fraction > 0 and ms + fraction / 1000 or ms
  end

  -- Keeps the processor busy.
  function board.spend(ms, micros) chip.spend(split(ms, micros)) end

  -- Holds up the event loop without upsetting the watchdog.
  function board.stall(ms, micros)
    local seconds, rest = split(ms, micros)
    chip.advance(chip.seconds + seconds, chip.micros + rest)
    chip.feed()
  end

  function board.setCallbackCost(ms, micros) chip.costSeconds, chip.costMicros = split(ms, micros) end

  function board.pendingTasks() return chip.queues[1].count + chip.queues[2].count + chip.queues[3].count end

  local function serveOne()
    local event = chip.ready.after
    if event ~= chip.ready then
      unlink(event)
      event.call(event)
      return true
    end
    for priority = 3, 1, -1 do
      local queue = chip.queues[priority]
      if queue.count > 0 then
        local slot = queue.first + 1
        local subject = queue.subjects[slot]
        queue.first, queue.count, queue.subjects[slot] = slot % queue.size, queue.count - 1, false
        queue.handlers[slot](subject, queue.details[slot])
        return true
      end
    end
    return false
  end

  local function sleep(seconds, micros)
    if isLater(chip, seconds, micros - 1) then return end
    chip.advance(seconds, micros)
    chip.asleep = true
    chip.feed()
  end

  -- Runs the event loop for `ms`. The last callback may end later than that.
  function board.run(ms, micros)
    local endSeconds, endMicros = split(ms, micros)
    endSeconds, endMicros = carry(chip.seconds + endSeconds, chip.micros + endMicros)
    local agenda, instants = chip.agenda, 0
    chip.advance(chip.seconds, chip.micros)
    while not isLater(chip, endSeconds, endMicros) do
      if chip.fault then chip.restart(chip.fault) end
      local second, micro, callbacks = chip.seconds, chip.micros, board.callbacks
      chip.reads = 0
      -- The ESP8266's SDK feeds its watchdog between tasks. The ESP32's is fed only when no task waits.
      if not chip.esp32 then chip.feed() end
      if serveOne() then
        if chip.asleep and board.callbacks > callbacks then
          chip.asleep, board.wakeups = false, board.wakeups + 1
        end
        instants = isLater(chip, second, micro) and 0 or instants + board.callbacks - callbacks
        if instants > MILLION then error("callbacks keep coming, and none of them takes any time", 2) end
      elseif agenda.after == agenda or isLater(agenda.after, endSeconds, endMicros) then
        return sleep(endSeconds, endMicros)
      elseif isLater(agenda.after, second, micro) then
        sleep(agenda.after.seconds, agenda.after.micros)
      else
        chip.advance(second, micro)
      end
    end
  end
end

local function new(options)
  options = options or {}
  if options.chip ~= nil and options.chip ~= "esp8266" and options.chip ~= "esp32" then
    error('chip must be "esp8266" or "esp32", not ' .. tostring(options.chip), 2)
  end
  -- `wakeups` counts the callbacks that found the board asleep, and `overflows` the posts to a full queue.
  local board = { callbacks = 0, wakeups = 0, overflows = 0, lostExpiries = 0, restarts = 0, reason = false }
  local chip = newChip(board, options)
  chip.running, chip.asleep = false, false
  addControls(board, chip)
  board.setCallbackCost(options.callbackCost or 0, options.callbackMicros)
  -- Calls `callback` now, as the firmware would: an error restarts the board. Returns false if it did.
  board.call = chip.call
  board.restart = chip.restart
  -- Ends the present callback and restarts the board, even if the script catches the error.
  board.panic = chip.panic
  function board.inCallback() return chip.running end

  local globals = options.globals or _G
  globals.tmr, globals.node = newTmr(board, chip, options), newNode(chip, options)
  globals.gpio, globals.time = newGpio(board, chip), newTime(board, chip, options)
  return board
end

return { new = new }
