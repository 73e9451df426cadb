-- Elsewhere in virtual time the scheduler's work costs what it is told to. Here every instruction of Lua's VM
-- advances the clock, so a runtime that is too slow, or whose overload feeds itself, loses jobs.
-- DSTAR_BUILD names another folder of built modules to try.
local BUILD = os.getenv("DSTAR_BUILD") or "dist/nodemcu"
-- At this rate a step's overhead is about what Espruino's is on a Pico.
local MICROS_AN_INSTRUCTION, OVERHEAD = 13, 2
local WARM_UP, SPAN = 2000, 20000

-- Calls `test` with a scheduler, its board, and a function that makes a call with every instruction charged.
local function onSlowProcessor(options, test)
  local savedTmr, savedNode, savedPath = _G.tmr, _G.node, package.path
  local board = dofile("bench/board.lua")
  package.path = BUILD .. "/?.lua"
  local function charged(action, argument)
    -- Four of each 24 are the hook's own.
    debug.sethook(function() board.now = board.now + 20 * MICROS_AN_INSTRUCTION end, "", 24)
    action(argument)
    debug.sethook()
  end
  options.overhead = OVERHEAD
  local ok, problem = pcall(function() test(require("dstar").create(options), board, charged) end)
  debug.sethook()
  _G.tmr, _G.node, package.path = savedTmr, savedNode, savedPath
  for _, name in ipairs({ "", "_triage", "_timers", "_wait" }) do package.loaded["dstar" .. name] = nil end
  assert(ok, problem)
end

-- Each row is a period, the steps of a job, their length, its value, and how much more is declared for each.
-- Returns the percentage of each task's jobs that completed.
local function completed(policy, rows)
  local maxStep, tasks, before, shares = 1, {}, {}, {}
  for _, row in ipairs(rows) do maxStep = math.max(maxStep, row[3] + 1) end
  onSlowProcessor({ policy = policy, maxStep = maxStep }, function(s, board, charged)
    for index, row in ipairs(rows) do
      local period, steps, length = row[1], row[2], row[3]
      tasks[index] = s.task({
        cost = steps * (length + (row[5] or 1)), steps = steps, deadline = period, value = row[4],
        run = function(step)
          board.now = board.now + length * 1000
          return step < steps - 1
        end,
      })
    end
    charged(function()
      for index, row in ipairs(rows) do s.every(tasks[index], row[1]) end
    end)
    charged(board.run, board.now + WARM_UP * 1000)
    for index, task in ipairs(tasks) do before[index] = s.stats(task).completed end
    charged(board.run, board.now + SPAN * 1000)
    for index, task in ipairs(tasks) do
      -- The span may cut one job short.
      shares[index] = 100 * (s.stats(task).completed - before[index]) / (SPAN / rows[index][1] - 1)
    end
  end)
  return shares
end

local function atLeast(least, share, whose)
  assert(share >= least, ("task %s completed %.1f%% of its jobs, not %d%%"):format(whose, share, least))
end

for _, policy in ipairs({ "dstar", "triage" }) do
  describe("on a slow processor, " .. policy, function()
    it("completes nine empty tasks at 100 ms", function()
      local rows = {}
      for index = 1, 9 do rows[index] = { 100, 1, 0, 1 } end
      for index, share in ipairs(completed(policy, rows)) do atLeast(98, share, index) end
    end)

    it("completes every task at load 0.7", function()
      local rows = { { 80, 1, 10, 60 }, { 200, 2, 13, 40 }, { 400, 8, 13, 25 }, { 1000, 12, 16, 10 } }
      for index, share in ipairs(completed(policy, rows)) do atLeast(98, share, index) end
    end)

    it("completes tasks that take a little longer than they declare", function()
      local rows = { { 30, 1, 9, 1, -1 }, { 70, 1, 9, 1, -1 }, { 110, 1, 9, 1, -1 } }
      for index, share in ipairs(completed(policy, rows)) do atLeast(98, share, index) end
    end)

    for name, call in pairs({
      release = function(s, other) s.release(other) end,
      every = function(s, other) s.every(other, 5000) end,
      after = function(s, other) s.after(other, 50) end,
      cancel = function(s, _, source) s.cancel(source) end,
      setPeriod = function(s, _, source) s.setPeriod(source, 6000) end,
      sleep = function(s) s.sleep(20) end,
      wait = function(s) s.wait() end,
    }) do
      it("does not bill a job for calling " .. name, function()
        onSlowProcessor({ policy = policy }, function(s, board, charged)
          local other = s.task({ cost = 2, deadline = 500, run = function() end })
          local source = s.every(other, 5000)
          s.every(other, 7000)
          local caller = s.task({ cost = 2, deadline = 200, run = function() call(s, other, source) end })
          board.run(board.now + 100000)
          s.release(caller)
          charged(board.run, board.now + 500000)
          local stats = s.stats(caller)
          assert.equal(1, stats.completed)
          assert(stats.longestJob < 2, ("it was billed %.1f ms"):format(stats.longestJob))
        end)
      end)
    end

    for _, periods in ipairs({ { 100 }, { 50 }, { 20 }, { 30, 70, 100, 130 } }) do
      for _, place in ipairs({ 1, 46 }) do
        local name = "keeps a precious task, declared as number %d, beside 45 cheap ones every %s ms"
        it(name:format(place, table.concat(periods, ", ")), function()
          local rows = {}
          for index = 1, 45 do rows[index] = { periods[index % #periods + 1], 1, 1, 1 } end
          table.insert(rows, place, { 100, 1, 5, 1000 })
          atLeast(95, completed(policy, rows)[place], place)
        end)
      end
    end
  end)
end

describe("on a slow processor, triage", function()
  it("does not bill a job in the priority loop for its sleep", function()
    onSlowProcessor({ policy = "triage" }, function(s, board, charged)
      local function work() board.now = board.now + 8000 end
      local hog = s.task({ cost = 9, deadline = 20, value = 1, run = work })
      local sleeper = s.task({
        cost = 4, steps = 2, wait = 20, deadline = 400, value = 1000,
        run = function(step) return step == 0 and s.sleep(20) end,
      })
      for _ = 1, 3 do s.every(hog, 20) end
      charged(board.run, board.now + 1000000)
      s.every(sleeper, 400)
      charged(board.run, board.now + 3900000)
      local stats = s.stats(sleeper)
      assert.equal(10, stats.completed)
      assert(stats.longestStep < 2, ("it was billed %.1f ms"):format(stats.longestStep))
    end)
  end)

  it("keeps a long, valuable task beside short, cheap ones at load 1.5", function()
    local rows = { { 125, 1, 31, 3 }, { 400, 4, 37, 10 }, { 800, 12, 33, 100 }, { 2500, 25, 37, 150 } }
    atLeast(95, completed("triage", rows)[3], 3)
  end)
end)
