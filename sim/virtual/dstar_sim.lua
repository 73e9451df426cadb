-- Runs a NodeMCU application, unchanged, on a virtual board: a helper for busted. See docs/testing.md.
--
--   local app = require("dstar_sim").boot("app.lua", { chip = "esp32" })
--   app.run(60000)
--   assert.equal(0, app.stats("control").dropped)
--
-- The application gets globals of its own, so tests leave no trace in one another.

local HERE = debug.getinfo(1, "S").source:match("^@(.-)[^/\\]*$")
local BUILT = HERE .. "../../dist/nodemcu/"
local Board = dofile(HERE .. "dstar_board.lua")
local newBoard, standIns, playPin = Board.new, Board.import("standins"), Board.import("play_pins")
local newProbe = Board.import("host")

-- One callback may run INSTRUCTIONS * CHECKS instructions, and print MOST_LINES.
local INSTRUCTIONS, CHECKS, MOST_LINES = 1000000, 50, 10000
-- In ms, until a scheduler's overhead replaces it. With none, a task that posts itself would stop the clock.
local PLAIN_CALLBACK = 0.1
local ENDLESS = "it never returned to the event loop: look for an endless loop"

local BASE = [[_VERSION assert collectgarbage error getmetatable ipairs next pairs pcall rawequal rawget
  rawlen rawset select setmetatable tonumber tostring type unpack xpcall coroutine math string table utf8]]

local DEFAULTS = {
  chip = "esp8266", maxStep = 10, late = 0, scale = 1, seed = 1,
  pins = {}, steps = {}, files = {}, globals = {},
}

local function readFile(path)
  local file = io.open(path, "rb")
  local content = file and file:read("*a")
  if file then file:close() end
  return content and (content:gsub("^\239\187\191", ""))
end

local function compile(code, name, env)
  if not setfenv then return load(code, name, "t", env) end
  local chunk, problem = loadstring(code, name)
  return chunk and setfenv(chunk, env), problem
end

local function copy(record)
  local result = {}
  for key, value in pairs(record) do result[key] = value end
  return result
end

-- The standard library as a board has it: no host files, and the same random numbers on every Lua.
local function newGlobals(plan, folder, files, unavailable)
  local env = { package = { loaded = {}, preload = {} }, debug = { traceback = debug.traceback } }
  for name in BASE:gmatch("%S+") do env[name] = _G[name] end
  env._G, env.math, env.coroutine = env, copy(math), copy(coroutine)

  local seed
  function env.math.randomseed(number) seed = math.floor(number) % 2147483646 + 1 end
  function env.math.random(low, high)
    seed = seed * 48271.0 % 2147483647
    if not low then return seed / 2147483647 end
    if not high then low, high = 1, low end
    return low + math.floor(seed / 2147483647 * (high - low + 1))
  end
  env.math.randomseed(plan.seed * 7919 + 104729)

  function env.loadstring(code, name) return compile(code, name, env) end
  env.load = env.loadstring
  function env.loadfile(name)
    local code = name:match("^dstar[%w_]*%.lua$") and readFile(BUILT .. name)
    code = code or readFile(folder .. "stand-ins/" .. name) or files[name]
    code = code or readFile(folder .. name) or readFile(folder .. "modules/" .. name)
    if not code then return nil, "cannot open " .. name end
    return compile(code, "@" .. name, env)
  end
  function env.dofile(name) return assert(env.loadfile(name))() end
  function env.require(name)
    local loaded = env.package.loaded
    if loaded[name] == nil then
      local chunk, problem = env.package.preload[name]
      if not chunk then chunk, problem = env.loadfile(name:gsub("%.", "/") .. ".lua") end
      if not chunk and problem:match("^cannot open") then
        local places = "beside the application, in modules/ or in stand-ins/"
        unavailable(('require("%s"), and no %s.lua lies %s'):format(name, name, places))
      end
      local exports = assert(chunk, problem)(name)
      loaded[name] = exports == nil and (loaded[name] or true) or exports
    end
    return loaded[name]
  end
  return env
end

-- Returns a function that runs `work`, and stops the application if one callback never ends.
local function newGuard(board, env, fail, monitor)
  local checks, callbacks = 0, 0
  local function hook()
    monitor.alive()
    if board.callbacks ~= callbacks or not board.inCallback() then checks, callbacks = 0, board.callbacks end
    checks = checks + 1
    if checks <= CHECKS then return end
    -- From here on every instruction fails, outside these helpers, so no pcall can keep the loop going.
    debug.sethook(hook, "", 1)
    local source = debug.getinfo(2, "S").source
    local isHelper = source:match("dstar_%a+%.lua$") or source:find(HERE .. "nodemcu/", 2, true)
    if not isHelper then fail(ENDLESS) end
  end

  -- Each coroutine has a hook of its own.
  local function hooked(body)
    return function(...)
      debug.sethook(hook, "", INSTRUCTIONS)
      return body(...)
    end
  end
  function env.coroutine.create(body) return coroutine.create(hooked(body)) end
  function env.coroutine.wrap(body) return coroutine.wrap(hooked(body)) end

  return function(work, ...)
    local previous, mask, count = debug.gethook()
    debug.sethook(hook, "", INSTRUCTIONS)
    local ok, problem = pcall(work, ...)
    if type(previous) == "function" then debug.sethook(previous, mask, count) else debug.sethook() end
    if not ok then error(problem, 0) end
  end
