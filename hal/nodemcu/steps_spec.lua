local rig = dofile("firmware/fixtures/nodemcu.lua")

rig.eachSuite(describe, it, function(suite)
  if suite.k then return end
  local board, scheduler, steps, log

  before_each(function()
    board, log = suite.open(), {}
    scheduler = board.create({ onError = function(problem, name) log.error, log.name = problem, name end })
    steps = board.require("dstar_steps")
  end)

  -- Takes `count` steps of 10 ms, and notes each.
  local function counting(count)
    return scheduler.task({
      name = "counting", cost = count * 10, deadline = 1000,
      run = steps(function(letter)
        for step = 1, count do
          if step > 1 then coroutine.yield() end
          board.spend(10)
          table.insert(log, letter .. step)
        end
      end),
    })
  end

  it("runs a coroutine one yield at a time, and keeps each job's state apart", function()
    local task = counting(3)
    scheduler.release(task, "a")
    board.after(15, function() scheduler.release(task, "b", nil, 100) end)
    board.after(200, function() scheduler.release(task, "c") end)
    board.run(500)
    assert.equal("a1 a2 b1 b2 b3 a3 c1 c2 c3", table.concat(log, " "))
    assert.equal(3, scheduler.stats().completed)
    assert.equal(10, scheduler.stats().longestStep)
  end)

  it("starts afresh after a job that was dropped half way", function()
    local task = counting(3)
    local job = scheduler.release(task, "a")
    board.run(15)
    scheduler.cancel(job)
    scheduler.release(task, "b")
    board.run(500)
    assert.equal("a1 a2 b1 b2 b3", table.concat(log, " "))
  end)

  it("takes no notice of what a coroutine yields or returns", function()
    local function body()
      coroutine.yield(false)
      coroutine.yield({})
      return true
    end
    scheduler.release(scheduler.task({ cost = 30, deadline = 100, run = steps(body) }))
    board.run(500)
    assert.equal(1, scheduler.stats().completed)
    -- Three steps, and the turn that was posted before the last.
    assert.equal(4, board.callbacks())
  end)

  it("gives each job its own argument, even nil", function()
    local task = scheduler.task({
      cost = 5, deadline = 100, run = steps(function(arg) table.insert(log, tostring(arg)) end),
    })
    for _, arg in ipairs({ "first", false, "last" }) do
      scheduler.release(task, arg or nil)
      board.run(50)
    end
    assert.equal("first nil last", table.concat(log, " "))
  end)

  it("drops only the job that throws, and reports the very error", function()
    local problem = {}
    local function body(fail)
      coroutine.yield()
      if fail then error(problem) end
    end
    local task = scheduler.task({ name = "fragile", cost = 20, deadline = 100, run = steps(body) })
    for _, fail in ipairs({ false, true, false }) do
      scheduler.release(task, fail)
      board.run(50)
    end
    assert.equal(problem, log.error)
    assert.equal("fragile", log.name)
    assert.equal(2, scheduler.stats().completed)
    assert.equal(1, scheduler.stats().error)
  end)

  it("lets a coroutine cancel its own job and release another into the same slot", function()
    local task, job
    local function body(letter)
      table.insert(log, letter .. 1)
      if letter == "a" then
        scheduler.cancel(job)
        scheduler.release(task, "b")
      end
      coroutine.yield()
      table.insert(log, letter .. 2)
    end
    task = scheduler.task({ cost = 20, deadline = 100, run = steps(body) })
    job = scheduler.release(task, "a")
    board.run(500)
    assert.equal("a1 b1 b2", table.concat(log, " "))
  end)

  it("sleeps and waits in straight-line code, and ignores what is yielded", function()
    local function body(name)
      scheduler.sleep(200)
      table.insert(log, name .. " woke " .. tostring(board.now() >= 200))
      local done = scheduler.wait()
      board.after(100, function() done("a", nil, "c") end)
      local first, second, third = coroutine.yield(5000)
      table.insert(log, first .. tostring(second) .. third)
      -- An answer is given once.
      table.insert(log, tostring((coroutine.yield())))
    end
    scheduler.release(scheduler.task({ cost = 10, deadline = 1000, steps = 4, run = steps(body) }), "probe")
    board.run(290)
    assert.equal("probe woke true", table.concat(log, " "))
    board.run(100)
    assert.equal("probe woke true anilc nil", table.concat(log, " "))
    assert.equal(1, scheduler.stats().completed)
  end)

  it("gives a coroutine's next job its argument, after a wait that it never yielded for", function()
    local task = scheduler.task({ cost = 5, deadline = 100, run = steps(function(name)
      table.insert(log, name)
      board.after(20, scheduler.wait())
    end) })
    for _, name in ipairs({ "a", "b" }) do
      scheduler.release(task, name)
      board.run(10)
    end
    board.run(100)
    assert.equal("a b", table.concat(log, " "))
    assert.equal(2, scheduler.stats().completed)
  end)

  it("does not yield for a sleep in a coroutine of the application's own", function()
    local inner = coroutine.wrap(function() return scheduler.sleep(100) end)
    local function run(step)
      table.insert(log, step)
      return step == 0 and inner()
    end
    scheduler.release(scheduler.task({ cost = 5, deadline = 500, steps = 2, run = run }))
    board.run(90)
    assert.equal(1, #log)
    board.run(50)
    assert.equal(2, #log)
  end)

  it("runs every step of a coroutine that declares no cost, and learns that", function()
    local task = scheduler.task({ run = steps(function()
      for _ = 1, 3 do
        board.spend(8)
        coroutine.yield()
      end
      table.insert(log, "done")
    end) })
    scheduler.every(task, 200)
    board.run(990)
    assert.equal(5, #log)
    assert.truthy(scheduler.stats(task).cost >= 24 and scheduler.stats(task).cost <= 30)
  end)

  it("lets go of a finished job's argument and answer", function()
    local weak = setmetatable({}, { __mode = "k" })
    local function tracked()
      local object = {}
      weak[object] = true
      return object
    end
    local function body(argument)
      local done = scheduler.wait()
      board.after(10, function() done(tracked()) end)
      table.insert(log, tostring(coroutine.yield() ~= argument))
    end
    local waits = scheduler.task({ cost = 5, deadline = 100, steps = 2, run = steps(body) })
    local plain = scheduler.task({ cost = 5, deadline = 100, run = steps(function(_) coroutine.yield() end) })
    for _, task in ipairs({ waits, plain }) do
      board.after(0, function() scheduler.release(task, tracked()) end)
    end
    board.run(100)
    collectgarbage()
    assert.equal("true", table.concat(log, " "))
    assert.equal(2, scheduler.stats().completed)
    assert.is_nil(next(weak))
  end)

  it("drops a plain run that yields, without a restart", function()
    scheduler.release(scheduler.task({ cost = 20, deadline = 100, run = function() coroutine.yield() end }))
    board.run(500)
    assert.equal(1, scheduler.stats().error)
  end)

  it("refuses what is not a function", function()
    local ok, problem = pcall(steps, {})
    assert.truthy(not ok and problem:find("function"))
  end)
end)
