-- The Lua end of nodemcu.ts. Reads a plan, and perhaps jobs, and writes one JSON array to a line: the name
-- of a Monitor's function, and its arguments.

local boot = dofile(arg[0]:match("^(.-)[^/\\]*$") .. "dstar_sim.lua").boot
local plan = (loadstring or load)(io.read("*l"))()
assert(2 ^ 53 - 1 ~= 2 ^ 53, "the simulator needs a Lua whose floats are doubles")
io.stdout:setvbuf("full")

local function escape(character) return ("\\u%04x"):format(character:byte()) end

local function toJson(value)
  if type(value) == "number" then return ("%.17g"):format(value) end
  if type(value) == "string" then return '"' .. value:gsub('[%c"\\]', escape) .. '"' end
  local fields = {}
  for key, item in pairs(value) do table.insert(fields, toJson(key) .. ":" .. toJson(item)) end
  return "{" .. table.concat(fields, ",") .. "}"
end

local function send(...)
  local items = { ... }
  for index = 1, #items do items[index] = toJson(items[index]) end
  io.write("[", table.concat(items, ","), "]\n")
end

local monitor, quoted = {}, {}
for name in ("created periodic printed wrote"):gmatch("%a+") do
  monitor[name] = function(...) send(name, ...) end
end

function monitor.traced(time, scheduler, event, clock, job, name, first, second, third)
  quoted[name] = quoted[name] or toJson(name)
  io.write(('["traced",%.0f,%d,"%s",%d,%d,%s,%d,%d,%d]\n'):format(
    time, scheduler, event, clock, job, quoted[name], first or 0, second or 0, third or 0))
end

function monitor.alive()
  send("alive")
  io.flush()
end
plan.monitor = monitor

local function drain(app)
  while app.probe.alive > 0 do app.run(1) end
end

local function runApplication()
  local app = boot(plan.program.file, plan)
  app.run(math.max(plan.stopAt - app.board.now(), 0))
  drain(app)
  for _, entry in ipairs(app.probe.tasks) do
    send("counted", entry.name, entry.scheduler.stats(entry.task))
  end
  for name, content in pairs(app.files) do send("stored", name, content) end
end

-- As espruino/replay.ts.
local function replay()
  plan.untimed, plan.program = true, { code = "" }
  local app = boot("the workload", plan)
  local board, micros = app.board, app.probe.micros
  local scheduler = app.globals.require("dstar").create({ capacity = plan.capacity })
  local longestStep = math.floor(plan.board.maxStep * 1000 + 0.5)
  local task = scheduler.task({
    cost = 1,
    deadline = 1,
    run = function(_, job)
      local step = math.min(job.work, longestStep)
      board.spend(0, step)
      job.work = job.work - step
      return job.work > 0
    end,
  })

  local release, deadline, work, cost, value = io.read("*n", "*n", "*n", "*n", "*n")
  local function releaseDue()
    while release and release <= micros() do
      local window = math.floor((deadline - micros()) / 100) - 1
      if window < 1 then window, cost = 1, math.max(cost, 2) end
      scheduler.release(task, { work = work }, cost / 10, window / 10, value / 10)
      release, deadline, work, cost, value = io.read("*n", "*n", "*n", "*n", "*n")
    end
    if release then board.at(0, releaseDue, release) end
  end
  releaseDue()
  while release do app.run(math.max(release / 1000 - board.now(), 0) + 1) end
  drain(app)
end

local ok, problem = pcall(plan.program and runApplication or replay)
if ok then send("finished") else send("failed", tostring(problem)) end
