-- A virtual NodeMCU board, ESP8266 or ESP32: tmr, node, gpio and time, in virtual time.
--
--   local board = require("dstar_board").new({ chip = "esp32", callbackCost = 1 })   -- sets the globals
--   tmr.create():alarm(100, tmr.ALARM_SINGLE, function() board.spend(5) end)
--   board.run(1000)
--
-- Options, with times in milliseconds:
--   chip          "esp8266" (default) or "esp32"
--   callbackCost  spent before each callback of a timer, a task or a pin; callbackMicros adds microseconds
--   late, early   the most that a timer expires after or before it should, drawn from `seed`
--   uptime        seconds since power-on at the start; uptimeMicros adds microseconds
--   uptimeKind    what ESP32's node.uptime returns: "single" (default), "double", or "halves"
--   time          false leaves out ESP32's time module; `date` is its first reading, in seconds
--   watchdog      its timeout, or false
--   spin          what a reading of the clock costs in a loop that waits on it (default: nothing)
--   globals       the table that gets the modules (default _G)
--   onRestart     called with the reason, once the board has forgotten its timers, tasks and pins
--
-- The parts are in nodemcu/. They also run on NodeMCU's own VMs, so they have no float literals, keep under
-- 50 locals in a function, and hold every time as whole seconds and microseconds. Events allocate nothing.

-- NodeMCU's Lua 5.1 has no debug.getinfo. An error names the file too, but only up to 59 characters:
-- for a longer one, pass this file's folder, as in loadfile(folder .. "dstar_board.lua")(folder).
local function ownFolder(given)
  if given and given:find("[/\\]$") then return given end
  local path = debug.getinfo and debug.getinfo(1, "S").source:sub(2)
    or select(2, pcall(function() error("") end)):match("^(.*):%d+:")
  return path:match("^(.-)[^/\\]*$")
end

local PARTS = ownFolder(...) .. "nodemcu/"
local loadfile, parts = loadfile, {}

-- Loads a file of nodemcu/ once, and hands it this function and that folder.
local function import(name)
  parts[name] = parts[name] or assert(loadfile(PARTS .. name .. ".lua"))(import, PARTS)
  return parts[name]
end

local function new(options)
  options = options or {}
  if options.chip ~= nil and options.chip ~= "esp8266" and options.chip ~= "esp32" then
    error('chip must be "esp8266" or "esp32", not ' .. tostring(options.chip), 2)
  end
  -- `wakeups` counts the callbacks that found the board asleep, and `overflows` the posts to a full queue.
  local board = { callbacks = 0, wakeups = 0, overflows = 0, lostExpiries = 0, restarts = 0, reason = false }
  local chip = import("chip")(board, options)
  import("controls")(board, chip)

  local globals = options.globals or _G
  globals.tmr, globals.node = import("tmr")(board, chip, options), import("node")(board, chip, options)
  globals.gpio, globals.time = import("gpio")(board, chip), import("time")(board, chip, options)
  return board
end

return { new = new, import = import }
