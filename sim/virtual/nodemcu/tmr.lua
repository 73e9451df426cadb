-- The tmr module. Follows app/modules/tmr.c (ESP8266) and components/modules/tmr.c (ESP32).

local import = ...
local numbers, events, check = import("numbers"), import("events"), import("check")
local divide, whole, carry, unlink = numbers.divide, numbers.whole, numbers.carry, events.unlink

local LONGEST_TIMER = 6870947
local SINGLE, AUTO, SEMI, OFF = 0, 1, 2, 3
local HIGH = 2
local TICK = 10000 -- ESP32's, in microseconds

return function(board, chip, options)
  local esp32 = chip.esp32
  local methods = {}
  local metatable = { __index = methods, __bytes = 64 }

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
    chip.settle()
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
      if not events.isLater(timer, chip.seconds, chip.micros) then arm(timer) end
    end
    timer.held = timer.mode == AUTO
    board.call(callback, timer)
  end

  local function expire(timer)
    if not esp32 then return events.linkBefore(chip.ready, timer) end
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
    if esp32 and ms < 10 then board.panic("assert failed: a timer of " .. ms .. " ms is 0 ticks") end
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
    chip.settle()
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

  -- Stops the timers' clock, as light sleep does. Returns a function that starts it again.
  function board.holdTimers()
    chip.settle()
    local held, seconds, micros = {}, chip.seconds, chip.micros
    eachTimer(chip.agenda, function(timer) table.insert(held, timer) end)
    eachTimer(chip.agenda, unlink)
    return function()
      seconds, micros = chip.seconds - seconds, chip.micros - micros
      for _, timer in ipairs(held) do
        timer.dueSeconds, timer.dueMicros = carry(timer.dueSeconds + seconds, timer.dueMicros + micros)
        chip.schedule(timer, timer.seconds + seconds, timer.micros + micros)
      end
    end
  end

  chip.expiriesToLose = 0
  -- The next `count` expiries find ESP32's queue full.
  function board.loseExpiries(count) chip.expiriesToLose = count end

  local tmr = { ALARM_SINGLE = SINGLE, ALARM_SEMI = SEMI, ALARM_AUTO = AUTO }

  function tmr.create()
    local timer = events.new(expire)
    timer.call, timer.period, timer.dueSeconds, timer.dueMicros = deliver, 0, 0, 0
    methods.unregister(timer)
    return setmetatable(timer, metatable)
  end

  function tmr.wdclr()
    chip.settle()
    local _, micros = chip.uptime()
    if esp32 then chip.advance(chip.seconds, chip.micros + TICK - micros % TICK) end
    chip.feed()
  end

  if esp32 then return tmr end

  function tmr.now() return (numbers.toHalves(chip.read())) end

  -- A timer counts it down each second, so it cannot end a callback.
  local secondsLeft, second = -1, events.new(function(event) events.linkBefore(chip.ready, event) end)
  local function softwd(seconds)
    check(type(seconds) == "number", 1, "softwd", "number expected")
    chip.settle()
    secondsLeft = whole(seconds)
    if seconds < 0 then return unlink(second) end
    chip.schedule(second, chip.seconds + 1, chip.micros - select(2, chip.uptime()))
  end
  function second.call()
    if secondsLeft == 0 then board.restart("watchdog: tmr.softwd ran out") else softwd(secondsLeft - 1) end
  end
  tmr.softwd = softwd
  table.insert(chip.resets, function() unlink(second) end)

  function tmr.time() return (chip.read()) end

  function tmr.delay(micros)
    check(type(micros) == "number" and micros > 0, 1, "delay", "wrong arg range")
    board.stall(0, whole(micros))
  end

  return tmr
end
