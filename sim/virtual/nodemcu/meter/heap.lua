-- Follows a virtual board's heap. Weighing it is slow, so that is done seldom, unless the heap is filling up.

local import = ...
local weigh, growthOf = import("meter/weigh").weigh, import("portable").growthOf

-- In callbacks.
local LONGEST_GAP = 2000
-- In bytes: less than this over a run is not growth.
local LEAST_GROWTH = 256

local function hostBytes() return collectgarbage("count") * 1024 end

-- `behind` is for weigh.lua.
return function(board, plan, meter, behind)
  local chip, limit = plan.chip, plan.heap
  local heap = { limit = limit }
  local globals, rom, samples, due, unchanged, answers, scarce
  local rest, peak, lowest = nil, 0, math.huge

  local function free() return limit - (samples[1] and samples[#samples].bytes or 0) end

  -- At each boot, before the application. All that its globals hold by then is in the firmware's flash.
  function heap.attach(env)
    globals, samples, due, unchanged, answers, lowest = env, {}, 0, 0, 0, hostBytes()
    rom = setmetatable({}, { __index = meter.flash })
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
    heap.collectBelow(chip == "esp8266" and math.huge or 0)
  end

  -- What a full collection costs.
  function heap.collection()
    local prices, last = meter.prices, samples[#samples] or { blocks = 0, references = 0 }
    return prices.collection + prices.block * last.blocks + prices.reference * last.references
  end

  -- With fewer bytes free than this, each allocation begins with a collection.
  function heap.collectBelow(bytes)
    scarce = bytes
    meter.setCollection((bytes == math.huge or free() < bytes) and heap.collection() or 0)
  end

  local function measure()
    collectgarbage()
    local weight = weigh(chip, globals, meter.tally.closures, rom, behind)
    peak, lowest = math.max(peak, math.min(weight.bytes, limit)), hostBytes()
    if weight.bytes > limit then board.panic("not enough memory") end
    return weight
  end

  function heap.sample()
    local before, now = samples[#samples], measure()
    now.at, now.callbacks = board.now() * 1000, board.callbacks
    samples[#samples + 1] = now
    heap.collectBelow(scarce)
    local gap = math.min((now.callbacks - samples[1].callbacks) / 4, LONGEST_GAP)
    local rise = before and now.used - before.used or 0
    -- An array doubles, so the heap may be full well before its content says so.
    local rate = rise > 0 and rise / (now.callbacks - before.callbacks)
    if rate then gap = math.min(gap, (limit - now.bytes) / rate / 4) end
    due, unchanged = now.callbacks + gap, before and now.bytes == before.bytes and unchanged + 1 or 0
    return now
  end

  -- For the application. While the answer stays the same, it is checked less often.
  function heap.weight()
    answers = answers + 1
    if answers * 8 < math.min(unchanged, 128) then return samples[#samples] end
    answers = 0
    return heap.sample()
  end

  -- One callback may fill the heap, and free it again. The host's own heap shows when to look.
  function heap.glance()
    local now = hostBytes()
    lowest = math.min(lowest, now)
    if now - lowest > math.max(free(), limit / 8) then measure() end
  end

  function board.onReturn()
    heap.glance()
    if board.callbacks > due then heap.sample() end
    rest, lowest = rest or samples[#samples].bytes, hostBytes()
  end

  -- The `Memory` of report/facts.ts.
  function heap.report(isOn)
    if isOn then pcall(heap.sample) end
    local memory = { unit = "bytes", rest = rest or peak, peak = peak, limit = limit }
    memory.growth = growthOf(samples, LEAST_GROWTH, free())
    return memory
  end

  return heap
end
