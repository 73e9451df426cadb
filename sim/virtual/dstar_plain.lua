-- The scheduler's API with no scheduler behind it: each task on its own timer, steps chained by posting, and
-- nothing dropped. espruino/plain-timers.ts is its twin. Times are microseconds, unless they are arguments.

local COUNTS = [[discarded rejected overthrown missed full infeasible overrun error cancelled completed
  released skipped storms longSteps longestStep longestJob dropped value]]
-- A job that is past its deadline is given up after this many steps, or the run might never end.
local MOST_STEPS = 1000
-- In ms.
local LONGEST_TIMER = 6870947

local function noCounts()
  local counts = {}
  for name in COUNTS:gmatch("%a+") do counts[name] = 0 end
  return counts
end

return function(env, micros, options, unknownStep)
  local tmr, post = env.tmr, env.node.task.post
  -- In ms. The ESP32's timers count in ticks of 10.
  local tick = tmr.now and 1 or 10
  local plain, total, origin = { tasks = {} }, noCounts(), micros()
  local jobs, alive, freeSlots, sources = {}, 0, {}, {}
  local running, closed, stopped

  local function alarm(ms, mode, callback)
    local timer = tmr.create()
    timer:alarm(math.min(math.max(math.floor(ms / tick + 0.5), 1) * tick, LONGEST_TIMER), mode, callback)
    return timer
  end

  -- The firmware's queue is too short to post every step, so one post at a time serves this one.
  local queue, first, last = {}, 1, 0
  local function serve()
    local action = queue[first]
    queue[first], first = nil, first + 1
    if first <= last then post(0, serve) end
    action()
  end
  local function soon(action)
    last = last + 1
    queue[last] = action
    if first == last then post(0, serve) end
  end

  local function count(task, key, by)
    task.counts[key], total[key] = task.counts[key] + (by or 1), total[key] + (by or 1)
  end

  local function tell(event, job, time, ...)
    options.trace(event, ((time or micros()) - origin) / 100, job.handle, job.task.name, ...)
  end

  local function finish(job, outcome)
    if not (job and jobs[job.handle]) then return false end
    jobs[job.handle], alive = nil, alive - 1
    table.insert(freeSlots, job.slot)
    count(job.task, outcome)
    if outcome == "completed" then count(job.task, "value", job.value) else count(job.task, "dropped") end
    tell(outcome, job)
    local onDrop = job.task.definition.onDrop
    if onDrop and (outcome == "error" or outcome == "cancelled") then onDrop(outcome, job.arg) end
    return true
  end

  local function limit(job)
    alarm((job.deadline - micros()) / 1000 + tick, tmr.ALARM_SINGLE, function() finish(job, "missed") end)
  end

  local function admit(task, arg, time, window, cost, value)
    local definition = task.definition
    cost, window = cost or definition.cost or unknownStep, window or definition.deadline or 0
    value, alive = value or definition.value or cost, alive + 1
    count(task, "released")
    local job = {
      handle = total.released, task = task, arg = arg, slot = table.remove(freeSlots) or alive, step = 0,
      deadline = time + window * 1000, value = value,
    }
    jobs[job.handle] = job
    local function tenths(amount) return math.floor(amount * 10 + 0.5) end
    tell("released", job, time, tenths(cost), tenths(window), tenths(value))
    if closed then limit(job) end
    return job
  end

  -- Whether dstar_steps made this function or coroutine.
  local function isStepwise(value) return (env.require("dstar").stepwise or {})[value] end

  local step
  local function chain(job) soon(function() step(job) end) end

  function step(job)
    if not jobs[job.handle] then return end
    local definition, answer = job.task.definition, job.waits and job.waits.answer or {}
    running, job.waits, job.step = job, nil, job.step + 1
    tell("start", job)
    local ok, result = pcall(definition.run, job.step - 1, job.arg, job.slot, answer[1], answer[2], answer[3])
    running = nil
    tell("end", job)
    local isHeeded = job.waits or definition.cost or definition.steps or isStepwise(definition.run)
    if not ok then
      local function log(problem, name) env.print("dstar: error in", name, problem) end
      local onError = options.onError or log
      onError(result, job.task.name)
      finish(job, "error")
    elseif not (result and jobs[job.handle] and isHeeded) then
      finish(job, "completed")
    elseif job.waits and not job.waits.answer then
      tell("wait", job)
    elseif job.step > MOST_STEPS and micros() > job.deadline then
      finish(job, "overrun")
    else
      chain(job)
    end
  end

  local function open(source)
    sources[source] = true
    return source
  end

  function plain.task(definition)
    local task = { name = definition.name or "task", definition = definition, counts = noCounts() }
    table.insert(plain.tasks, task)
    return task
  end

  function plain.release(task, arg, cost, deadline, value)
    if stopped then return nil end
    local job = admit(task, arg, micros(), deadline, cost, value)
    chain(job)
    return job.handle
  end

  function plain.every(task, period, arg, timing)
    if stopped then return nil end
    local source, due, isDelayed = {}, micros(), timing and (timing.first or 0) > 0
    local function release()
      -- A timer that is behind skips periods, and counts the next ones from now.
      local now = micros()
      local time = (now < due or now >= due + period * 1000) and now or due
      due = time + period * 1000
      return admit(task, arg, time, task.definition.deadline or period)
    end
    local function fire() step(release()) end
    local function start(delay)
      due = micros() + delay * 1000
      source.timer = alarm(delay, tmr.ALARM_SINGLE, function()
        source.timer, due, isDelayed = alarm(period, tmr.ALARM_AUTO, fire), micros(), false
        fire()
      end)
    end
    function source.restart(next)
      local left = (due - micros()) / 1000 - period + next
      period = next
      if isDelayed then return end
      source.timer:unregister()
      start(math.max(left, 0))
    end
    if isDelayed then
      start(timing.first)
    else
      source.timer = alarm(period, tmr.ALARM_AUTO, fire)
      chain(release())
    end
    return open(source)
  end

  function plain.after(task, delay, arg)
    if stopped then return nil end
    local source, due = {}, micros() + delay * 1000
    source.timer = alarm(delay, tmr.ALARM_SINGLE, function()
      sources[source] = nil
      step(admit(task, arg, math.min(due, micros())))
    end)
    return open(source)
  end

  -- `onEdge` is to be called at each edge that counts. Edges merge until the callback has run.
  function plain.watch(task, _, _, arg)
    if stopped then return nil end
    local source, queued = {}, false
    function source.onEdge(time)
      if queued then return end
      queued = true
      soon(function()
        queued = false
        if sources[source] then step(admit(task, arg, time)) end
      end)
    end
    return open(source)
  end

  function plain.setPeriod(source, period)
    if not (sources[source] and source.restart) then return false end
    source.restart(period)
    return true
  end

  function plain.wait()
    local job, waits = running or error("dstar: wait must be called in a step", 2), {}
    job.waits = waits
    return function(a, b, c)
      if waits.answer or job.waits ~= waits or not jobs[job.handle] then return end
      waits.answer = { a, b, c }
      if job == running then return end
      tell("wake", job)
      chain(job)
    end
  end

  function plain.sleep(ms)
    local wake = plain.wait()
    alarm(ms + tick / 2, tmr.ALARM_SINGLE, function() wake() end)
    if isStepwise((coroutine.running())) then coroutine.yield() end
    return true
  end

  function plain.cancel(handle)
    if not sources[handle] then return finish(jobs[handle], "cancelled") end
    sources[handle] = nil
    if handle.timer then handle.timer:unregister() end
    return true
  end

  local function eachJob(visit)
    for handle = 1, total.released do
      if jobs[handle] then visit(jobs[handle]) end
    end
  end

  function plain.stop()
    stopped = true
    for source in pairs(sources) do plain.cancel(source) end
    eachJob(function(job) finish(job, "cancelled") end)
  end

  function plain.stats(task)
    local result = {}
    for key, number in pairs(task and task.counts or total) do result[key] = number end
    return result
  end

  function plain.trace() return 0 end

  -- The run is over, so a job that is not done by its deadline no longer matters.
  function plain.close()
    closed = true
    eachJob(limit)
  end

  return plain
end
