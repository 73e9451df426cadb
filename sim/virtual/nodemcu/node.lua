-- The parts of the node module that involve time: tasks, restarts and the uptime.

local import = ...
local numbers, check = import("numbers"), import("check")

local LOW, MEDIUM, HIGH = 0, 1, 2

return function(board, chip, options)
  local node = { task = { LOW_PRIORITY = LOW, MEDIUM_PRIORITY = MEDIUM, HIGH_PRIORITY = HIGH } }

  function node.task.post(priority, callback)
    if type(priority) ~= "number" then priority, callback = MEDIUM, priority end
    check(priority >= LOW and priority <= HIGH, 1, "post", "invalid  priority")
    check(type(callback) == "function", 2, "post", "invalid function")
    if not chip.post(priority, board.call, callback, priority) then
      error("Task queue overflow. Task not posted", 2)
    end
  end

  function node.restart() board.restartSoon("node.restart()") end

  if not chip.esp32 then return node end

  local kind = numbers.INTEGERS_ONLY and "halves" or options.uptimeKind or "single"
  function node.uptime()
    if kind == "halves" then return numbers.toHalves(chip.read()) end
    local high, low = numbers.toBinary(chip.read())
    local micros = high / 1 * 4194304 + low
    return kind == "single" and numbers.DOUBLES and numbers.toSingle(micros) or micros, 0
  end

  return node
end
