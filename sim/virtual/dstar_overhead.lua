-- Charges a virtual board for the scheduler's own time. espruino/overhead.ts is its twin, and says what is
-- charged when.

-- As in sim/board-model.ts.
local CRITICAL_RELEASES, WAIT_RELEASES = 7 / 2, 7 / 4
local CALL_RELEASES = { task = 2, after = 5 / 2, terms = 1 }
local STATS_RELEASES = { call = 7 / 4, task = 3 / 5 }
local FREE = { critical = true, ["end"] = true, completed = true }

-- Called before each `create`, with options that it may amend. The function that it returns hears every trace
-- event of that scheduler: "start" and "end" from outside the step that the reports show, and the others
-- once reported. `taskOf` gives a live job's task.
return function(board, plan, options, taskOf)
  -- An application's own `overhead` stands for all three.
  if not options.overhead then
    options.overhead = plan.board.overhead
    options.releaseOverhead = options.releaseOverhead or plan.board.releaseOverhead
    options.dropOverhead = options.dropOverhead or plan.board.dropOverhead
  end
  local charged = plan.trustOverhead and options or plan.board
  local overhead = charged.overhead
  local releaseOverhead, dropOverhead = charged.releaseOverhead or overhead, charged.dropOverhead or overhead
  -- `create` refuses a bad figure.
  if type(overhead) == "number" and overhead >= 0 then board.setCallbackCost(overhead) end

  local waiters = {}
  local function isWatched(task)
    return task and (not task.cost or task.wait or waiters[task])
  end
  local hasBand = false

  local function priceOf(event, task)
    local isCritical = task and task.critical
    local band = hasBand and not isCritical and 1 or 0
    if FREE[event] then return 0 end
    if CALL_RELEASES[event] then return CALL_RELEASES[event] * releaseOverhead end
    if event == "released" then return (isCritical and CRITICAL_RELEASES or 1 + band) * releaseOverhead end
    if event == "wait" or event == "wake" then return (WAIT_RELEASES + band) * releaseOverhead end
    if event == "start" then return isWatched(task) and releaseOverhead or 0 end
    return dropOverhead
  end

  local isInStep, owed = false, 0
  return function(event, detail, job)
    -- Unlike the other calls, a board bills this one to the job that makes it. `detail` counts its tasks.
    if event == "stats" then
      return board.spend((STATS_RELEASES.call + STATS_RELEASES.task * detail) * releaseOverhead)
    end
    local task = taskOf(job)
    if event == "end" then isInStep = false end
    if event == "critical" then hasBand = true end
    if event == "wait" and task then waiters[task] = true end
    owed = owed + priceOf(event, task)
    -- What a step causes is paid after it, so that it is neither billed to the job nor hidden in its cost.
    if isInStep then return end
    local due = owed
    owed = 0
    if due > 0 then board.spend(due) end
    if event == "start" then isInStep = true end
  end
end
