-- The least that the NodeMCU bundle needs of an ESP8266.
-- `board.now` is in microseconds, and anything may advance it.
local board = { now = 0 }
local timers, posts, served, posted = {}, {}, 0, 0
-- No timer is due before this.
local soonest = 0

local Timer = {}
Timer.__index = Timer
function Timer:register(ms, _, callback) self.period, self.callback = ms * 1000, callback end
function Timer:interval(ms) self.period = ms * 1000 end
function Timer:start()
  self.due = board.now + self.period
  if self.due < soonest then soonest = self.due end
end
function Timer:stop() self.due = false end
Timer.unregister = Timer.stop

-- Every timer repeats.
_G.tmr = { ALARM_AUTO = 1, now = function() return board.now end, wdclr = function() end }
function _G.tmr.create()
  timers[#timers + 1] = setmetatable({ due = false }, Timer)
  return timers[#timers]
end

_G.node = { task = {} }
function _G.node.task.post(_, callback)
  posted = posted % 8 + 1
  posts[posted] = callback
end

-- Runs the event loop until `board.isDone`, or the time `last`. Due timers go ahead of posted tasks.
function board.run(last)
  while not board.isDone and board.now < last do
    if served ~= posted and board.now < soonest then
      served = served % 8 + 1
      posts[served]()
    else
      local first
      for index = 1, #timers do
        local timer = timers[index]
        if timer.due and not (first and first.due <= timer.due) then first = timer end
      end
      soonest = first and first.due or math.huge
      if served == posted and soonest > board.now then board.now = soonest end
      if first and soonest <= board.now then
        first.due = board.now + first.period
        first.callback(first)
      end
    end
  end
end

-- Calls `action` with a clock that each instruction of Lua's VM advances by 13 microseconds. At that rate
-- a step's overhead is about what Espruino's is on a Pico.
function board.charged(action, argument)
  -- Four of each 24 are the hook's own.
  debug.sethook(function() board.now = board.now + 20 * 13 end, "", 24)
  action(argument)
  debug.sethook()
end

return board
