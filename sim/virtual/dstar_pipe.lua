-- The Lua end of nodemcu.ts. Reads a plan, and perhaps jobs, and writes one JSON array to a line: the name
-- of a Monitor's function, and its arguments.

local sim = dofile(arg[0]:match("^(.-)[^/\\]*$") .. "dstar_sim.lua")
local boot = sim.boot
local plan = (loadstring or load)(io.read("*l"))()
assert(2 ^ 53 - 1 ~= 2 ^ 53, "the simulator needs a Lua whose floats are doubles")
io.stdout:setvbuf("full")

local function escape(character) return ("\\u%04x"):format(character:byte()) end

local function toJson(value)
  if type(value) == "boolean" then return tostring(value) end
  if type(value) == "number" then return ("%.17g"):format(value) end
  if type(value) == "string" then return '"' .. value:gsub('[%c"\\]', escape) .. '"' end
  local fields = {}
  for index, item in ipairs(value) do fields[index] = toJson(item) end
  if fields[1] then return "[" .. table.concat(fields, ",") .. "]" end
  for key, item in pairs(value) do table.insert(fields, toJson(key) .. ":" .. toJson(item)) end
  return "{" .. table.concat(fields, ",") .. "}"
end

local function send(...) io.write(toJson({ ... }), "\n") end

local MESSAGES = [[given created declared repeats sleeps threw slipped printed wrote counted restarted
  incident changed]]
local monitor, quoted = {}, {}
for name in MESSAGES:gmatch("%a+") do
  monitor[name] = function(...) send(name, ...) end
end

-- These three come for every job, so they take a shorter way.

local function terms(name, asked, cost, window, value)
  quoted[name] = quoted[name] or toJson(name)
  return ("%s,%.0f,%.0f,%.0f,%.0f]\n"):format(quoted[name], asked, cost, window, value)
end

function monitor.released(scheduler, job, ...)
  io.write(('["released",%d,%d,'):format(scheduler, job), terms(...))
end

function monitor.unreleased(outcome, ...) io.write('["unreleased","', outcome, '",', terms(...)) end

function monitor.traced(time, scheduler, event, job, winner, stake)
  io.write(('["traced",%.0f,%d,"%s",%d,%.0f,%.0f]\n'):format(
    time, scheduler, event, job, winner or 0, stake or 0))
end

-- Each byte of what was sent becomes one character.
function monitor.add(at, via, to, data, lost)
  local text = toJson(data):gsub("[\128-\255]", escape)
  io.write(toJson({ "add", at, via, to }):sub(1, -2), ",", text, ",", tostring(lost), "]\n")
end

function monitor.alive()
  send("alive")
  io.flush()
end
plan.monitor = monitor

local function drain(app)
  while app.probe:isBusy() do app.run(1) end
  send("measured", app.readings())
end

local function runApplication()
  local app = boot(plan.program.file, plan)
  app.run(math.max(plan.stopAt - app.board.now(), 0))
  drain(app)
  app.probe:report()
  for name, content in pairs(app.files) do send("stored", name, content) end
end

local function readJob()
  local release, deadline, work, cost, value, critical = io.read("*n", "*n", "*n", "*n", "*n", "*n")
  return release and {
    release = release, deadline = deadline, work = work, cost = cost, value = value, critical = critical == 1,
  }
end

local function replay()
  plan.program, plan.isWorkload = { code = "" }, true
  local app = boot("the workload", plan)
  local jobs = { capacity = plan.capacity, critical = plan.critical, next = readJob }
  -- The first release would load it, though that is part of the start.
  app.globals.require("dstar_figures")
  local nextRelease = sim.import("portable").replay(app.probe, app.globals.require("dstar"), jobs)
  while nextRelease() do app.run(math.max(nextRelease() / 1000 - app.board.now(), 0) + 1) end
  drain(app)
end

local ok, problem = pcall(plan.program and runApplication or replay)
if ok then send("finished") else send("failed", tostring(problem)) end
