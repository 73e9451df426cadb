-- One application, run in one way on the counted clock. Returns how many jobs of each task ended in time.
-- The tasks' times are in milliseconds, and the board's in microseconds.

local function startTimer(ms, callback)
  local timer = tmr.create()
  timer:register(ms, tmr.ALARM_AUTO, callback)
  timer:start()
  return timer
end

-- A way returns how it starts a periodic task, and how it releases a sporadic job, whose `due` is set.
-- This one runs a step of the task with the most value per time that can still finish.
local function priorityLoop(tasks, work)
  local order, isRunning = {}, false
  for index, task in ipairs(tasks) do order[index] = task end
  table.sort(order, function(a, b) return a.value * b.steps * b.step > b.value * a.steps * a.step end)
  local function turn()
    local now = tmr.now()
    for index = 1, #order do
      local task = order[index]
      local left = task.left
      if left > 0 then
        if now + left * (task.step + 1) * 1000 <= task.due then
          task.left = left - 1
          work(task, task.steps - left)
          return node.task.post(0, turn)
        end
        task.left = 0
      end
    end
    isRunning = false
  end
  local function release(task)
    task.left = task.steps
    if not isRunning then node.task.post(0, turn) end
    isRunning = true
  end
  -- NodeMCU's timers drift when they are served late, so one timer serves every period by the clock.
  local periodic, timer = {}, nil
  local function tick()
    local now, soonest = tmr.now(), math.huge
    for index = 1, #periodic do
      local task = periodic[index]
      if task.due <= now then
        task.due = now + task.period * 1000 - (now - task.due) % (task.period * 1000)
        release(task)
      end
      if task.due < soonest then soonest = task.due end
    end
    timer:interval(math.max(math.ceil((soonest - tmr.now()) / 1000), 1))
    timer:start()
  end
  local function every(task)
    task.due, periodic[#periodic + 1] = task.origin, task
    timer = timer or startTimer(1, tick)
  end
  return every, release
end

local function scheduler(tasks, work, policy)
  local maxStep = 0
  for _, task in ipairs(tasks) do maxStep = math.max(maxStep, task.step + 1) end
  local s = require("dstar").create({ policy = policy, maxStep = maxStep })
  for _, task in ipairs(tasks) do
    task.declared = s.task({
      cost = task.steps * (task.step + 1), steps = task.steps, deadline = task.window, value = task.value,
      run = function(step)
        work(task, step)
        return step < task.steps - 1
      end,
    })
  end
  return function(task) s.every(task.declared, task.period) end, function(task) s.release(task.declared) end
end

return function(board, way, tasks, releases, warmUp, span)
  -- One step of a job. It keeps the score within its own length, so that every way pays the same.
  local function work(task, step)
    local now = board.now
    local ending = now + math.floor(task.step * 1000)
    if step == 0 and task.period > 0 then
      local periods = math.floor((now - task.origin) / (task.period * 1000))
      task.goal = task.origin + (periods + 1) * task.period * 1000
      task.counts = periods >= task.first and periods < task.first + math.floor(span / task.period)
    elseif step == 0 then
      task.goal, task.counts = task.due, task.at >= warmUp
    end
    if step == task.steps - 1 and task.counts and ending <= task.goal and task.goal ~= task.met then
      task.met, task.won = task.goal, task.won + 1
    end
    board.now = ending
  end

  local every, release = (way == "by value" and priorityLoop or scheduler)(tasks, work, way)
  for _, task in ipairs(tasks) do
    task.left, task.won = 0, 0
    if task.period > 0 then
      task.origin, task.first = board.now, math.ceil(warmUp / task.period)
      every(task)
    end
  end
  local index = 1
  startTimer(1, function(timer)
    while releases[index] and releases[index][1] * 1000 <= board.now do
      local task = tasks[releases[index][2]]
      task.at, task.due = releases[index][1], board.now + task.window * 1000
      release(task)
      index = index + 1
    end
    timer:interval(releases[index] and math.max(releases[index][1] - board.now / 1000, 1) or span)
    timer:start()
  end)
  board.charged(board.run, (warmUp + span + 3000) * 1000)

  local won = {}
  for place, task in ipairs(tasks) do won[place] = task.won end
  return table.concat(won, " ")
end
