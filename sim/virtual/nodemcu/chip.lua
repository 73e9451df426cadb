-- The chip: time, interrupts, the watchdog and the three task queues.

local import = ...
local numbers, events = import("numbers"), import("events")
local MILLION, split, carry = numbers.MILLION, numbers.split, numbers.carry
local newEvent, unlink, linkBefore = events.new, events.unlink, events.linkBefore
local isLater = events.isLater

local LOW, HIGH = 0, 2

return function(board, options)
  local esp32 = options.chip == "esp32"
  local chip = { esp32 = esp32, seconds = 0, micros = 0, fault = false, reads = 0, resets = {} }
  chip.isAdvancing, chip.running, chip.asleep = false, false, false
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
    local event, wasAdvancing = agenda.after, chip.isAdvancing
    chip.isAdvancing = true
    while event ~= agenda and not isLater(event, seconds, micros) do
      if isLater(event, chip.seconds, chip.micros) then
        chip.seconds, chip.micros = event.seconds, event.micros
      end
      unlink(event)
      event.fire(event)
      event = agenda.after
    end
    chip.seconds, chip.micros, chip.isAdvancing = seconds, micros, wasAdvancing
  end

  -- Once the present callback has returned.
  function board.restartSoon(reason) chip.fault = chip.fault or reason end

  -- Ends the present callback and restarts the board, even if the script catches the error.
  function board.panic(reason)
    board.restartSoon(reason)
    if board.onPanic then board.onPanic() end
    error(chip.fault, 0)
  end

  function board.isDying() return chip.fault ~= false end
  function board.inCallback() return chip.running end

  local timeout = options.watchdog
  if timeout == nil then timeout = esp32 and 5000 or 3200 end
  local graceSeconds, graceMicros = split(timeout or 0)
  local bite = { seconds = graceSeconds, micros = graceMicros }
  function chip.feed()
    bite.seconds, bite.micros = carry(chip.seconds + graceSeconds, chip.micros + graceMicros)
  end

  local function pass(seconds, micros)
    seconds, micros = carry(chip.seconds + seconds, chip.micros + micros)
    if not (timeout and chip.running) or isLater(bite, seconds, micros - 1) then
      return chip.advance(seconds, micros)
    end
    if isLater(bite, chip.seconds, chip.micros) then chip.advance(bite.seconds, bite.micros) end
    board.panic("watchdog: not fed for " .. timeout .. " ms")
  end

  -- Brings the clock up to date with the code that has run. Whatever reads or uses the time does this first.
  function chip.settle()
    if not board.collect or chip.isAdvancing then return end
    local micros, isSchedulers = board.collect()
    if isSchedulers then chip.reads = 0 end
    if micros <= 0 then return end
    -- Mostly nothing happens meanwhile.
    local after, event = chip.micros + micros, agenda.after
    local isQuiet = after < MILLION and bite.seconds > chip.seconds and event ~= agenda
    if isQuiet and isLater(event, chip.seconds, after) then chip.micros = after else pass(0, micros) end
  end

  function chip.spend(seconds, micros)
    chip.settle()
    pass(seconds, micros)
  end

  local spinSeconds, spinMicros = split(options.spin or 0)
  chip.bootSeconds, chip.bootMicros = options.uptime or 0, options.uptimeMicros or 0
  function chip.uptime() return carry(chip.seconds + chip.bootSeconds, chip.micros + chip.bootMicros) end

  -- The uptime, for the script. One that keeps asking is waiting for it to change.
  function chip.read()
    chip.settle()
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

  function board.powerOn()
    chip.bootSeconds, chip.bootMicros = -chip.seconds, -chip.micros
    chip.feed()
  end

  function board.restart(reason)
    board.restarts, board.reason, chip.fault = board.restarts + 1, reason, false
    chip.isAdvancing = false
    board.powerOn()
    for priority = 1, 3 do queues[priority].count = 0 end
    for _, reset in ipairs(chip.resets) do reset() end
    if options.onRestart then options.onRestart(reason) end
  end

  local costSeconds, costMicros = split(options.callbackCost or 0, options.callbackMicros)
  local function invoke(callback, a, b, c)
    chip.spend(costSeconds, costMicros)
    if board.onCall then board.onCall() end
    if c ~= nil then callback(a, b, c) elseif b ~= nil then callback(a, b) else callback(a) end
    chip.settle()
    if board.onReturn then board.onReturn() end
  end

  -- Calls the script as the firmware does: an error restarts the board. Returns false if it did.
  function board.call(callback, a, b, c)
    board.callbacks = board.callbacks + 1
    chip.running = true
    local ok, problem = pcall(invoke, callback, a, b, c)
    chip.running = false
    if ok and not chip.fault then return true end
    board.restart(chip.fault or tostring(problem))
    return false
  end

  return chip
end
