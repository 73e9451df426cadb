-- When a board that has stopped runs again, and how long it has slept. power.lua has the application's side.

-- In ms, and assumed: from a reset to the application's first line.
local BOOT = 300
-- A board that keeps being reset by its watchdog stays off after this many times, since each is slow to play.
local MOST_BITES = 10

return function(board, stopAt)
  -- `alarm` ends the deep sleep that has been asked for.
  local power = { isOn = true, cause = "power", alarm = nil }
  local asleep, since, bites = 0, nil, 0

  function power.isOver() return board.now() >= (stopAt or math.huge) end

  -- In microseconds.
  function power.asleep() return asleep + (since and board.micros() - since or 0) end

  -- Sleeps for `alarm.micros`, or until `alarm.wakes(pin)` after an edge. `onWake` hears if a pin did it.
  function power.sleep(alarm, onWake)
    local isOver = false
    local function wake(byPin)
      if isOver then return end
      isOver, board.onLevel, asleep, since = true, nil, asleep + board.micros() - since, nil
      onWake(byPin)
    end
    since = board.micros()
    if alarm.micros then board.interrupt((since + alarm.micros) / 1000, function() wake(false) end) end
    function board.onLevel(pin) return alarm.wakes and alarm.wakes(pin) and wake(true) end
    board.onLevel()
  end

  -- The kind of incident (report/facts.ts) that a restart is, or "off", and its detail. An error has none.
  function power.classify(reason, lastPrinted, line)
    local where = line and ", at " .. line or ""
    if reason == "deep sleep" then return "deep-sleep", "" end
    if reason == "asleep for good" then return "off", "" end
    if reason == "not enough memory" then return "memory", reason .. where end
    if reason:find("^watchdog: ") then return "watchdog", reason .. where end
    if reason ~= "node.restart()" then return nil end
    -- This is how the scheduler's own watchdog ends.
    local overdue = (lastPrinted or ""):match("^dstar: (watchdog: .*)")
    return overdue and "watchdog" or "restart", overdue or reason
  end

  function power.restart(kind, start)
    local function boot()
      board.after(BOOT, function()
        if power.isOver() then return end
        power.isOn, power.cause = true, kind
        board.powerOn()
        start()
      end)
    end
    power.isOn, bites = false, bites + (kind == "watchdog" and 1 or 0)
    if kind == "deep-sleep" then return power.sleep(power.alarm, boot) end
    if kind == "restart" or kind == "watchdog" and bites < MOST_BITES then boot() end
  end

  return power
end