end

-- The options are a plan (plan.ts), with `chip` for its platform. dstar_pipe.lua also passes `monitor`.
local function boot(file, options)
  local plan = setmetatable(copy(options or {}), { __index = DEFAULTS })
  if not plan.board then
    plan.board = { platform = "nodemcu-" .. plan.chip, overhead = plan.overhead or 1, maxStep = plan.maxStep }
    plan.trustOverhead = not plan.overhead
  end
  plan.steps = copy(plan.steps)
  for name, steps in pairs(plan.steps) do plan.steps[name] = type(steps) == "table" and steps or { steps } end

  local app = { output = {}, files = copy(plan.files), analog = {} }
  local function ignore() end
  local function record(line) table.insert(app.output, line) end
  local monitor = plan.monitor
    or setmetatable({ printed = record }, { __index = function() return ignore end })
  local board, failure

  local function describe(cause, line)
    return ("%s%s: at %.10g ms, %s"):format(file, line and ", line " .. line or "", board.now(), cause)
  end

  -- Keeps the first failure, since the application may catch whatever is thrown at it.
  local function fail(cause)
    local level, frame = 1, debug.getinfo(1, "Sl")
    while frame and frame.source ~= "@" .. file do
      level = level + 1
      frame = debug.getinfo(level, "Sl")
    end
    failure = failure or describe(cause, frame and frame.currentline)
    board.panic(failure)
  end

  local function unavailable(name) fail(standIns.missing(name, plan.monitor ~= nil)) end

  local env = newGlobals(plan, file:match("^(.-)[^/\\]*$"), app.files, unavailable)
  board = newBoard({
    chip = plan.chip, late = plan.late, seed = plan.seed, spin = 0.1,
    globals = env,
    onRestart = function(reason)
      local hint = standIns.hint(reason, plan.monitor ~= nil)
      failure = failure or describe("the board restarted (" .. reason .. ")" .. hint)
      error(failure, 0)
    end,
  })
  standIns.add(env, { board = board, plan = plan, app = app, unavailable = unavailable })
  local guard = newGuard(board, env, fail, monitor)
  local probe, attach = newProbe(board, plan, monitor, file)
  attach(env)
  app.board, app.globals, app.probe = board, env, probe

  local printer, lines = 0, 0
  function env.print(...)
    lines, printer = printer == board.callbacks and lines + 1 or 1, board.callbacks
    if lines > MOST_LINES then fail(ENDLESS) end
    local words = {}
    for index = 1, select("#", ...) do words[index] = tostring((select(index, ...))) end
    monitor.printed(table.concat(words, "\t"))
  end
  local write = env.gpio.write
  function env.gpio.write(pin, level)
    local before = board.pin(pin)
    write(pin, level)
    if board.pin(pin) ~= before then monitor.wrote(board.micros(), ("%d"):format(pin), board.pin(pin)) end
  end
  for name, value in pairs(plan.globals) do env[name] = value end

  -- Runs for `ms` of the board's time. Raises an error if the application fails.
  function app.run(ms)
    if not failure then guard(board.run, ms) end
    if failure then error(failure, 0) end
  end

  -- For the task of that name, or for all.
  function app.stats(name)
    local lack = name and " has no task called " .. name or " has made no scheduler"
    return probe:stats(name) or error(file .. lack, 2)
  end

  -- Levels and readings at time 0 are there before the application starts, and pulses come after.
  local function scheduleAll(pulses)
    for _, event in ipairs(plan.pins) do
      local isPulse = not (event.level or event.analog)
      if isPulse == pulses then playPin(board, app.analog, event, plan.stopAt or math.huge) end
    end
  end
  scheduleAll(false)
  if plan.stopAt then board.interrupt(plan.stopAt, function() probe:close() end) end

  local function loadProgram(name, code)
    code = code or readFile(name) or error(name .. ": no such file", 0)
    local chunk, problem = compile(code, "@" .. name, env)
    return chunk or error(problem, 0)
  end
  local setup = plan.setup and loadProgram(plan.setup.file, plan.setup.code) or ignore
  local main = loadProgram(file, plan.program and plan.program.code)
  -- Booting is free, so that the application starts at time 0.
  guard(board.call, function()
    board.setCallbackCost(PLAIN_CALLBACK)
    setup()
    main()
  end)
  scheduleAll(true)
  return app
end

return { boot = boot, import = Board.import }
