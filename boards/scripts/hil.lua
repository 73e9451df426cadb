-- Plays a workload through the scheduler, burning the processor for each job's cost, and keeps the record
-- until it is over. It has its own clock, so that it need not take the scheduler's word for any time, and it
-- uses no trace, so that the scheduler runs as it does for an application.
-- hil.espruino.js is its twin, and boards/hil/record.ts describes what they keep.
local clock = require("dstar_hil_clock")
local now = clock.now
local COMPLETED = 10
local OUTCOMES = {
  discarded = 1, rejected = 2, overthrown = 3, missed = 4, full = 5,
  infeasible = 6, overrun = 7, error = 8, cancelled = 9,
}

local function round(number) return math.floor(number + 1 / 2) end

local function open(dstar, options, count)
  local jobs, slices, room = {}, {}, 6 * count + 24
  for index = 1, room do slices[index] = 0 end
  local maxStep = round(options.maxStep * 10)
  local sliced, released, ended, strays, stall, nextBeat = 0, 0, 0, 0, 0, 0
  -- The end of the last step or release.
  local readyAt = 0
  -- The job of the last step until that is on record, and the times at which it was to end and did.
  local stepped, stop, stoppedAt
  -- What the scheduler bills to a step outside its burning: the call, and the return.
  local trim
  local releaseAfter, finishAfter = clock.timer(), clock.timer()
  local scheduler, ordinary, critical, hasCritical, summary, finish, progress

  -- Between steps, so that no job is billed for another's release.
  local function releaseDue()
    while released < count and jobs[4 * released + 1] <= now() do
      local at = 4 * released
      local task = jobs[at + 2] < 0 and critical or ordinary
      released, jobs[at + 2] = released + 1, math.abs(jobs[at + 2])
      scheduler.release(task, released, jobs[at + 2] / 10, jobs[at + 3] / 10, jobs[at + 4] / 10)
      -- Read afterwards, so the deadline that the host checks is never before the scheduler's.
      readyAt = now()
      jobs[at + 1] = readyAt
    end
    if released < count then releaseAfter((jobs[4 * released + 1] - now() + 999) / 1000, releaseDue) end
  end

  -- A step leaves this for later, since whatever follows its burning would make it overrun.
  local function recordStep()
    if not stepped then return end
    readyAt, stall = math.max(readyAt, stoppedAt), math.max(stall, stoppedAt - stop)
    if slices[sliced - 2] == stepped then slices[sliced] = stoppedAt end
    jobs[4 * stepped - 1], stepped = stoppedAt, nil
  end

  local function settle(outcome, job)
    jobs[4 * job], ended = -outcome, ended + 1
    if ended == count then finishAfter(100 + options.maxStep, finish) end
  end

  local function run(step, job)
    local start = now()
    local left = jobs[4 * job - 2] - step * maxStep
    recordStep()
    stall = math.max(stall, start - readyAt)
    if slices[sliced - 2] ~= job and sliced < room then
      slices[sliced + 1], slices[sliced + 2] = job, start
      sliced = sliced + 3
    end
    -- A sign of life for the host, short enough for the UART's buffer.
    if start > nextBeat then
      nextBeat = start + 2000000
      print("~")
    end
    if jobs[4 * job] < 0 then
      strays = strays + 1
    elseif left <= maxStep then
      settle(COMPLETED, job)
    end
    stepped, stop = job, start + 100 * math.min(left, maxStep) - trim
    repeat stoppedAt = now() until stoppedAt >= stop
    return left > maxStep
  end

  local function onDrop(reason, job)
    -- Its last step has just ended, too late.
    if job == stepped and jobs[4 * job] == -COMPLETED then
      jobs[4 * job] = -OUTCOMES[reason]
    elseif job <= released and jobs[4 * job] >= 0 then
      settle(OUTCOMES[reason], job)
    else
      strays = strays + 1
      return
    end
    recordStep()
    jobs[4 * job - 1] = now()
  end

  -- A board that was held up gets more time, for as long as anything happens.
  function finish()
    recordStep()
    if ended < count and progress ~= readyAt + ended then
      progress = readyAt + ended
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

  local function declare(isCritical)
    return scheduler.task({ cost = 1, deadline = 1, critical = isCritical, run = run, onDrop = onDrop })
  end

  return {
    add = function(text)
      hasCritical = hasCritical or text:find("-", 1, true)
      for number in text:gmatch("%S+") do jobs[#jobs + 1] = tonumber(number) end
    end,
    start = function(milliseconds)
      scheduler = dstar.create(options)
      ordinary, critical = declare(), hasCritical and declare(true)
      -- They take less than three readings of the clock in a loop, and the scheduler rounds to 100 us.
      clock.reset()
      for _ = 1, 12 do trim = math.floor(now() / 4) end
      trim = math.min(trim + 100, 50 * maxStep)
      clock.reset()
      releaseDue()
      finishAfter(milliseconds, finish)
    end,
    summary = function() return summary or "" end,
    read = function(list, from, length)
      return table.concat(list == 1 and slices or jobs, " ", from + 1, from + length)
    end,
  }
end

return { open = open }
