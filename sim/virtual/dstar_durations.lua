-- Makes a task's steps take time. espruino/durations.ts is its twin. Times are milliseconds.

-- The least that a step takes, where neither a cost nor a script says more.
local UNKNOWN_STEP = 1
-- A job that goes on for this many steps is taken to be overrunning.
local ENDLESS = 1000

-- Without a script, a job's cost is spread evenly over its steps. How many those are shows only at the
-- last, so the count comes from earlier jobs of the same cost, and for the first from the declaration.
local function of(name, steps, maxStep, plan)
  local scripted, mostSteps, calls = plan.steps[name], {}, 0
  return function(budget, step, more)
    calls = calls + 1
    if scripted then return scripted[(calls - 1) % #scripted + 1] * plan.scale end
    if plan.metered then return 0 end
    local cost, spent = budget.cost, budget.spent
    if not cost then return UNKNOWN_STEP * plan.scale end
    if not more and step >= (mostSteps[cost] or 0) then mostSteps[cost] = step + 1 end
    local count = mostSteps[cost] or math.max(steps, math.ceil(cost / maxStep))
    -- Asking for more with the whole cost spent is an overrun, so a little is kept for the last step.
    local left = more and step < ENDLESS and math.max(cost - spent - 3 / 10, 0) or cost - spent
    return math.min(left, not more and step + 1 == count and cost or cost / count)
  end
end

return { of = of, UNKNOWN_STEP = UNKNOWN_STEP }
