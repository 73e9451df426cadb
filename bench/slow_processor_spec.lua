-- Elsewhere in virtual time the scheduler's work costs what it is told to. Here every instruction of Lua's VM
-- advances the clock, so a runtime that is too slow, or whose overload feeds itself, loses jobs.
-- DSTAR_BUILD names another folder of built modules to try.
local BUILD = os.getenv("DSTAR_BUILD") or "dist/nodemcu"
local OVERHEAD, WARM_UP, SPAN = 2, 2000, 20000

-- Calls `test` with a scheduler, its board, and a function that makes a call with every instruction charged.
local function onSlowProcessor(options, test)
  local savedTmr, savedNode, savedPath = _G.tmr, _G.node, package.path
  local board = dofile("bench/board.lua")
  package.path = BUILD .. "/?.lua"
  options.overhead = OVERHEAD
  local ok, problem = pcall(function() test(require("dstar").create(options), board, board.charged) end)
  debug.sethook()
  _G.tmr, _G.node, package.path = savedTmr, savedNode, savedPath
  for name in pairs(package.loaded) do
    if name:match("^dstar") then package.loaded[name] = nil end
  end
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

local function atLeast(least, shares)
  local mean = 0
  for _, share in ipairs(shares) do mean = mean + share / #shares end
  assert(mean >= least, ("%.1f%% of the jobs completed, not %d%%"):format(mean, least))
end

-- Percentages, a little under what was measured. They guard against collapse, and are no targets.
local LEAST = {
  dstar = { empty = 98, fitting = 98, overrunning = 95, precious = 95 },
  -- On Lua 5.1, its own time fills the processor at load 0.7, and it sheds the least valuable task.
  triage = { empty = 95, fitting = 78, overrunning = 95, precious = 95 },
}

for _, policy in ipairs({ "dstar", "triage" }) do
  describe("on a slow processor, " .. policy, function()
    it("keeps up its share of nine empty tasks at 100 ms", function()
      local rows = {}
      for index = 1, 9 do rows[index] = { 100, 1, 0, 1 } end
      atLeast(LEAST[policy].empty, completed(policy, rows))
    end)

    it("completes most jobs at load 0.7", function()
      local rows = { { 80, 1, 10, 60 }, { 200, 2, 13, 40 }, { 400, 8, 13, 25 }, { 1000, 12, 16, 10 } }
      atLeast(LEAST[policy].fitting, completed(policy, rows))
    end)

    it("completes most jobs that take a little longer than they declare", function()
      local rows = { { 30, 1, 9, 1, -1 }, { 70, 1, 9, 1, -1 }, { 110, 1, 9, 1, -1 } }
      atLeast(LEAST[policy].overrunning, completed(policy, rows))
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
          assert(stats.longestJob < 3.5, ("it was billed %.1f ms"):format(stats.longestJob))
        end)
      end)
    end

    it("keeps a precious task beside 45 cheap ones, whether it is declared first or last", function()
      local shares = {}
      for _, periods in ipairs({ { 100 }, { 50 }, { 20 }, { 30, 70, 100, 130 } }) do
        for _, place in ipairs({ 1, 46 }) do
          local rows = {}
          for index = 1, 45 do rows[index] = { periods[index % #periods + 1], 1, 1, 1 } end
          table.insert(rows, place, { 100, 1, 5, 1000 })
          shares[#shares + 1] = completed(policy, rows)[place]
        end
      end
      atLeast(LEAST[policy].precious, shares)
    end)
  end)
end

describe("on a slow processor, triage", function()
  it("keeps a long, valuable task beside short, cheap ones at load 1.5", function()
    local rows = { { 125, 1, 31, 3 }, { 400, 4, 37, 10 }, { 800, 12, 33, 100 }, { 2500, 25, 37, 150 } }
    atLeast(95, { completed("triage", rows)[3] })
  end)
end)
