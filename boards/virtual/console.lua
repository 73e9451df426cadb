-- NodeMCU's console, files and boot, on the simulator's virtual board. The current folder is its file system.
--
-- Standard input brings five lines of settings. After them, a line of hex digits is bytes from the serial
-- port, and an empty line lets one tick of time pass. A restart ends this process; the host starts another.

local io, os = io, os
local compile = loadstring or load
local LONGEST_LINE, LONGEST_NAME, LONGEST_READ, FREE_BYTES = 256, 31, 1024, 400000

local chip, overhead, late = io.read("*l"), tonumber(io.read("*l")), tonumber(io.read("*l"))
local tick, boardFile = tonumber(io.read("*l")), io.read("*l")
local esp32 = chip == "esp32"
local running = true

local function send(text) io.stdout:write((text:gsub("\n", "\r\n"))) end

local board = dofile(boardFile).new({
  chip = chip,
  callbackMicros = overhead,
  late = late,
  spin = 1 / 50,
  onRestart = function(reason)
    running = false
    if reason == "node.restart()" then return end
    send("PANIC: unprotected error in call to Lua API (" .. reason .. ")\n")
  end,
})

-- Peripherals come from the simulator too, so that an application can start. Their inputs read zero.
local peripherals = { node = {}, tmr = {}, gpio = {}, time = {}, math = math }
dofile((boardFile:gsub("board%.lua$", "modules.lua")))(peripherals, esp32, {}, {}, function(name)
  error("the virtual board has no " .. name, 3)
end)
_G.adc, _G.i2c, _G.pwm = peripherals.adc, peripherals.i2c, peripherals.pwm

function _G.print(...)
  local words = { ... }
  for index = 1, select("#", ...) do words[index] = tostring(words[index]) end
  send(table.concat(words, "\t") .. "\n")
end

-- The board's names are flat, so none may lead out of the folder.
local function pathOf(name)
  if #name > LONGEST_NAME then error("bad argument #1 (filename invalid)", 3) end
  return "./" .. name:gsub("[/\\]", "+")
end

local function open(name, mode) return io.open(pathOf(name), (mode or "r"):gsub("b", "") .. "b") end

local function exists(name)
  local handle = open(name)
  return handle ~= nil and handle:close()
end

-- The ESP8266's file objects are not io's.
local function openOnEsp8266(name, mode)
  local handle = open(name, mode)
  return handle and {
    read = function(_, length) return handle:read(length or LONGEST_READ) end,
    write = function(_, text) return handle:write(text) and true end,
    writeline = function(_, text) return handle:write(text, "\n") and true end,
    seek = function(_, ...) return handle:seek(...) end,
    flush = function() handle:flush() end,
    close = function() handle:close() end,
  }
end

_G.file = {
  open = not esp32 and openOnEsp8266 or nil,
  exists = exists,
  remove = function(name) os.remove(pathOf(name)) end,
  rename = function(from, to) return not exists(to) and os.rename(pathOf(from), pathOf(to)) == true end,
  fsinfo = function() return FREE_BYTES, 0, FREE_BYTES end,
}

-- A file named lfs+NAME plays the part of a module in the LFS.
rawset(node, "LFS", { get = function(name) return (loadfile(pathOf("lfs/" .. name))) end })

local searchers = package.searchers or package.loaders
searchers[2] = function(module)
  for _, extension in ipairs({ ".lc", ".lua" }) do
    local name = module:gsub("%.", "/") .. extension
    if exists(name) then return assert(loadfile(pathOf(name))) end
  end
  return "\n\tno file '" .. module .. ".lua'"
end
searchers[3], searchers[4] = nil, nil

_G.io, _G.os = esp32 and { open = open } or nil, nil
package.loaded.io, package.loaded.os = _G.io, nil

-- An error at the console, or in init.lua, is printed. Only one in a callback restarts the board.
local function execute(chunk, problem)
  local ok = false
  if chunk then ok, problem = pcall(chunk) end
  if not ok then send("Lua error: " .. tostring(problem) .. "\n") end
  board.run(0)
end

local line, unfinished = "", ""

local function enter()
  local code = unfinished .. line:gsub("^=(.*)", "print(%1)") .. "\n"
  local chunk, problem = compile(code, "=stdin")
  line, unfinished = "", not chunk and problem:find("<eof>'?$") and code or ""
  send("\n")
  if unfinished == "" then execute(chunk, problem) end
  if running then send(unfinished == "" and "> " or ">> ") end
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
while running do
  io.stdout:flush()
  local digits = io.read("*l")
  if not digits then break end
  if digits == "" then board.run(tick) else digits:gsub("..", receive) end
end
io.stdout:flush()
