-- What instrumented code calls `__m`. It counts the machine instructions of NodeMCU's VM.

local import = ...
local library = import("meter/library")

-- Its numbered fields: what the application and the scheduler owe, what an allocation costs beyond its usual
-- price, and the stretches that may run before the next look.
local APPLICATION, SCHEDULER, COLLECTION, UNSEEN = 1, 2, 3, 4
local LOOK = 500

-- `onLook` is told how many stretches have run since its last call.
local function new(prices, onLook)
  -- `lines` is `__l`. `closures` has those that are alive, each with its prototype.
  local tally = { 0, 0, 0, LOOK, lines = {}, closures = setmetatable({}, { __mode = "k" }) }
  local lines, closures = tally.lines, tally.closures

  function tally.charge(account, slot, amount)
    tally[account] = tally[account] + amount
    if slot then lines[slot] = (lines[slot] or 0) + amount end
    return true
  end

  -- These two pass on the arguments of a call to the library.
  function tally.method(account, slot, name, subject, ...)
    local units = library[name].units(subject, ...)
    tally.charge(account, slot, prices[library[name].each] * units)
    -- The result may be too large for the heap.
    if units > LOOK then tally[UNSEEN] = 0 end
    return ...
  end
  function tally.call(account, slot, name, ...)
    tally.method(account, slot, name, ...)
    return ...
  end

  function tally.look()
    tally[UNSEEN] = LOOK
    onLook(LOOK)
  end

  function tally.own(closure, prototype)
    closures[closure or false] = prototype
    return closure
  end
  return tally
end

return { new = new, APPLICATION = APPLICATION, SCHEDULER = SCHEDULER, COLLECTION = COLLECTION }
