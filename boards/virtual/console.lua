-- NodeMCU's console and boot, on the simulator's virtual board.
--
-- Standard input brings a line of settings, in Lua. After it, a line of hex digits is bytes from the serial
-- port, and an empty line lets one tick of time pass. A restart ends this process; the host starts another.

local io, os, collectgarbage = io, os, collectgarbage
local compile = loadstring or load
local LONGEST_LINE = 256

local settings = compile(io.read("*l"))()
local chip, release, root, script = settings.chip, settings.release, settings.root, settings.script
local running, analog = true, {}

local function send(text) io.stdout:write((text:gsub("\n", "\r\n"))) end

local simulator = assert(loadfile(root .. "sim/virtual/dstar_board.lua"))(root .. "sim/virtual/")
local board = simulator.new({
  chip = chip,
  late = settings.late,
  seed = script.seed,
  spin = 1 / 50,
  onRestart = function(reason)
    running = false
    if reason == "node.restart()" or reason:find("softwd") then return end
    send("PANIC: unprotected error in call to Lua API (" .. reason .. ")\n")
  end,
})

-- Restarts at once, with no return to the caller.
function board.halt()
  io.stdout:flush()
  os.exit(0)
end

-- Files of code take time, and lines at the console do not.
local plan = { chip = chip, pace = settings.pace, lfs = true, heap = math.huge }
local meter = simulator.import("meter/clock")(board, plan, function() end)
-- Only for what a collection costs.
local weighed = chip == "esp8266" and simulator.import("meter/heap")(board, plan, meter)
meter.isStarting, board.onCall = false, meter.chargeCallback
local files, names, capacity, addStorage = dofile(root .. "boards/virtual/files.lua")(board, settings, meter)
local playScript = dofile(root .. "boards/virtual/script.lua")
_G.io, _G.os, package.loaded.io, package.loaded.os = nil, nil, nil, nil
simulator.import("standins").open({
  board = board, meter = meter, heap = weighed, plan = script, names = names, capacity = capacity,
  app = { files = files, analog = analog },
  unavailable = function(name) error("the virtual board has no " .. name, 3) end,
})(_G)
_G.collectgarbage = collectgarbage
addStorage()
playScript(script, board, files, analog, meter, simulator.import)
if release < 20200910 then rawset(node, "LFS", false) end
rawset(node, "info", rawget(node, "info") or function() return {} end)

if chip == "esp8266" and release >= 20200910 and release < 20210201 then
  local softwd = tmr.softwd
  rawset(tmr, "softwd", function(seconds)
    if seconds <= 0 then error("bad argument #2 to 'softwd' (invalid time)", 2) end
    softwd(seconds)
  end)
end

function _G.print(...)
  local words = { ... }
  for index = 1, select("#", ...) do words[index] = tostring(words[index]) end
  send(table.concat(words, "\t") .. "\n")
end

meter.attach(simulator.import("globals").copy(_G))
if weighed then weighed.attach(_G) end

-- An error at the console, or in init.lua, is printed. Only one in a callback restarts the board.
local function execute(chunk, problem)
  local ok = false
  if chunk then ok, problem = pcall(chunk) end
  if not ok then send("Lua error: " .. tostring(problem) .. "\n") end
end

local line, unfinished = "", ""

local function enter()
  local code = unfinished .. line:gsub("^=(.*)", "print(%1)") .. "\n"
  local chunk, problem = compile(code, "=stdin")
  line, unfinished = "", not chunk and problem:find("<eof>'?$") and code or ""
  send("\n")
  if unfinished == "" then execute(chunk, problem) end
  send(unfinished == "" and "> " or ">> ")
  board.run(0)
end

local function receive(digits)
  local character = string.char(tonumber(digits, 16))
  if not running then return end
  if character == "\n" or character == "\r" then return enter() end
  send(character)
  -- As the firmware does, a full line is thrown away without a word.
  line = (#line + 1 < LONGEST_LINE and line or "") .. character
end

-- The boot ROM speaks at another baud rate.
send("\0\228\129{l\156\255\n\nNodeMCU stand-in powered by " .. _VERSION .. "\n")
execute(loadfile("init.lua"))
send("> ")
board.run(0)
while running do
  io.stdout:flush()
  local digits = io.read("*l")
  if not digits then break end
  if digits == "" then board.run(settings.tick) else digits:gsub("..", receive) end
end
io.stdout:flush()
