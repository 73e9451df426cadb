-- Times the scheduler by the gaps between the steps of a long job: alone, around a periodic job that
-- preempts it, and around one that is dropped. Then times an idle board's timer, and some ordinary code.
-- calibrate.espruino.js is its twin.
local clock = require("dstar_hil_kit")
local now, after = clock.now, clock.timer()

local function open(dstar, options, count)
  local scheduler = dstar.create(options)
  local samples = {}
  -- Whether the gap that is in progress counts.
  local isWanted = false
  local source, period, summary

  -- calibrate.ts knows how long this takes at a speed of 1. It allocates nothing, so the heap plays no part.
  local keys, sums = clock.list(8), { low = 0, high = 0 }
  local function timeCode()
    clock.reset()
    for index = 1, 100 do
      keys[index % 8] = math.floor(index * 27 / 10 + sums.high) % 100
      if keys[index % 8] > 20 then sums.high = index / 3 else sums.low = sums.low + 1 end
    end
    samples[#samples + 1] = now()
    if #samples < 5 * count then return after(1, timeCode) end
    summary = table.concat(samples, " ")
    print("<" .. "<done>>")
  end

  local function timeTimer()
    if #samples == 4 * count then return timeCode() end
    -- Delays that fall on every phase of a timer's tick.
    local delay = 20 + #samples * 7 % 10
    -- Made first, since an allocation can take milliseconds.
    local function onTime()
      samples[#samples + 1] = now() - 1000 * delay
      timeTimer()
    end
    clock.reset()
    after(delay, onTime)
  end

  -- With two steps it takes no short cut.
  local winner = scheduler.task({
    cost = 20,
    steps = 2,
    deadline = 60000,
    run = function(step)
      isWanted = true
      return step == 0
    end,
  })

  -- It has no slack, so it is too late by the time that the long job's step ends.
  local loser = scheduler.task({
    cost = 1,
    deadline = 1,
    run = function() end,
    onDrop = function() isWanted = true end,
  })

  -- Never due, and too big to fit. While it is on standby, as in a lasting overload, a drop starts
  -- no review of the load.
  local giant = scheduler.task({ cost = 1000, value = 0, run = function() end })
  scheduler.every(giant, 1000, 0, { first = 3600000 })

  local function record(gap)
    samples[#samples + 1] = gap
    if #samples % count > 0 then return end
    if source then scheduler.cancel(source) end
    if #samples == 3 * count then
      scheduler.stop()
      return after(20, timeTimer)
    end
    -- Long enough for plain gaps to come between the others, however slow the board.
    period = period or 20 + math.floor(gap / 100)
    source = scheduler.every(#samples == count and winner or loser, period)
  end

  local long = scheduler.task({
    cost = 600000,
    steps = 100000,
    deadline = 1200000,
    run = function()
      local gap = now()
      if isWanted then record(gap) end
      isWanted = #samples < count
      -- The scheduler takes longer over a step that breaks its task's record, so the first sets one.
      repeat until now() >= gap + (#samples > 0 and 500 or 5000)
      clock.reset()
      return true
    end,
  })

  return {
    start = function()
      after(20, function()
        clock.reset()
        scheduler.release(long)
      end)
    end,
    summary = function() return summary or "" end,
  }
end

return { open = open }
