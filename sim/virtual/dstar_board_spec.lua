-- scripts/test-lua.sh also runs this file on NodeMCU's own VMs, so it keeps to their syntax.
local Board = dofile("sim/virtual/dstar_board.lua")
local DAY = 86400000
local INTEGERS_ONLY = 1 / 2 == 0

local board, tmr, node, gpio, time, log

local function open(options)
  options.globals = {}
  board, log = Board.new(options), {}
  local globals = options.globals
  tmr, node, gpio, time = globals.tmr, globals.node, globals.gpio, globals.time
end

local function note(text) table.insert(log, (text or "") .. ("%d"):format(board.now() - board.now() % 1)) end
local function noting(text) return function() note(text) end end
local function logged() return table.concat(log, " ") end
local function nothing() end

local function refuses(message, action, ...)
  local ok, problem = pcall(action, ...)
  assert.truthy(not ok and problem:find(message, 1, true))
end

for _, chip in ipairs({ "esp8266", "esp32" }) do
  local function rising() return chip == "esp32" and gpio.INTR_UP or "up" end

  describe("a virtual " .. chip, function()
    it("runs callbacks to completion, each after its cost", function()
      open({ chip = chip, callbackCost = 2 })
      tmr.create():alarm(10, tmr.ALARM_SINGLE, function() board.spend(30) end)
      tmr.create():alarm(20, tmr.ALARM_SINGLE, noting("timer"))
      board.at(15, noting("at"))
      board.interrupt(16, noting("interrupt"))
      board.run(100)
      assert.equal("interrupt16 at42 timer44", logged())
      assert.equal(100, board.now())
      assert.equal(1, board.wakeups)
      assert.equal(0, board.pendingTimers())
    end)

    it("takes intervals from 1 to 6,870,947 ms", function()
      open({ chip = chip })
      local timer = tmr.create()
      refuses("Range: 1-6870947", timer.register, timer, 0, tmr.ALARM_SEMI, nothing)
      refuses("Range: 1-6870947", timer.register, timer, 6870948, tmr.ALARM_SEMI, nothing)
      assert.equal(true, timer:alarm(6870947, tmr.ALARM_SEMI, nothing))
    end)

    it("starts only an idle timer, and re-arms only a running one", function()
      open({ chip = chip })
      local timer = tmr.create()
      timer:alarm(100, tmr.ALARM_SEMI, noting())
      board.run(50)
      assert.equal(false, timer:start())
      board.run(100)
      timer:interval(30)
      board.run(50)
      assert.equal(true, timer:start())
      board.run(20)
      timer:interval(50)
      board.run(100)
      assert.equal("100 270", logged())
    end)

    it("makes timers late and early, within bounds, by the seed alone", function()
      local function errors(seed)
        open({ chip = chip, late = 3, early = 2, seed = seed })
        local seen, due = {}, 0
        tmr.create():alarm(100, tmr.ALARM_AUTO, function()
          due = due + 100
          seen[board.now() - board.now() % 1 - due] = true
          note()
        end)
        board.run(20000)
        assert.truthy(seen[-2] and seen[2] and not seen[-3] and not seen[4])
        return logged()
      end
      assert.equal(errors(5), errors(5))
      assert.truthy(errors(5) ~= errors(6))
    end)

    it("serves tasks strictly by priority, and throws when a queue is full", function()
      open({ chip = chip })
      for priority = 0, 2 do node.task.post(priority, noting("p" .. priority .. "@")) end
      board.run(0)
      assert.equal("p2@0 p1@0 p0@0", logged())
      for index, size in ipairs(chip == "esp32" and { 25, 125, 100 } or { 8, 8, 8 }) do
        for _ = 1, size do node.task.post(index - 1, nothing) end
        refuses("Task queue overflow", node.task.post, index - 1, nothing)
      end
      assert.equal(3, board.overflows)
    end)

    it("restarts on an uncaught error, and forgets everything", function()
      open({ chip = chip, uptime = 77, onRestart = noting("restart") })
      tmr.create():alarm(50, tmr.ALARM_AUTO, noting("timer"))
      gpio.trig(4, rising(), noting("pin"))
      tmr.create():alarm(20, tmr.ALARM_SINGLE, function()
        node.task.post(noting("task"))
        error("boom", 0)
      end)
      board.at(30, function() board.pulse(4) end)
      board.run(100)
      assert.equal("restart20", logged())
      assert.equal("boom", board.reason)
      assert.equal(80000, (tmr.now or node.uptime)())
    end)

    it("has a watchdog that pcall cannot stop, and that a stall does not upset", function()
      open({ chip = chip })
      node.task.post(function() board.stall(60000) end)
      board.run(70000)
      assert.equal(0, board.restarts)
      node.task.post(function() pcall(board.spend, 6000) end)
      board.run(1)
      assert.truthy(board.reason:find("watchdog"))
    end)

    it("keeps exact time for 400 days, and allocates nothing", function()
      open({ chip = chip, callbackCost = 1, late = 2 })
      local count = 0
      local function counted() count = count + 1 end
      local function again()
        board.pulse(4)
        board.after(3600000, again)
      end
      gpio.trig(4, rising(), counted)
      tmr.create():alarm(1800000, tmr.ALARM_AUTO, function()
        board.spend(3, 7)
        node.task.post(counted)
        counted((tmr.now or node.uptime)())
      end)
      board.after(1000, again)
      board.run(60000)
      collectgarbage("stop")
      -- Lua's own stack grows on first use.
      local function descend(depth) return depth > 0 and descend(depth - 1) + 1 or 0 end
      descend(50)
      board.run(DAY)
      local before = collectgarbage("count")
      for _ = 2, 400 do board.run(DAY) end
      local after = collectgarbage("count")
      collectgarbage("restart")
      assert.equal(before, after)
      assert.equal(400 * 48 * 2 + 400 * 24 + 1, count)
      local seconds, micros = board.clock()
      assert.equal(400 * 86400 + 60, seconds)
      assert.equal(0, micros)
    end)
  end)
