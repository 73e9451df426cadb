-- Makes code take time on a virtual board, and finds the lines that take most. docs/meter.md has the method.

local import = ...
local instrument, tallies = import("meter/instrument"), import("meter/tally")
local measureCode = import("meter/weigh").measureCode
local floor, load, loadstring = math.floor, load, loadstring
local APPLICATION, SCHEDULER, COLLECTION = tallies.APPLICATION, tallies.SCHEDULER, tallies.COLLECTION

-- The prices are a 32-bit x86's instructions. At speed 1, an ESP8266 at 80 MHz, this many are assumed to take
-- a microsecond, allowing for its floating point in software and its code in external flash.
local PER_MICROSECOND = 32
-- What the firmware is assumed to spend on reaching a callback.
local CALLBACK = 2000
local COSTLY_LINES = 5

local function compile(code, name, env)
  if not setfenv then return load(code, name, "bt", env) end
  local chunk, problem = loadstring(code, name)
  return chunk and setfenv(chunk, env), problem
end

-- The plan's `pace` multiplies every time, and `lfs` puts the scheduler in flash. `onLook` is for tally.lua.
return function(board, plan, onLook)
  local prices, micros = import("meter/prices")[plan.chip], 0
  -- Nothing is charged while `isPaused` or `isMuted`. While `isStarting`, only the application's code is,
  -- and only once it has set a timer or a task going: so a run starts at time 0.
  local meter = { prices = prices, scheduler = 0, flash = {}, isStarting = true }
  local tally, rom, fraction, isInStep = { false }, nil, 0, false
  local programs, isOwn, places, longest, costliest = {}, {}, {}, {}, {}

  -- For a processor whose clock can be raised.
  function meter.setBoost(factor)
    board.clock()
    micros = plan.pace / PER_MICROSECOND / factor
  end

  -- At each boot, with the firmware's globals.
  function meter.attach(globals)
    tally, rom, isInStep = tallies.new(prices, onLook), globals, false
    meter.tally = tally
    meter.setBoost(1)
  end

  -- From here on, all the code that has been loaded throws, so no pcall can keep it going.
  function meter.halt() tally[APPLICATION], tally[SCHEDULER] = false, false end

  local function slotOf(source, line)
    local key = line .. source
    if not places[key] then
      places[#places + 1] = { file = source:sub(2), line = line }
      places[key] = #places
    end
    return places[key]
  end

  -- As `load`. `kind` may be "scheduler", or "stand-in", which is free.
  function meter.load(code, source, env, kind)
    source = source or code
    local isScheduler = kind == "scheduler"
    local key, isInFlash = source .. code, isScheduler and plan.lfs
    local account = isScheduler and SCHEDULER or APPLICATION
    if not programs[key] then
      local chunk, problem = compile(code, source, env)
      if not chunk or code:byte() == 27 then return chunk, problem end
      isOwn[source] = not kind and source:find("^@")
      local text, tokens, prototypes = instrument(code, {
        prices = prices, rom = rom, account = account, isGuarded = not isScheduler,
        slotOf = isOwn[source] and function(line) return slotOf(source, line) end,
      })
      measureCode(tokens, isInFlash and meter.flash)
      programs[key] = { text = text, prototypes = prototypes, tokens = #tokens }
    end
    local program, payer = programs[key], kind == "stand-in" and tallies.new(prices, onLook) or tally
    if not isInFlash then payer.charge(account, nil, prices.compiled * program.tokens) end
    return assert(compile(program.text, source, env))(payer, payer.lines, program.prototypes)
  end

  function meter.charge(amount) tally.charge(APPLICATION, nil, amount) end
  function meter.setCollection(amount) tally[COLLECTION] = amount end
  -- With no time at all, a task that posts itself would stop the clock.
  function meter.chargeCallback()
    if not meter.isStarting then board.spend(0, math.max(floor(CALLBACK * micros), 1)) end
  end
  function meter.refundTracer()
    tally.charge(SCHEDULER, nil, -prices.upvalue - prices.field - prices.call - 2 * prices.comma)
  end

  function board.collect()
    local own, schedulers = tally[APPLICATION], tally[SCHEDULER]
    if not own or own + schedulers <= 0 then return 0 end
    tally[APPLICATION], tally[SCHEDULER] = 0, 0
    if meter.isPaused or meter.isMuted then return 0 end
    if meter.isStarting then
      own, schedulers = board.pendingTimers() + board.pendingTasks() > 0 and own or 0, 0
    end
    meter.scheduler = meter.scheduler + schedulers * micros
    local owed = (own + schedulers) * micros + fraction
    fraction = owed % 1
    return floor(owed), schedulers > 0
  end

  -- The innermost line of the application's own that is running: in that source, or in any.
  function meter.where(source)
    for level = 2, 200 do
      local frame = debug.getinfo(level, "Sl")
      if not frame then return nil end
      if isOwn[frame.source] and frame.source == (source or frame.source) then
        return frame.source:sub(2), frame.currentline
      end
    end
  end

  -- A call that blocks counts towards its line.
  for _, name in ipairs({ "spend", "stall" }) do
    local block = board[name]
    board[name] = function(ms, more)
      local file, line
      if isInStep and micros > 0 then file, line = meter.where() end
      local slot = file and slotOf("@" .. file, line)
      if slot then tally.lines[slot] = (tally.lines[slot] or 0) + (ms * 1000 + (more or 0)) / micros end
      return block(ms, more)
    end
  end

  function meter.beginStep()
    local lines = tally.lines
    for slot in pairs(lines) do lines[slot] = nil end
    isInStep, meter.isStarting = true, false
  end

  function meter.endStep(task)
    local total = 0
    for _, amount in pairs(tally.lines) do total = total + amount end
    isInStep = false
    if total <= (longest[task] or 0) then return end
    local slots, lines = {}, tally.lines
    for slot in pairs(lines) do slots[#slots + 1] = slot end
    table.sort(slots, function(a, b) return lines[a] > lines[b] or lines[a] == lines[b] and a < b end)
    longest[task], costliest[task] = total, {}
    for rank = 1, math.min(#slots, COSTLY_LINES) do
      local place, time = places[slots[rank]], floor(lines[slots[rank]] * micros + 0.5)
      costliest[task][rank] = { file = place.file, line = place.line, time = time }
    end
  end
  meter.lines = costliest

  return meter
end
