-- Stands between an application and its scheduler, to see what it asks for and what becomes of that, and to
-- make its steps take time. espruino/probe.ts is its twin, and plan.ts describes `plan` and `monitor`.

local HERE = debug.getinfo(1, "S").source:match("^@(.-)[^/\\]*$")
local chargeOverhead = dofile(HERE .. "dstar_overhead.lua")
local durations = dofile(HERE .. "dstar_durations.lua")
local newFollower = dofile(HERE .. "dstar_follower.lua")
local newLedger = dofile(HERE .. "dstar_ledger.lua")
local newPlainTimers = dofile(HERE .. "dstar_plain.lua")

-- The scheduler's tick, in microseconds.
local TENTH = 100

local function copy(record)
  local result = {}
  for key, value in pairs(record) do result[key] = value end
  return result
end

-- What is not a number counts as 0 here, and the scheduler refuses it.
local function tenths(amount) return type(amount) == "number" and math.floor(amount * 10 + 0.5) or 0 end
local function field(record, key) return type(record) == "table" and record[key] or nil end

local function fieldsOf(record)
  local fields = {}
  for key, value in pairs(record) do
    local isPlain = type(value) == "string" or (type(value) == "number" and math.abs(value) < math.huge)
    if type(key) == "string" then fields[key] = isPlain and value or value ~= false end
  end
  return fields
end

-- Calls `work`, and then `cleanUp` with whether that went well.
local function finally(cleanUp, work, ...)
  local ok, result = pcall(work, ...)
  cleanUp(ok)
  if not ok then error(result, 0) end
  return result
end

