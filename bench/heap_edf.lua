-- The yardstick on Lua: plain EDF on lua-binaryheap.
local binaryheap = require("binaryheap")

local function open()
  local deadlines = {}
  local waiting = binaryheap.minHeap(function(a, b) return deadlines[a] < deadlines[b] end)
  local current
  return {
    R = function(job, deadline)
      deadlines[job] = deadline
      if current and deadlines[current] < deadline then
        waiting:insert(job)
      else
        if current then waiting:insert(current) end
        current = job
      end
    end,
    C = function() current = waiting:pop() end,
    current = function() return current or 0 end,
  }
end

return { open = open }
