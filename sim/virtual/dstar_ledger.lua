-- What an application has asked for: every period that came due, and every edge that a watch wanted. Each
-- release pays off one of them, and the rest were lost. espruino/ledger.ts is its twin, and describes an
-- account. Times are microseconds.

local ROUNDING = 300
-- In ms: by then an event loop that is free has delivered an edge.
local DELIVERY = 30
-- Past this many requests, the run is stopped anyway.
local MOST = 2000000
-- FAR is longer than any run.
local NEVER, FAR = math.huge, 1e15

local function remove(list, item)
  for index = #list, 1, -1 do
    if list[index] == item then return table.remove(list, index) end
  end
end

local function accrue(account, upTo)
  local unpaid = account.unpaid
  while account.due <= upTo and #unpaid <= MOST do
    unpaid[#unpaid + 1], account.hasAsked = account.due, true
    account.due = account.due + (account.period > 0 and account.period or NEVER)
  end
end

-- `onEnd` gets each account as it ends, with its lost requests.
return function(board, micros, onEnd)
  local ledger = { ROUNDING = ROUNDING, accounts = {}, lingering = {} }
  local closedAt = NEVER

  function board.onEdge(pin, level)
    for _, account in ipairs(ledger.accounts) do
      local watch = account.watch
      if watch and watch.pin == pin then
        local now, unpaid = micros(), account.unpaid
        local isSteady = now - (watch.lastEdge or -NEVER) >= watch.debounce
        watch.lastEdge = now
        if isSteady and watch.edge ~= (level == 1 and "falling" or "rising") and #unpaid <= MOST then
          unpaid[#unpaid + 1] = now
          if watch.onAsk then watch.onAsk(now) end
        end
      end
    end
  end

  function ledger.open(account)
    account.isOpen = true
    table.insert(ledger.accounts, account)
  end

  -- Forgets an account. Returns false if it had already ended.
  function ledger.discard(account)
    account.isOpen, ledger.lingering[account] = false, nil
    return remove(ledger.accounts, account) ~= nil
  end

  -- Counted from the last period, if there was one. One that is already over asks now.
  function ledger.setPeriod(account, period, hasDeadline)
    accrue(account, micros())
    if account.hasAsked then account.due = math.max(account.due - account.period + period, micros()) end
    account.period = period
    if not hasDeadline then account.terms.window = period / 100 end
  end

  -- Finds the request that a job answers, among the accounts of that scheduler's tasks of that name. `dated`
  -- is when the scheduler says that it was asked for. Returns the account, and the true time.
  function ledger.pay(owner, name, dated, terms)
    local now, nearest = micros(), NEVER
    local best, place, bestTime
    for _, account in ipairs(ledger.accounts) do
      if account.task.name == name and account.task.owner == owner then
        local unpaid = account.unpaid
        accrue(account, now + ROUNDING)
        -- The scheduler's clock may have lost time while it was idle, or when the date was set.
        local time = math.min(math.max(dated, unpaid[1] or now), now)
        local reach, index = time + math.max(account.period / 2, ROUNDING), #unpaid
        while index > 0 and unpaid[index] > reach do index = index - 1 end
        local off = math.abs((unpaid[index] or account.due) - dated)
        -- The deadline tells tasks of one name apart, and then a period's date, which is exact.
        local distance = off + (account.terms.window ~= terms.window and 2 * FAR or 0)
          + (account.period > 0 and off > ROUNDING and FAR or 0)
          + (account.terms.value ~= terms.value and ROUNDING or 0)
        if (index > 0 or account.due <= reach) and distance < nearest then
          best, place, bestTime, nearest = account, index, time, distance
        end
      end
    end
    if not best then return nil end

    if place == 0 then accrue(best, best.due) end
    local asked = table.remove(best.unpaid, place > 0 and place or #best.unpaid)
    best.terms = terms
    if not best.watch then ledger.lingering[best] = nil end
    -- Setting the date can shift the scheduler's periods, and that makes no job late.
    local shift = math.abs(bestTime - asked)
    return best, shift > ROUNDING and shift <= best.period / 2 and bestTime or math.min(asked, now)
  end

  -- The requests that can no longer get a job in time. At the end of the run, that is all of them.
  function ledger.lost(account)
    accrue(account, math.min(micros(), closedAt))
    local wait = account.watch and DELIVERY * 1000 or account.period > 0 and account.period or NEVER
    local before = closedAt < NEVER and closedAt or micros() - math.min(account.terms.window * 100, wait) + 1
    local lost = {}
    for _, asked in ipairs(account.unpaid) do
      if asked < before then lost[#lost + 1] = asked end
    end
    return lost
  end

  function ledger.finish(account)
    if ledger.discard(account) then onEnd(account, ledger.lost(account)) end
  end

  -- A list that stays as it is while accounts end.
  function ledger.all()
    local list = {}
    for index, account in ipairs(ledger.accounts) do list[index] = account end
    return ipairs(list)
  end

  -- Nothing is asked for from now on. `safely` runs an action once the scheduler may be called.
  function ledger.close(safely)
    closedAt = micros()
    for _, account in ledger.all() do
      local function finish()
        safely(function()
          if not account.isOpen then return end
          ledger.finish(account)
          if account.cancel then account.cancel() end
        end)
      end
      accrue(account, closedAt - 1)
      local last, period = account.unpaid[#account.unpaid] or -NEVER, account.period
      local hopeless = last + math.min(account.terms.window * 100, period > 0 and period - ROUNDING or NEVER)
      ledger.lingering[account] = hopeless > closedAt or nil
      if hopeless <= closedAt then
        finish()
      elseif account.watch then
        board.after(0, function() board.after(DELIVERY, finish) end)
      else
        board.interrupt(hopeless / 1000, finish)
      end
    end
  end

  return ledger
end
