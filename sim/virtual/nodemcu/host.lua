-- A virtual NodeMCU, as the probe sees it. ../probe/host.ts says what each function is for.

local import, folder = ...
local portable, tap = import("portable"), dofile(folder .. "../../../dist/engine/tap.lua")

-- In ms.
local LONGEST_TIMER = 6870947

local function nameOf(pin) return type(pin) == "number" and ("%.0f"):format(pin) or tostring(pin) end

-- `file` is the application's. Returns the probe, and a function that takes the globals of each boot.
return function(board, plan, monitor, file)
  local meter, env, library, queue, first, last = board.meter, nil, nil, nil, nil, nil
  local host = {
    clock = board, spend = board.spend, inCallback = board.inCallback, call = board.call,
    nameOf = nameOf, typeOf = type, tick = plan.chip == "esp32" and 10 or 1,
    stepBegins = meter.beginStep, stepEnds = meter.endStep,
  }

  function host.openTap(task, onRelease, onEvent)
    return tap.open(task, onRelease, onEvent, meter.refundTracer)
  end

  function host.mute(isMuted)
    board.clock()
    meter.isMuted = isMuted
  end

  function host.line() return select(2, meter.where("@" .. file)) or 0 end
  function host.describe(problem) return not board.isDying() and tostring(problem) or nil end

  function host.inherit(own, base) return setmetatable(own, { __index = base }) end

  function host.isStepwise(run, wrapper)
    local marks = library.stepwise or {}
    if wrapper then marks[wrapper] = marks[run] end
    return marks[run]
  end

  function host.setTimer(callback, delay, repeats)
    local timer, ticks = env.tmr.create(), math.max(math.floor(delay / host.tick + 0.5), 1)
    local mode = repeats and env.tmr.ALARM_AUTO or env.tmr.ALARM_SINGLE
    timer:alarm(math.min(ticks * host.tick, LONGEST_TIMER), mode, callback)
    return function() timer:unregister() end
  end

  -- The firmware's queue is too short to post every step, so one post at a time serves this one.
  local function serve()
    local callback = queue[first]
    queue[first], first = nil, first + 1
    if first <= last then env.node.task.post(0, serve) end
    callback()
  end
  function host.post(callback)
    last = last + 1
    queue[last] = callback
    if first == last then env.node.task.post(0, serve) end
  end

  function host.endStep()
    if host.isStepwise((coroutine.running())) then coroutine.yield() end
  end
  function host.log(problem, task) env.print("dstar: error in", task, problem) end
  function host.fail(message) error(message, 0) end

  local probe = portable.newProbe(host, plan, monitor)
  function board.onEdge(pin, level) probe.ledger:hear(nameOf(pin), level == 1) end
  -- A callback that has not begun must not release a period from after the end.
  function board.onCall()
    meter.chargeCallback()
    probe:catchUp()
  end

  return probe, function(globals)
    env, queue, first, last, meter.isMuted = globals, {}, 1, 0, false
    function env.package.preload.dstar(name)
      library = env.loadfile("dstar.lua")(name)
      probe:attach(library)
      return library
    end
  end
end
