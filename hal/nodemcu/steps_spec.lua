local rig = dofile("firmware/fixtures/nodemcu.lua")

rig.eachSuite(describe, it, function(suite)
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
    assert.equal(3, board.callbacks())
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
