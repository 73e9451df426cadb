-- Runs a NodeMCU application, unchanged, on a virtual board: a helper for busted. See docs/testing.md.
--
--   local app = require("dstar_sim").boot("app.lua", { chip = "esp32" })
--   app.run(60000)
--   assert.equal(0, app.stats("control").dropped)
--
-- The application gets globals of its own, so tests leave no trace in one another.

local HERE = debug.getinfo(1, "S").source:match("^@(.-)[^/\\]*$")
local Board = dofile(HERE .. "dstar_board.lua")
local import = Board.import
local standIns, playPin, globals = import("standins"), import("play_pins"), import("globals")
local newMeter, newHeap = import("meter/clock"), import("meter/heap")
local newProbe, newSupply = import("host"), import("supply")
local copy, readFile = globals.copy, globals.readFile

-- One callback may print this many lines, and run this many of the meter's stretches.
local MOST_LINES, MOST_STRETCHES = 10000, 8000000
local ENDLESS = "it never returned to the event loop: look for an endless loop"

local DEFAULTS = {
  chip = "esp8266", maxStep = 10, late = 0, scale = 1, slowdown = 1, seed = 1,
  pins = {}, steps = {}, files = {}, globals = {},
}

local function ignore() end

-- A figure of the chip's built-in profile.
local function figureOf(chip, name)
  local profile = readFile(HERE .. "../../boards/profiles/nodemcu-" .. chip .. ".json") or ""
  return tonumber(profile:match('"' .. name .. '": { "value": ([%d.]+)')) or 1
end

-- The options are a plan (plan.ts), with `chip` for its platform. dstar_pipe.lua also passes `monitor`.
local function planOf(options)
  local plan = setmetatable(copy(options or {}), { __index = DEFAULTS })
  local chip = plan.chip
  local function figure(name) return plan[name] or not plan.overhead and figureOf(chip, name) or nil end
  plan.board = plan.board or {
    platform = "nodemcu-" .. chip, maxStep = plan.maxStep, memory = plan.memory, speed = figure("speed"),
    overhead = figure("overhead"), releaseOverhead = figure("releaseOverhead"),
    dropOverhead = figure("dropOverhead"),
  }
  -- As speedOf in board-model.ts.
  plan.pace = plan.slowdown / (plan.board.speed or (chip == "esp32" and 0.9 or 0.5) / plan.board.overhead)
  plan.heap = plan.isWorkload and math.huge or (plan.board.memory or figureOf(chip, "memory")) * 1024
  -- An ESP8266 has no room for the scheduler anywhere else.
  if plan.lfs == nil then plan.lfs = chip == "esp8266" end
  plan.steps = copy(plan.steps)
  for name, steps in pairs(plan.steps) do plan.steps[name] = type(steps) == "table" and steps or { steps } end
  return plan
end

