-- Looks in on a callback that goes on and on, so that the watchdog, a full heap or the simulator ends it.

-- In the host's instructions: between looks, and between signs of life.
local LOOK, ALIVE = 10000, 1000000
-- A callback that feeds the watchdog, or takes no time, may run this many.
local MOST = 200000000

-- `onEndless` must not return.
return function(board, meter, heap, onAlive, onEndless)
  local guard, total, length, callbacks = {}, 0, 0, 0
  local function hook()
    if board.callbacks ~= callbacks or not board.inCallback() then length, callbacks = 0, board.callbacks end
    total, length = total + LOOK, length + LOOK
    if total % ALIVE == 0 then onAlive() end
    if length <= LOOK then return end
    -- From here on every instruction fails, so no pcall can keep the loop going.
    if length > MOST then debug.sethook(hook, "", 1) end
    -- The simulator's own code must not be interrupted.
    if not meter.sources[debug.getinfo(2, "S").source] then return end
    if length > MOST then onEndless() end
    board.clock()
    heap.glance()
  end

  -- Each coroutine has a hook of its own.
  function guard.attach(env)
    local function hooked(body)
      return function(...)
        debug.sethook(hook, "", LOOK)
        return body(...)
      end
    end
    function env.coroutine.create(body) return coroutine.create(hooked(body)) end
    function env.coroutine.wrap(body) return coroutine.wrap(hooked(body)) end
  end

  function guard.run(work, ...)
    local previous, mask, count = debug.gethook()
    debug.sethook(hook, "", LOOK)
    local ok, problem = pcall(work, ...)
    if type(previous) == "function" then debug.sethook(previous, mask, count) else debug.sethook() end
    if not ok then error(problem, 0) end
  end
  return guard
end
