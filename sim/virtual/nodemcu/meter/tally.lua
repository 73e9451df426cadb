-- What instrumented code calls `__m`. It counts the machine instructions of NodeMCU's VM.

local import = ...
local library = import("meter/library")

-- Its numbered fields: what the application and the scheduler owe, and what an allocation costs beyond its
-- usual price.
local APPLICATION, SCHEDULER, COLLECTION = 1, 2, 3

local function new(prices)
  -- `lines` is `__l`. `closures` has those that are alive, each with its chunk.
  local tally = { 0, 0, 0, lines = {}, closures = setmetatable({}, { __mode = "k" }) }
  local lines, closures = tally.lines, tally.closures

  function tally.charge(account, slot, amount)
    tally[account] = tally[account] + amount
    if slot then lines[slot] = (lines[slot] or 0) + amount end
    return true
  end

  -- These two pass on the arguments of a call to the library.
  function tally.method(account, slot, name, subject, ...)
    tally.charge(account, slot, prices[library[name].each] * library[name].units(subject, ...))
    return ...
  end
  function tally.call(account, slot, name, ...)
    tally.method(account, slot, name, ...)
    return ...
  end

  function tally.own(closure, chunk)
    closures[closure or false] = chunk
    return closure
  end
  return tally
end

return { new = new, APPLICATION = APPLICATION, SCHEDULER = SCHEDULER, COLLECTION = COLLECTION }
