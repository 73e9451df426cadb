-- Plays a workload through the scheduler, burning the processor for each job's cost, and keeps the
-- record until it is over. It has its own clock, so that it need not take the scheduler's word for any time.
-- hil.espruino.js is its twin, and boards/hil/record.ts describes what they keep.
local clock = require("dstar_hil_clock")
local now = clock.now
local COMPLETED, UNFINISHED = 10, 11
local OUTCOMES = {
  discarded = 1, rejected = 2, overthrown = 3, missed = 4, full = 5,
  infeasible = 6, overrun = 7, error = 8, cancelled = 9, completed = COMPLETED,
}

local function round(number) return math.floor(number + 1 / 2) end

local function open(dstar, options, count)
  local jobs, slices, room = {}, {}, 6 * count + 24
  for index = 1, room do slices[index] = 0 end
  local maxStep = round(options.maxStep * 10)
  local sliced, released, ended, strays, stall, lastEnd, finished = 0, 0, 0, 0, 0, 0, 0
  -- The end of the last step, or when work arrived on an idle board.
  local readyAt = 0
  -- Keeping the record costs time before a step, after it, and in the scheduler's trace. The part after is
  -- measured, and the next step burns three times that much less, so that it stays within its cost.
  local trim, stop = 0, 0
  local nextBeat = 0
  local releaseAfter, finishAfter, armed = clock.timer(), clock.timer(), false
  local scheduler, task, summary, armIfIdle, finish, progress

  local function releaseDue()
    while released < count and jobs[4 * released + 1] <= now() do
      local at = 4 * released
      if released == ended then readyAt = now() end
      released = released + 1
      scheduler.release(task, released, jobs[at + 2] / 10, jobs[at + 3] / 10, jobs[at + 4] / 10)
      -- Read afterwards, so the deadline that the host checks is never before the scheduler's.
      jobs[at + 1] = now()
    end
  end

  local function onTimer()
    releaseDue()
    armed = false
    armIfIdle()
  end

  -- A busy board releases jobs while it burns, where that takes no time from the scheduler.
  function armIfIdle()
    if armed or ended < released or released == count then return end
    armed = true
    releaseAfter((jobs[4 * released + 1] - now() + 999) / 1000, onTimer)
  end

  local function run(step, job)
    local start = now()
    local left = jobs[4 * job - 2] - step * maxStep
    local tenths = math.min(left, maxStep)
    stop = start + 100 * tenths - math.min(trim, 25 * tenths)
    if slices[sliced - 2] ~= job and sliced < room then
      slices[sliced + 1], slices[sliced + 2] = job, start
      sliced = sliced + 3
    end
    -- A sign of life for the host, short enough for the UART's buffer.
    if start > nextBeat then
      nextBeat = start + 2000000
      print("~")
    end
    repeat
      releaseDue()
      lastEnd = now()
    until lastEnd >= stop
    stall = math.max(stall, start - readyAt, lastEnd - stop)
    readyAt = lastEnd
    if slices[sliced - 2] == job then slices[sliced] = lastEnd end
    finished = left > maxStep and 0 or job
    return left > maxStep
  end

  function options.trace(event, _, job, _, by, stake)
    if event == "end" then trim = 3 * (now() - stop) end
    local outcome = OUTCOMES[event]
    if not outcome then return end
    if job < 1 or job > released or jobs[4 * job] < 0 then
      strays = strays + 1
      return
    end
    local time = now()
    stall = math.max(stall, time - readyAt)
    if outcome == COMPLETED and finished ~= job then outcome = UNFINISHED end
    jobs[4 * job - 2] = stake or 0
    jobs[4 * job - 1] = outcome == COMPLETED and lastEnd or time
    jobs[4 * job] = -outcome - 16 * (by or 0)
    ended = ended + 1
    if ended == count then finishAfter(100, finish) end
    armIfIdle()
  end

  -- A board that was held up gets more time, for as long as anything happens.
  function finish()
    if ended < count and progress ~= lastEnd + released + ended then
      progress = lastEnd + released + ended
      return finishAfter(1000, finish)
    end
    local stats = scheduler.stats()
    local counts = { sliced, strays, stall, stats.released, stats.completed, stats.dropped }
    summary = table.concat(counts, " ") .. " " .. round(stats.value * 10)
    -- Jobs that the scheduler forgot must stay without an ending.
    released, count = 0, 0
    scheduler.stop()
    print("<" .. "<done>>")
  end

  return {
    add = function(text)
      for number in text:gmatch("%d+") do jobs[#jobs + 1] = tonumber(number) end
    end,
    start = function(milliseconds)
      scheduler = dstar.create(options)
      task = scheduler.task({ name = "hil", cost = 1, deadline = 1, run = run })
      clock.reset()
      armIfIdle()
      finishAfter(milliseconds, finish)
    end,
    summary = function() return summary or "" end,
    read = function(list, from, length)
      return table.concat(list == 1 and slices or jobs, " ", from + 1, from + length)
    end,
  }
end

return { open = open }
