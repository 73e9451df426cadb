-- Follows a scheduler's trace, in true time, and ties each job to its request. espruino/follower.ts is its
-- twin, and describes an `owner`.

-- The scheduler's tick, and the time in which its clock wraps, in microseconds.
local TENTH, WRAP = 100, 6 * 3600e6

-- Returns a function that takes an owner, and then a TraceListener's arguments.
return function(probe, ledger, monitor)
  local micros = probe.micros

  local function admit(owner, job, name, dated, terms)
    local call = owner.calling
    call = call and call.task and call.task.name == name and call
    local account, asked
    if call then owner.calling = nil else account, asked = ledger.pay(owner, name, dated, terms) end
    asked = asked or micros()
    local task = (call or account or {}).task
    local isLearned = task and not (call and call.cost or task.definition.cost)
    owner.live[job] = {
      task = task, cost = not isLearned and terms.cost / 10, spent = 0,
      deadline = asked + terms.window * TENTH,
    }
    probe.alive = probe.alive + 1
    monitor.released(owner.index, job, name, asked, terms.cost, terms.window, terms.value)
    -- A timer that asks once has nothing more to ask.
    if account and account.period == 0 and not account.watch then ledger.finish(account) end
  end

  return function(owner, event, clock, job, name, first, second, third)
    local now, live = micros(), owner.live[job]
    -- How long ago the scheduler's clock read `clock`.
    local age = (now - owner.origin - clock * TENTH + 1.5 * WRAP) % WRAP - WRAP / 2
    -- That clock may lose time while the scheduler is idle, or when the date is set. At "end" it is fresh.
    if event == "end" and math.abs(age) > TENTH then owner.origin = owner.origin + age end
    if event == "released" then
      return admit(owner, job, name, now - age, { cost = first, window = second, value = third })
    elseif event == "start" then
      owner.running, owner.metered = live, 0
    elseif event == "end" then
      first = owner.metered
    elseif event ~= "wait" and event ~= "wake" then
      owner.live[job], probe.alive = nil, probe.alive - 1
      if event == "completed" and now > live.deadline + ledger.ROUNDING then
        event = "late"
        if live.task then live.task.late = live.task.late + 1 end
      end
    end
    monitor.traced(now, owner.index, event, job, first, second)
  end
end
