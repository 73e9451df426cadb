-- Follows a virtual board's heap. Weighing it is slow, so that is done seldom, unless the heap is filling up.

local import = ...
local weigh = import("meter/weigh").weigh

-- In callbacks.
local LONGEST_GAP = 2000

-- `behind` is for weigh.lua.
return function(board, plan, meter, behind)
  local chip, limit = plan.chip, plan.heap
  local heap = { limit = limit }
  local globals, rom, samples, due, hostBytes, callback, unchanged, answers, collectsAlways
  local rest, peak = nil, 0

  -- At each boot, before the application. All that its globals hold by then is in the firmware's flash.
  function heap.attach(env)
    globals, rom, samples, due, unchanged, answers = env, {}, {}, 0, 0, 0
    local function addToRom(value)
      if rom[value] or value ~= value then return end
      rom[value] = true
      for key, item in next, type(value) == "table" and value or {} do
        addToRom(key)
        addToRom(item)
      end
    end
    addToRom(env)
    rom[env], rom[env.package], rom[env.package.loaded] = nil, nil, nil
    -- Lua 5.1 collects everything before each allocation, until told otherwise.
    heap.setCollectsAlways(chip == "esp8266")
  end

  -- What a full collection costs.
  function heap.collection()
    local prices, last = meter.prices, samples[#samples] or { blocks = 0, references = 0 }
    return prices.collection + prices.block * last.blocks + prices.reference * last.references
  end

  function heap.setCollectsAlways(always)
    collectsAlways = always
    meter.setCollection(always and heap.collection() or 0)
  end

  local function measure()
    collectgarbage()
    local weight = weigh(chip, globals, meter.tally.closures, rom, behind)
    peak, hostBytes = math.max(peak, math.min(weight.bytes, limit)), collectgarbage("count") * 1024
    if weight.bytes > limit then board.panic("not enough memory") end
    return weight
  end

  -- Returns the bytes in use.
  function heap.sample()
    local before, now = samples[#samples], measure()
    now.at, now.callbacks = board.now() * 1000, board.callbacks
    samples[#samples + 1] = now
    heap.setCollectsAlways(collectsAlways)
    local gap = math.min((now.callbacks - samples[1].callbacks) / 4, LONGEST_GAP)
    local rise = before and now.used - before.used or 0
    -- An array doubles, so the heap may be full well before its content says so.
    local rate = rise > 0 and rise / (now.callbacks - before.callbacks)
    if rate then gap = math.min(gap, (limit - now.bytes) / rate / 4) end
    due, unchanged = now.callbacks + gap, before and now.bytes == before.bytes and unchanged + 1 or 0
    return now.bytes
  end

  -- For the application. While the answer stays the same, it is checked less often.
  function heap.used()
    answers = answers + 1
    if answers * 8 < math.min(unchanged, 128) then return samples[#samples].bytes end
    answers = 0
    return heap.sample()
  end

  function board.onReturn()
    if samples[1] and board.callbacks <= due then return end
    local bytes = heap.sample()
    rest = rest or bytes
  end

  -- From inside a long callback, which may fill the heap and free it again. The host's own heap shows when.
  function heap.glance()
    local now = collectgarbage("count") * 1024
    if callback ~= board.callbacks then callback, hostBytes = board.callbacks, now end
    if now - hostBytes > limit then measure() end
  end

  -- The `Memory` of report/facts.ts.
  function heap.report(isOn)
    if isOn then pcall(heap.sample) end
    local memory = { unit = "bytes", rest = rest or peak, peak = peak, limit = limit }
    return memory
  end

  return heap
end
