-- Wraps `create`, to see every job and to make its steps take time. espruino/probe.ts is its twin, and
-- plan.ts describes `plan` and `monitor`.

local HERE = debug.getinfo(1, "S").source:match("^@(.-)[^/\\]*$")
local chargeOverhead = dofile(HERE .. "dstar_overhead.lua")

local function copy(record)
  local result = {}
  for key, value in pairs(record) do result[key] = value end
  return result
end

-- `require` is the board's. With `timed` false, steps take only the time that they spend themselves.
return function(board, require, plan, monitor, timed)
  local probe = { tasks = {}, schedulers = {}, alive = 0 }
  local sources, closed, ownTrace = {}, false, nil

  function probe.micros()
    local seconds, micros = board.clock()
    return seconds * 1e6 + micros
  end

  -- Ends every source, and ignores later releases.
  function probe.close()
    closed = true
    while #sources > 0 do table.remove(sources)() end
  end

  -- What is not a number is passed on, for the scheduler to refuse.
  local function scaled(amount) return type(amount) == "number" and amount * plan.scale or amount end

  -- A job that goes on for this many steps is taken to be overrunning.
  local ENDLESS = 1000

  -- Without a script, a job's cost is spread evenly over its steps. How many those are shows only at the
  -- last, so the count comes from earlier jobs of the same cost, and for the first from the declaration.
  local function timeSteps(definition, maxStep, running)
    local run, scripted = definition.run, plan.steps[definition.name or "task"]
    local steps, mostSteps, calls = definition.steps or 1, {}, 0

    local function duration(job, step, more)
      calls = calls + 1
      if scripted then return scripted[(calls - 1) % #scripted + 1] * plan.scale end
      local cost = job.cost
      if not more and step >= (mostSteps[cost] or 0) then mostSteps[cost] = step + 1 end
      local count = mostSteps[cost] or math.max(steps, math.ceil(cost / maxStep))
      -- Asking for more with the whole cost spent is an overrun, so a little is kept for the last step.
      local left = more and step < ENDLESS and math.max(cost - job.spent - 3 / 10, 0) or cost - job.spent
      return math.min(left, not more and step + 1 == count and cost or cost / count)
    end

    local result = setmetatable({ cost = scaled(definition.cost) }, { __index = definition })
    function result.run(step, arg, slot)
      local job, started = running(), probe.micros()
      local more = run(step, arg, slot)
      -- Time that the code spent itself, waiting on the clock, counts.
      board.spend(math.max(duration(job, step, more) - (probe.micros() - started) / 1000, 0))
      job.spent = job.spent + (probe.micros() - started) / 1000
      return more
    end
    return result
  end

  -- The real module serves both traces, so the application's ring or listener behaves as on a board.
  local trace = require("dstar_trace")
  local createTrace = trace.create
  function trace.create(listener, ...)
    local ours = createTrace(listener, ...)
    if not ownTrace then return ours end
    local theirs = createTrace(ownTrace, ...)
    return function(...)
      ours(...)
      theirs(...)
    end
  end

  local dstar = require("dstar")
  local create = dstar.create
  function dstar.create(given)
    if given ~= nil and type(given) ~= "table" then return create(given) end
    local options = copy(given or {})
    local index, live, running = #probe.schedulers, {}, nil
    ownTrace = options.trace
    options.maxStep = scaled(options.maxStep or plan.board.maxStep)
    options.policy, options.k = plan.policy or options.policy, plan.k or options.k
    local charge = chargeOverhead(board, plan, options)
    function options.trace(event, clock, job, name, first, second, third)
      if event == "released" then
        live[job], probe.alive = { cost = first / 10, spent = 0 }, probe.alive + 1
      elseif event == "start" then
        running = live[job]
      elseif event ~= "end" then
        live[job], probe.alive = nil, probe.alive - 1
      end
      if charge and event == "start" then charge(event, clock, job, name) end
      monitor.traced(probe.micros(), index, event, clock, job, name, first, second, third)
      if charge and event ~= "start" then charge(event, clock, job, name, first, second, third) end
    end

    local scheduler = create(options)
    table.insert(probe.schedulers, scheduler)
    monitor.created(probe.micros(), options.policy or "dstar")

    local real = copy(scheduler)
    local function source(handle)
      table.insert(sources, function() real.cancel(handle) end)
      return handle
    end
    function scheduler.task(definition)
      if timed and type(definition) == "table" and type(definition.run) == "function" then
        definition = timeSteps(definition, options.maxStep, function() return running end)
      end
      local task = real.task(definition)
      table.insert(probe.tasks, { name = task.name, task = task, scheduler = scheduler })
      return task
    end
    function scheduler.release(task, arg, cost, deadline, value)
      if closed then return nil end
      return real.release(task, arg, scaled(cost), deadline, value)
    end
    function scheduler.every(task, period, arg)
      if closed then return {} end
      if type(task) == "table" and task.name then monitor.periodic(index, task.name) end
      return source(real.every(task, period, arg))
    end
    function scheduler.watch(...) return closed and {} or source(real.watch(...)) end
    return scheduler
  end

  return probe
end
