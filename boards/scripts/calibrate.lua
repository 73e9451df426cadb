-- Times the scheduler on batches of empty jobs, and then an idle board's timer.
-- calibrate.espruino.js is its twin.
local clock = require("dstar_hil_clock")
local after = clock.timer()

local function open(dstar, options, count)
  local scheduler = dstar.create(options)
  local samples = {}
  local waiting, summary, task

  local function timeTimer()
    if #samples == 2 * count then
      summary = table.concat(samples, " ")
      scheduler.stop()
      return print("<" .. "<done>>")
    end
    -- Delays that fall on every phase of a timer's tick.
    local delay = 20 + #samples * 7 % 10
    clock.reset()
    after(delay, function()
      samples[#samples + 1] = clock.now() - 1000 * delay
      timeTimer()
    end)
  end

  local function timeBatch()
    waiting = options.capacity
    clock.reset()
    -- Deadlines out of order, so that some jobs preempt and others wait.
    for job = 0, options.capacity - 1 do scheduler.release(task, 0, 1, 60000 - job * 5 % 8 * 1000) end
  end

  task = scheduler.task({
    cost = 1,
    deadline = 60000,
    run = function()
      waiting = waiting - 1
      if waiting > 0 then return end
      samples[#samples + 1] = clock.now()
      after(20, #samples < count and timeBatch or timeTimer)
    end,
  })

  return {
    start = function() after(20, timeBatch) end,
    summary = function() return summary or "" end,
  }
end

return { open = open }
