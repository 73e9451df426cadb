-- Plays the parts of a script that the stand-ins do not: its pins, files, setup and steps.

local compile = loadstring or load

local function timeSteps(dstar, steps, board)
  local create = dstar.create
  function dstar.create(options)
    local scheduler = create(options)
    local declare = scheduler.task
    function scheduler.task(definition)
      local timed, calls, run, times = {}, 0, definition.run, nil
      for key, value in pairs(definition) do timed[key] = value end
      timed.run = run and function(...)
        calls = calls + 1
        if times then board.spend(times[(calls - 1) % #times + 1]) end
        return run(...)
      end
      local task = declare(timed)
      times = steps[task.name]
      return task
    end
    return scheduler
  end
end

return function(script, board, files, analog, playPin)
  local ok, problem = pcall(function()
    for name, text in pairs(script.files) do files[name] = files[name] or text end
    for _, event in ipairs(script.pins) do playPin(board, analog, event, math.huge) end
  end)

  -- The boot code loads the scheduler just before the application, and reports an error there.
  local require = require
  function _G.require(name)
    if name ~= "dstar" then return require(name) end
    _G.require = require
    if not ok then error(problem, 0) end
    if script.setup then assert(compile(script.setup.code, "@" .. script.setup.file))() end
    if next(script.steps) then timeSteps(require(name), script.steps, board) end
    return require(name)
  end
end