-- `env` holds the application's globals, and `file` is its name. With no file, steps take only the time that
-- they spend themselves.
return function(board, env, plan, monitor, file)
  local probe = { schedulers = {}, alive = 0 }
  local followed, tasks, byHandle, sources = {}, {}, {}, setmetatable({}, { __mode = "k" })
  local sourceCount, closed, isInStep, deferred, ownTrace = 0, false, false, {}, nil
  local isPlain = plan.policy == "timers"

  local function micros()
    local seconds, rest = board.clock()
    return seconds * 1e6 + rest
  end
  probe.micros = micros

  local ledger = newLedger(board, micros, function(account, lost)
    local task, terms, outcome = account.task, account.terms, account.watch and "masked" or "skipped"
    task[outcome] = task[outcome] + #lost
    if account.period > 0 then monitor.repeats(account.number, task.index, 0) end
    for _, asked in ipairs(lost) do
      monitor.unreleased(outcome, task.name, asked, terms.cost, terms.window, terms.value)
    end
  end)

  local follow = newFollower(probe, ledger, monitor)

  local function catchUp()
    while #deferred > 0 do table.remove(deferred, 1)() end
  end

  -- A callback that has been paid for, but has not begun, must not release a period from after the end.
  board.onCall = catchUp

  -- Ends every source, and ignores later releases.
  function probe.close()
    closed = true
    ledger.close(function(action)
      -- An interrupt may call the scheduler between callbacks, or as the step that it interrupts could.
      if isInStep or not board.inCallback() then return action() end
      table.insert(deferred, action)
      board.after(0, catchUp)
    end)
    for _, owner in ipairs(isPlain and followed or {}) do owner.real.close() end
  end

  -- Whether a request from before the end may still get its job.
  function probe.settling() return next(ledger.lingering) ~= nil end

  -- For the tasks of that name, or for all, if there are any.
  function probe.stats(name)
    local total, host = nil, { skipped = 0, masked = 0, late = 0 }
    local function add(part)
      total = total or {}
      for key, count in pairs(part) do
        local isMost = key:match("^longest") or key == "maxStep" or key == "cost"
        local sum = total[key]
        total[key] = not sum and count or isMost and math.max(sum, count) or sum + count
      end
    end
    for _, owner in ipairs(name and {} or followed) do add(owner.real.stats()) end
    for _, task in ipairs(tasks) do
      if task.name == name then add(task.owner.real.stats(task.handle)) end
      if task.name == (name or task.name) then
        for key, count in pairs(host) do host[key] = count + task[key] end
      end
    end
    if not total then return nil end
    for _, account in ipairs(ledger.accounts) do
      local key = account.watch and "masked" or "skipped"
      if not name or account.task.name == name then host[key] = host[key] + #ledger.lost(account) end
    end
    for key, count in pairs(host) do total[key] = count end
    total.asked = total.released + total.skipped + total.masked
    total.lost = total.dropped + total.skipped + total.masked + total.late
    return total
  end

  -- Tells the monitor the rest, at the end.
  function probe.report()
    for _, account in ledger.all() do ledger.finish(account) end
    local seen = {}
    for _, task in ipairs(tasks) do
      if not seen[task.name] then monitor.counted(task.name, probe.stats(task.name)) end
      seen[task.name] = true
    end
  end

  local function line()
    for level = 2, file and 20 or 0 do
      local frame = debug.getinfo(level, "Sl")
      if frame and frame.source == "@" .. file then return frame.currentline end
    end
    return 0
  end

  local function tell(taker, record)
    if file and type(record) == "table" then monitor.given(taker, fieldsOf(record), line()) end
  end

  -- What is not a number is passed on, for the scheduler to refuse.
  local function scaled(amount) return type(amount) == "number" and amount * plan.scale or amount end

  local function timed(owner, definition)
    local run, name, declaredAt = definition.run, definition.name or "task", line()
    local duration = durations.of(name, definition.steps or 1, owner.maxStep, plan)
    local mayNote, hasThrown = definition.cost or definition.steps, false
    local result = setmetatable(copy(definition), { __index = definition })
    result.cost = scaled(definition.cost)
    function result.run(step, ...)
      local job, started = owner.running, micros()
      local ok, more = pcall(run, step, ...)
      if not ok then
        if not hasThrown then monitor.threw(name, tostring(more)) end
        hasThrown = true
        error(more, 0)
      end
      if mayNote and more and more ~= true then
        mayNote = false
        monitor.slipped("returned", declaredAt, name, type(more))
      end
      catchUp()
      isInStep = true
      local took = (micros() - started) / 1000
      owner.metered = math.floor(took * plan.scale * 1000 + 0.5)
      board.spend(math.max(took * plan.scale - took, duration(job, step, more) - took, 0))
      isInStep = false
      job.spent = job.spent + (micros() - started) / 1000
      return more
    end
    -- The scheduler heeds what a run from dstar_steps returns, even if its task has no cost.
    local stepwise = env.require("dstar").stepwise
    if stepwise then stepwise[result.run] = stepwise[run] end
    return result
  end

  local function declare(owner, definition)
    if definition ~= owner.front then tell("task", definition) end
    if file and type(field(definition, "run")) == "function" then definition = timed(owner, definition) end
    local handle = owner.real.task(definition)
    local task = {
      index = #tasks, name = definition.name or "task", definition = definition, owner = owner,
      handle = handle, skipped = 0, masked = 0, late = 0,
    }
    tasks[#tasks + 1], byHandle[handle] = task, task
    local fields = fieldsOf(definition)
    fields.name = task.name
    monitor.declared(fields, line())
    if definition.critical then owner.charge("critical") end
    -- With no job alive, it holds nothing up.
    if next(owner.live) then owner.charge("task") end
    return handle
  end

  -- A pin has one callback, so a watch replaces the others on its pin, unless they share it.
  local function replaceOthers(account)
    local watch = account.watch
    for _, other in ledger.all() do
      local rival = other ~= account and other.watch
      if rival and rival.pin == watch.pin and not (rival.shared and watch.shared) then
        monitor.slipped("replaced", line(), other.task.name, ("%d"):format(watch.pin))
        ledger.finish(other)
        other.watch.onAsk = nil
      end
    end
  end

  -- The account opens first, because the call may release the first job.
  local function open(owner, call, account, handle, ...)
    if closed then return {} end
    local task, real = byHandle[handle], owner.real
    if owner.stopped then monitor.slipped("stopped", line(), call, "") end
    if owner.stopped or field(task, "owner") ~= owner then return real[call](handle, ...) end

    local definition = task.definition
    local cost = definition.cost or durations.UNKNOWN_STEP
    local window = definition.deadline and tenths(definition.deadline) or account.period / TENTH
    account.terms = { cost = tenths(cost), window = window, value = tenths(definition.value or cost) }
    account.task, account.unpaid, account.number, sourceCount = task, {}, sourceCount, sourceCount + 1
    ledger.open(account)
    local source = finally(function(ok) return ok or ledger.discard(account) end, real[call], handle, ...)
    function account.cancel() real.cancel(source) end
    if source then sources[source] = account end
    if account.watch then
      account.watch.onAsk = isPlain and source.onEdge
      replaceOthers(account)
    end
    if account.period > 0 and account.isOpen then
      monitor.repeats(account.number, task.index, account.period)
    end
    return source
  end

  -- What the application gets. The scheduler's calls to itself do not pass through it.
  local function newFront(owner)
    local real, calls = owner.real, {}
    local function timer(delay, period)
      return { due = micros() + tenths(delay) * TENTH, period = tenths(period) * TENTH }
    end
    local function accountOf(source)
      local account = sources[source]
      return account and account.isOpen and account.task.owner == owner and account
    end
    local function hangUp() owner.calling = nil end

    -- In Lua 5.1, `...` would hide a parameter called `arg`.
    function calls.task(definition) return declare(owner, definition) end
    function calls.release(handle, data, cost, ...)
      if closed then return nil end
      if owner.stopped then monitor.slipped("stopped", line(), "release", "") end
      -- A workload's jobs bring their figures only because they share a task.
      if file and next({ cost, ... }) then owner.charge("terms") end
      owner.calling = { task = byHandle[handle], cost = cost }
      return finally(hangUp, real.release, handle, data, scaled(cost), ...)
    end
    function calls.every(handle, period, data, options, ...)
      tell("every", options)
      return open(owner, "every", timer(field(options, "first"), period), handle, period, data, options, ...)
    end
    function calls.after(handle, delay, ...)
      local source = open(owner, "after", timer(delay), handle, delay, ...)
      owner.charge("after")
      return source
    end
    function calls.watch(handle, pin, edge, data, options, ...)
      if handle ~= owner.front then tell("watch", options) end
      local debounce, shared = tenths(field(options, "debounce")) * TENTH, field(options, "shared")
      local watch = { pin = pin, edge = edge or "rising", debounce = debounce, shared = shared }
      local account = { due = math.huge, period = 0, watch = watch }
      return open(owner, "watch", account, handle, pin, edge, data, options, ...)
    end
    function calls.setPeriod(source, period, ...)
      local account = accountOf(source)
      if account and closed then return true end
      local result = real.setPeriod(source, period, ...)
      if not account or account.period == 0 then return result end
      ledger.setPeriod(account, tenths(period) * TENTH, account.task.definition.deadline)
      monitor.repeats(account.number, account.task.index, account.period)
      return result
    end
    function calls.sleep(time)
      monitor.sleeps(owner.index, tenths(time) * TENTH)
      return real.sleep(time)
    end
    function calls.cancel(handle)
      if accountOf(handle) then ledger.finish(sources[handle]) end
      return real.cancel(handle)
    end
    function calls.stats(handle, ...)
      -- A test that looks in from outside takes none of the board's time.
      if board.inCallback() then owner.charge("stats", handle and 1 or #real.tasks) end
      return real.stats(handle, ...)
    end
    function calls.stop()
      owner.stopped = true
      for _, account in ledger.all() do
        if account.task.owner == owner then ledger.finish(account) end
      end
      return real.stop()
    end

    local front = setmetatable({}, { __index = real })
    for name in ("task release every after watch setPeriod cancel stop stats sleep wait"):gmatch("%a+") do
      front[name] = function(first, ...)
        if first == front then monitor.slipped("colon", line(), name, "") end
        return (calls[name] or real[name])(first, ...)
      end
    end
    return front
  end

  local creating
  -- The real module serves both traces, so the application's ring or listener behaves as on a board.
  local trace = env.require("dstar_trace")
  local createTrace = trace.create
  function trace.create(...)
    local ours = createTrace(...)
    if not ownTrace then return ours end
    -- It is the options that the scheduler was given, and the module reads them only now.
    creating.trace = ownTrace
    local theirs = createTrace(...)
    return function(...)
      ours(...)
      theirs(...)
    end
  end

  local dstar = env.require("dstar")
  local create = dstar.create
  function dstar.create(given)
    if given ~= nil and type(given) ~= "table" then return create(given) end
    if given == dstar then monitor.slipped("colon", line(), "create", "") else tell("create", given) end
    local options = copy(given or {})
    options.maxStep = scaled(options.maxStep or plan.board.maxStep)
    options.policy, options.k = plan.policy or options.policy, plan.k or options.k
    local owner = { index = #followed, origin = micros(), maxStep = options.maxStep, live = {} }
    local function taskOf(job) return field(field(owner.live[job], "task"), "definition") end
    owner.charge = isPlain and function() end or chargeOverhead(board, plan, options, taskOf)
    ownTrace, creating = options.trace, options
    function options.trace(event, ...)
      if event == "start" then owner.charge(event, ...) end
      follow(owner, event, ...)
      -- A turn posts the next before its step. With no job left that task does nothing, so it is not charged.
      board.isTaskIdle = not isPlain and probe.alive == 0 and board.pendingTasks() > 0
      if event ~= "start" then owner.charge(event, ...) end
    end

    owner.real = isPlain and newPlainTimers(env, micros, options, durations.UNKNOWN_STEP) or create(options)
    owner.front = newFront(owner)
    table.insert(followed, owner)
    table.insert(probe.schedulers, owner.front)
    monitor.created(fieldsOf(options), line())
    return owner.front
  end

  return probe
end
