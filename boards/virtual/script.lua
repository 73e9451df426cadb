-- Plays the parts of a script that the stand-ins do not: its pins, files, setup and steps.

local compile = loadstring or load

return function(script, board, files, analog, meter, import)
  local playPin, timeSteps = import("play_pins"), import("portable").timeSteps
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
    -- A script's times count from the application's start, so that takes none, as in the simulator.
    if #script.pins + #(script.sensors or {}) + #(script.network or {}) + #(script.received or {}) > 0 then
      meter.isMuted = true
      board.at(0, function()
        board.clock()
        meter.isMuted = false
      end)
    end
    if script.setup then assert(compile(script.setup.code, "@" .. script.setup.file))() end
    if next(script.steps) then timeSteps(require(name), script.steps, board.spend) end
    return require(name)
  end
end
