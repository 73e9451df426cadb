-- What a test holds: time, and the event loop.

local import = ...
local numbers, events = import("numbers"), import("events")
local MILLION, DOUBLES, divide = numbers.MILLION, numbers.DOUBLES, numbers.divide
local split, carry = numbers.split, numbers.carry
local newEvent, unlink, linkBefore = events.new, events.unlink, events.linkBefore
local isLater = events.isLater

return function(board, chip)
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
    chip.settle()
    plan(makeReady, action, chip.seconds + seconds, chip.micros + rest)
  end

  -- Calls `action` at exactly `ms`, even in the middle of a callback. It must not call the script.
  function board.interrupt(ms, action, micros) plan(perform, action, split(ms, micros)) end

  -- Seconds and microseconds since the start: exact on every Lua.
  function board.clock()
    chip.settle()
    return chip.seconds, chip.micros
  end

  -- The same as one number, for a Lua with doubles.
  function board.micros()
    local seconds, rest = board.clock()
    return seconds * MILLION + rest
  end

  -- Milliseconds since the start. A 32-bit Lua has no room for the fraction, nor for more than 24 days.
  function board.now()
    chip.settle()
    local fraction = chip.micros % 1000
    local ms = chip.seconds * 1000 + divide(chip.micros, 1000)
    return DOUBLES and fraction > 0 and ms + fraction / 1000 or ms
  end

  -- Keeps the processor busy.
  function board.spend(ms, micros) chip.spend(split(ms, micros)) end

  -- Holds up the event loop without upsetting the watchdog.
  function board.stall(ms, micros)
    local seconds, rest = split(ms, micros)
    chip.settle()
    chip.advance(chip.seconds + seconds, chip.micros + rest)
    chip.feed()
  end

  function board.pendingTasks() return chip.queues[1].count + chip.queues[2].count + chip.queues[3].count end

  local function serveOne()
    local event = chip.ready.after
    if event ~= chip.ready then
      unlink(event)
      event.call(event)
      chip.settle()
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

  board.idleSeconds, board.idleMicros = 0, 0
  local function sleep(seconds, micros)
    if isLater(chip, seconds, micros - 1) then return end
    board.idleSeconds, board.idleMicros =
      carry(board.idleSeconds + seconds - chip.seconds, board.idleMicros + micros - chip.micros)
    chip.advance(seconds, micros)
    chip.asleep = true
    chip.feed()
  end

  -- Sleeps inside a callback. Returns false if nothing is to come.
  function board.stallUntilInterrupt()
    local event = chip.agenda.after
    if event == chip.agenda then return false end
    chip.advance(chip.seconds, chip.micros)
    sleep(event.seconds, event.micros)
    return true
  end

  -- Runs the event loop for `ms`. The last callback may end later than that.
  function board.run(ms, micros)
    local endSeconds, endMicros = split(ms, micros)
    endSeconds, endMicros = carry(chip.seconds + endSeconds, chip.micros + endMicros)
    local agenda, instants = chip.agenda, 0
    chip.advance(chip.seconds, chip.micros)
    while not isLater(chip, endSeconds, endMicros) do
      if chip.fault then board.restart(chip.fault) end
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
