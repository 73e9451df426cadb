-- Charges a virtual board for the scheduler's own time. espruino/overhead.ts is its twin, and says what is
-- charged when.

-- As in sim/board-model.ts.
local TRIAGE_DROPS, CRITICAL_RELEASES, TASK_RELEASES = 5 / 2, 7 / 2, 2
local FREE = { completed = true, wait = true, wake = true }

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
  local isInStep, owed = false, 0
  return function(event, _, job)
    local task = taskOf(job)
    if event == "start" or event == "end" then
      isInStep = event == "start"
    elseif event == "declared" then
      owed = owed + TASK_RELEASES * releaseOverhead
    elseif event == "released" then
      owed = owed + (task and task.critical and CRITICAL_RELEASES or 1) * releaseOverhead
    elseif event == "rejected" and options.policy == "triage" then
      owed = owed + TRIAGE_DROPS * dropOverhead
    elseif not FREE[event] then
      owed = owed + dropOverhead
    end
    if event == "wait" and task then waiters[task] = true end
    if event == "end" and isWatched(task) then owed = owed + releaseOverhead end
    -- What a step causes is paid after it, so that it is neither billed to the job nor hidden in its cost.
    if isInStep or owed == 0 then return end
    local due = owed
    owed = 0
    board.spend(due)
  end
end