end

describe("a virtual ESP8266", function()
  it("wraps tmr.now at 31 bits", function()
    open({ uptime = 2147, uptimeMicros = 483647 })
    assert.equal(2147483647, tmr.now())
    board.spend(0, 3)
    assert.equal(2, tmr.now())
    assert.equal(nil, node.uptime)
  end)

  it("merges the edges that come while a callback waits", function()
    open({})
    gpio.trig(4, "up", function(level, when, count) note(level .. "," .. when .. "," .. count .. "@") end)
    board.run(1)
    board.storm(4, 1000, 10)
    board.stall(20)
    board.run(1)
    assert.equal("1,1000,10@21", logged())
  end)

  it("lets timers in between tasks that post themselves, and feeds its watchdog", function()
    open({ callbackCost = 1 })
    local function again() node.task.post(again) end
    again()
    tmr.create():alarm(10, tmr.ALARM_SINGLE, noting())
    board.run(10000)
    assert.equal("11", logged())
    assert.equal(0, board.restarts)
  end)

  it("stops a loop of callbacks that take no time", function()
    open({})
    local function again() node.task.post(again) end
    again()
    refuses("none of them takes any time", board.run, 1)
  end)
end)

describe("a virtual ESP32", function()
  it("counts timers in ticks of 10 ms, so they fire early", function()
    open({ chip = "esp32" })
    board.run(7)
    tmr.create():alarm(29, tmr.ALARM_SINGLE, noting())
    board.run(100)
    assert.equal("20", logged())
    assert.equal(nil, tmr.now)
  end)

  it("asserts on a timer of less than a tick", function()
    open({ chip = "esp32" })
    node.task.post(function()
      local timer = tmr.create()
      pcall(timer.alarm, timer, 9, tmr.ALARM_SINGLE, nothing)
    end)
    board.run(1)
    assert.truthy(board.reason:find("assert failed"))
  end)

  it("ignores a queued expiry after stop, unless the timer has been started again", function()
    open({ chip = "esp32" })
    local stopped, restarted = tmr.create(), tmr.create()
    stopped:alarm(10, tmr.ALARM_SEMI, noting("stopped"))
    restarted:alarm(10, tmr.ALARM_SEMI, noting("restarted"))
    board.stall(15)
    stopped:stop()
    restarted:stop()
    restarted:interval(500)
    restarted:start()
    board.run(1000)
    -- The stale expiry also uses up the real one.
    assert.equal("restarted15", logged())
  end)

  it("loses an expiry to a full queue: a semi timer is then stuck, and an auto one tries again", function()
    open({ chip = "esp32" })
    local semi = tmr.create()
    semi:alarm(10, tmr.ALARM_SEMI, noting("semi"))
    tmr.create():alarm(10, tmr.ALARM_AUTO, noting("auto"))
    for _ = 1, 100 do node.task.post(2, nothing) end
    board.stall(15)
    board.run(5)
    assert.equal(false, semi:start())
    board.loseExpiries(1)
    board.run(20)
    assert.equal("auto20 auto40", logged())
    assert.equal(3, board.lostExpiries)
  end)

  it("starves its watchdog while tasks keep coming, unless one sleeps in tmr.wdclr", function()
    for _, feeds in ipairs({ true, false }) do
      open({ chip = "esp32", callbackCost = 3 })
      local function again()
        if feeds then tmr.wdclr() end
        if #log < 3 then note() end
        node.task.post(again)
      end
      node.task.post(again)
      board.run(6000)
      assert.equal(feeds and "10 20 30" or "3 6 9", logged())
      assert.equal(feeds and 0 or 1, board.restarts)
    end
  end)

  it("masks a pin until its callback has run, at low priority", function()
    open({ chip = "esp32" })
    gpio.trig(4, gpio.INTR_UP, function(pin, level)
      note(pin .. "," .. level .. "@")
      board.spend(4)
    end)
    board.storm(4, 100, 25)
    board.stall(18)
    node.task.post(noting("task"))
    board.run(100)
    board.pulse(4)
    board.run(0)
    assert.equal("task18 4,1@18 4,1@118", logged())
  end)

  it("leaves a pin masked for good if its queue was full", function()
    open({ chip = "esp32" })
    gpio.trig(4, gpio.INTR_UP, noting())
    for _ = 1, 25 do node.task.post(0, nothing) end
    board.storm(4, 100, 1000)
    board.run(1000)
    assert.equal("", logged())
  end)

  it("has an uptime that decays as a single float does", function()
    if INTEGERS_ONLY then return end
    -- After an hour, a day and a month.
    for seconds, step in pairs({ [3600] = 256, [86400] = 8192, [2592000] = 262144 }) do
      open({ chip = "esp32", uptime = seconds })
      local first = node.uptime()
      while node.uptime() == first do board.spend(0, 100) end
      assert.equal(step, node.uptime() - first)
    end
  end)

  it("gives two halves of the uptime on integer builds", function()
    open({ chip = "esp32", uptime = 34560000, uptimeMicros = 5993, uptimeKind = "halves" })
    local low, high = node.uptime()
    -- 16093 * 2^31 + 545658729 = 34560000005993
    assert.equal(545658729, low)
    assert.equal(16093, high)
  end)

  it("has an optional time module, which jumps without moving timers or the uptime", function()
    open({ chip = "esp32", time = false })
    assert.equal(nil, time)
    open({ chip = "esp32", date = 1700000000 })
    tmr.create():alarm(100, tmr.ALARM_SINGLE, noting())
    board.run(50)
    assert.equal(1700000000, (time.get()))
    board.setTime(5, 999000)
    board.run(60)
    assert.equal("6 59000", table.concat({ time.get() }, " "))
    assert.equal(110000, (node.uptime()))
    assert.equal("100", logged())
  end)
end)