local function boot(file, options)
  local plan = planOf(options)
  local app = { output = {}, files = copy(plan.files), analog = {} }
  local function record(line) table.insert(app.output, line) end
  local monitor = plan.monitor
    or setmetatable({ printed = record }, { __index = function() return ignore end })
  local board, meter, heap, probe, attachProbe, power, start, failure, lastLine, faultLine
  local written = {}

  local function describe(cause, line)
    return ("%s%s: at %.10g ms, %s"):format(file, line and ", line " .. line or "", board.now(), cause)
  end

  -- Keeps the first failure, since the application may catch whatever is thrown at it.
  local function fail(cause)
    failure = failure or describe(cause, select(2, meter.where("@" .. file)))
    board.panic(failure)
  end
  local function unavailable(name) fail(standIns.missing(name, plan.monitor ~= nil)) end

  local modules = {}
  local function write(pin, level)
    local before = board.pin(pin)
    modules.gpio.write(pin, level)
    written[pin] = true
    if board.pin(pin) ~= before then monitor.wrote(board.micros(), ("%d"):format(pin), board.pin(pin)) end
  end

  local function onRestart(reason)
    meter.halt()
    local kind, detail = power.classify(reason, lastLine, faultLine)
    -- Once the run is over, so is the work that would have fed a watchdog between callbacks.
    local isNews = kind ~= "off" and (faultLine or not power.isOver())
    lastLine, faultLine = nil, nil
    -- A test has nobody to report a fault to.
    if failure or not kind or not plan.monitor and (kind == "watchdog" or kind == "memory") then
      local hint = standIns.hint(reason, plan.monitor ~= nil)
      failure = failure or describe("the board restarted (" .. (kind and detail or reason) .. ")" .. hint)
      error(failure, 0)
    end
    if isNews then monitor.incident(kind, board.micros(), detail) end
    probe:restarted()
    for pin in pairs(written) do write(pin, 0) end
    power.restart(kind, start)
  end

  board = Board.new({
    chip = plan.chip, late = plan.late, seed = plan.seed, spin = 0.1,
    globals = modules, onRestart = onRestart,
  })
  -- So that the watchdog, a full heap or the simulator can end a callback that goes on and on.
  local total, length, looked = 0, 0, 0
  meter = newMeter(board, plan, function(stretches)
    length, looked = looked == board.callbacks and length + stretches or 0, board.callbacks
    if length > MOST_STRETCHES and not meter.isPaused then fail(ENDLESS) end
    board.clock()
    heap.glance()
    total = total + stretches
    if total % 100000 == 0 then monitor.alive() end
  end)
  function board.onPanic()
    local name, line = meter.where()
    faultLine = faultLine or name and ("%s, line %d"):format(name, line)
    meter.halt()
  end
  function board.onOverflow(pin) monitor.incident("edges", board.micros(), "on pin " .. pin) end
  board.meter, power = meter, newSupply(board, plan.stopAt)
  probe, attachProbe = newProbe(board, plan, monitor, file)
  heap = newHeap(board, plan, meter, function(value) return probe:behind(value) end)
  local host = {
    board = board, plan = plan, app = app, files = app.files, unavailable = unavailable, modules = modules,
    meter = meter, heap = heap, power = power,
    folder = file:match("^(.-)[^/\\]*$"), built = HERE .. "../../dist/nodemcu/",
  }
  local equip = standIns.open(host)
  app.board, app.probe = board, probe

  local function loadProgram(name, code, env, kind)
    code = code or readFile(name) or error(name .. ": no such file", 0)
    local chunk, problem = meter.load(code, "@" .. name, env, kind)
    return chunk or error(problem, 0)
  end

  function start()
    local env, printer, lines = globals.new(host, plan.seed + board.restarts), 0, 0
    local kit = equip(env)
    function env.print(...)
      lines, printer = printer == board.callbacks and lines + 1 or 1, board.callbacks
      if lines > MOST_LINES then fail(ENDLESS) end
      local words = {}
      for index = 1, select("#", ...) do words[index] = tostring((select(index, ...))) end
      lastLine = table.concat(words, "\t")
      monitor.printed(lastLine)
      kit.transmit(0, #lastLine + 2)
    end
    env.gpio.write = write
    for name, value in pairs(plan.globals) do env[name] = value end
    app.globals = env
    meter.attach(copy(env))
    heap.attach(env)
    attachProbe(env)
    local setup = plan.setup and loadProgram(plan.setup.file, plan.setup.code, env, "stand-in") or ignore
    local main = loadProgram(file, plan.program and plan.program.code, env)
    board.call(function()
      setup()
      main()
    end)
    meter.isStarting = false
  end

  -- A test's own calls, between runs, are free.
  local function run(work, ...)
    board.clock()
    meter.isPaused = false
    local ok, problem = pcall(work, ...)
    meter.isPaused = true
    if failure or not ok then error(failure or problem, 0) end
  end

  -- Runs for `ms` of the board's time. Raises an error if the application fails.
  function app.run(ms) run(failure and ignore or board.run, ms) end

  -- For the task of that name, or for all.
  function app.stats(name)
    local lack = name and " has no task called " .. name or " has made no scheduler"
    return probe:stats(name) or error(file .. lack, 2)
  end

  -- The `Readings` of report/facts.ts.
  function app.readings()
    local elapsed = board.micros()
    return {
      elapsed = elapsed, busy = elapsed - board.idleSeconds * 1e6 - board.idleMicros, asleep = power.asleep(),
      scheduler = math.floor(meter.scheduler + 0.5), lines = meter.lines,
      memory = not plan.isWorkload and heap.report(power.isOn) or nil,
    }
  end

  for _, event in ipairs(plan.pins) do playPin(board, app.analog, event, plan.stopAt) end
  if plan.stopAt then board.interrupt(plan.stopAt, function() probe:close() end) end
  run(start)
  return app
end

return { boot = boot, import = import }
