-- What only NodeMCU has: its task queue, and a collector that can be stopped.
local rig = dofile("firmware/fixtures/nodemcu.lua")
local JOBS = 100000

local function nothing() end

-- Jobs from every source, which end in every way but `error`: raising one makes Lua resize its own stack.
local function keepBusy(board)
  local scheduler = board.create({ capacity = 4, trace = 64, onOverload = nothing })
  local function task(cost, deadline, value, run)
    return scheduler.task({ cost = cost, deadline = deadline, value = value, run = run, onDrop = nothing })
  end
  local function work(step)
    board.spend(10)
    return step < 1
  end
  local short, dear = task(1, 200, 1, nothing), task(20, 60, 500, work)
  local rival, stuck = task(40, 50, 5, work), task(1, 90, 900, work)
  local yielding = task(2, 200, 900, board.require("dstar_steps")(function() coroutine.yield() end))
  local round, argument = 0, {}
  scheduler.every(short, 70)
  scheduler.watch(task(150, 200, 2, nothing), 4)
  board["repeat"](100, function()
    round = round + 1
    scheduler.cancel(scheduler.release(short, argument))
    scheduler.release(short, round, 300)
    if round % 2 == 0 then
      scheduler.release(dear, nil, 40, 55)
      scheduler.release(rival, nil, 45, 70, 2000)
    else
      scheduler.release(yielding)
      scheduler.release(stuck, nil, 1, 15)
    end
    board.pulse(4)
    for value = 1, 16 do scheduler.release(short, nil, nil, nil, value) end
  end)
  return scheduler
end

-- The kilobytes that `action` allocates, once `warmUp` has grown Lua's stack to its working size.
local function allocated(warmUp, action)
  collectgarbage("stop")
  -- Lua 5.3 keeps a record for each depth of calls, and a rare path may go deeper than the warm-up.
  local function dive(levels) return levels > 0 and dive(levels - 1) and true end
  dive(60)
  -- Both calls start from one slot of the stack: one slot higher might be what makes it grow.
  local before, ok, problem
  for _, part in ipairs({ warmUp, action }) do
    before = collectgarbage("count")
    ok, problem = pcall(part)
  end
  local after = collectgarbage("count")
  collectgarbage("restart")
  assert(ok, problem)
  return after - before
end

rig.eachSuite(describe, it, function(suite)
  if suite.k then return end

  it("carries on when the application has filled the task queue", function()
    local board = suite.open()
    local scheduler = board.create()
    local task = board.globals.node.task
    local function fill()
      while pcall(task.post, task.LOW_PRIORITY, nothing) do nothing() end
    end
    local job = scheduler.task({ cost = 30, deadline = 500, run = function(step)
      fill()
      return step < 2
    end })
    fill()
    scheduler.release(job)
    board.run(1000)
    assert.equal(1, scheduler.stats().completed)
    assert.equal(0, board.pending())
  end)

  it("survives a run that overflows the stack", function()
    local board = suite.open()
    local scheduler = board.create()
    local function dive() return 1 + select(2, assert(pcall(dive))) end
    scheduler.release(scheduler.task({ cost = 5, deadline = 50, run = dive }))
    scheduler.release(scheduler.task({ cost = 5, deadline = 90, run = nothing }))
    board.run(100)
    assert.equal(1, scheduler.stats().error)
    assert.equal(1, scheduler.stats().completed)
  end)

  it("lets go of a job's argument when the job ends", function()
    local board = suite.open()
    local scheduler = board.create()
    local task = scheduler.task({ cost = 5, deadline = 50, run = nothing })
    local weak = setmetatable({}, { __mode = "k" })
    board.after(0, function()
      for _, cost in ipairs({ 5, 60 }) do
        local argument = {}
        weak[argument] = true
        scheduler.release(task, argument, cost)
      end
    end)
    board.run(100)
    collectgarbage()
    assert.is_nil(next(weak))
    assert.equal(2, scheduler.stats().released)
  end)

  it("lets go of what a job threw", function()
    local board, weak, heard = suite.open(), setmetatable({}, { __mode = "k" }), 0
    local scheduler = board.create({ onError = function() heard = heard + 1 end })
    local function throw()
      local problem = {}
      weak[problem] = true
      error(problem)
    end
    scheduler.release(scheduler.task({ cost = 5, deadline = 50, run = throw }))
    board.run(100)
    collectgarbage()
    assert.equal(1, heard)
    assert.is_nil(next(weak))
  end)

  it("takes a callable table for a hook", function()
    local board, heard = suite.open(), {}
    local hook = setmetatable({}, { __call = function(_, first) heard[#heard + 1] = tostring(first) end })
    local scheduler = board.create({ capacity = 1, onError = hook, onOverload = hook })
    local task = scheduler.task({ cost = 5, deadline = 100, run = function() error("boom", 0) end })
    scheduler.release(task)
    scheduler.release(task)
    board.run(100)
    assert.equal("true boom false", table.concat(heard, " "))
  end)

  it("keeps nothing from jobs that sleep and wait, answered or not", function()
    local board = suite.open()
    local scheduler = board.create()
    local round = 0
    local task = scheduler.task({ deadline = 90, run = board.require("dstar_steps")(function()
      round = round + 1
      scheduler.sleep(10)
      local done = scheduler.wait()
      if round % 3 > 0 then board.after(round % 3 * 50 - 30, function() done({}) end) end
      coroutine.yield()
    end) })
    scheduler.every(task, 100)
    local function heapAfter(jobs)
      board.run(100 * jobs)
      -- A collection shrinks a stack or a table only by half.
      for _ = 1, 8 do collectgarbage() end
      return collectgarbage("count")
    end
    local before = heapAfter(1200)
    -- Weak tables change size with the collector's timing. The least that a job could keep is 16 bytes.
    local growth = heapAfter(3000) - before
    assert(growth < 3, growth .. " KB were kept")
    assert.truthy(scheduler.stats().completed >= 1400 and scheduler.stats().missed >= 1399)
  end)

  it("keeps a job's slot in less room than a table of twelve named members", function()
    local board = suite.open()
    -- Integer builds count whole kilobytes.
    local function fifty(make) return allocated(make, function() for _ = 1, 50 do make() end end) end
    local function roomFor(capacity) return fifty(function() board.create({ capacity = capacity }) end) end
    local named = fifty(function()
      return { a = 1, b = 1, c = 1, d = 1, e = 1, f = 1, g = 1, h = 1, i = 1, j = 1, k = 1, l = 1 }
    end)
    assert.truthy(roomFor(15) - roomFor(3) < 9 * named, "twelve slots took more than nine such tables")
  end)

  it("allocates nothing over 100,000 jobs", function()
    local board = suite.open({ late = 3, early = 1 })
    local scheduler = keepBusy(board)
    local function play(ms) return function() board.run(ms) end end
    assert.equal(0, allocated(play(5000), play(JOBS * 5)))
    local stats = scheduler.stats()
    assert.truthy(stats.released > JOBS)
    for _, name in ipairs({ "completed", "infeasible", "full", "overrun", "cancelled" }) do
      assert(stats[name] > 100, "few jobs were " .. name)
    end
    assert(stats.rejected + stats.overthrown + stats.missed > 100, "the policy dropped few jobs")
    assert(stats.storms > 100, "the pin was seldom masked")
    -- The measure does see a small table for each round.
    board["repeat"](100, function() return {} end)
    assert.truthy(allocated(nothing, play(10000)) > 0)
  end)
end)
