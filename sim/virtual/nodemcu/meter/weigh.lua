-- What values would take of a board's heap. The host's own objects are about twice the size.

-- In bytes, from the structures of NodeMCU's 32-bit Lua 5.1 and 5.3. TOKEN and PROTOTYPE are averages.
local SIZES = {
  esp8266 = { table = 32, slot = 12, node = 28, string = 21, closure = 20, upvalue = 24, thread = 800 },
  esp32 = { table = 32, slot = 8, node = 20, string = 21, closure = 16, upvalue = 16, thread = 500 },
}
local TOKEN, PROTOTYPE = 3.6, 100
-- What the allocator adds to each block: assumed.
local HEADER = 8
local METERS_OWN = "^__[mlc]$"

local function powerOfTwo(count) return count <= 1 and count or 2 * powerOfTwo(math.ceil(count / 2)) end

-- Gives each token's prototype its size and its strings. For code in flash, those go into the set `flash`.
local function measureCode(tokens, flash)
  for index, token in ipairs(tokens) do
    local before, after = (tokens[index - 1] or token).kind, (tokens[index + 1] or token).kind
    local isKey = before == "." or before == ":" or after == "=" and (before == "{" or before == ",")
    local text = token.kind == "name" and isKey and token.text or token.text:match("^[\"'[](.*).$")
    local prototype = token.prototype
    prototype.strings, prototype.bytes = prototype.strings or {}, not flash and (prototype.bytes or 0) + TOKEN
    if text then (flash or prototype.strings)[text] = true end
  end
end

-- Returns { bytes, used, luas, blocks, references }. `used` leaves out the room that tables hold in reserve,
-- and `luas` leaves out the allocator's headers, as Lua's own count does.
--   closures  the board's own functions, each with its prototype; no other function is looked into
--   rom       a set of the values that take no heap
--   behind    if given, finds the board's value that one of the host's stands for
-- A table whose metatable has `__bytes` plays a userdata of that size, or of the size that it returns.
local function weigh(chip, globals, closures, rom, behind)
  local size, seen, variables, pending, count = SIZES[chip], {}, {}, {}, 0
  local bytes, reserve, blocks, references = 0, 0, 0, 0

  local function reach(value)
    local kind = type(value)
    if kind == "number" or kind == "boolean" or kind == "nil" or seen[value] or rom[value] then return end
    seen[value], count = true, count + 1
    pending[count] = value
  end
  local function add(more, moreBlocks) bytes, blocks = bytes + more, blocks + moreBlocks end
  local function addPart(used, each)
    add(powerOfTwo(used) * each, used > 0 and 1 or 0)
    reserve, references = reserve + (powerOfTwo(used) - used) * each, references + used
  end

  local visit = {}
  function visit.string(text) add(size.string + #text, 1) end
  function visit.table(record)
    local metatable = debug.getmetatable(record)
    local own = metatable and rawget(metatable, "__bytes")
    if own then return add(type(own) == "function" and own(record) or own, 1) end
    local items, fields = 0, 0
    while rawget(record, items + 1) ~= nil do items = items + 1 end
    for key, value in next, record do
      -- The firmware's own globals are in its flash.
      if not (record == globals and rom[value] and rom[key]) then fields = fields + 1 end
      reach(key)
      reach(value)
    end
    add(size.table, 1)
    addPart(items, size.slot)
    addPart(math.max(fields - items, 0), size.node)
    reach(metatable)
  end
  visit["function"] = function(closure)
    if not closures[closure] then return end
    add(size.closure, 1)
    for index = 1, 255 do
      local name, value = debug.getupvalue(closure, index)
      if not name then break end
      if not name:find(METERS_OWN) then
        -- Lua 5.1 cannot tell which closures share a variable, so its name and value must.
        local variable = debug.upvalueid and debug.upvalueid(closure, index) or value == value and value or 0
        variables[name] = variables[name] or {}
        add(4 + (variables[name][variable] and 0 or size.upvalue), variables[name][variable] and 0 or 1)
        variables[name][variable], references = true, references + 1
        reach(value)
      end
    end
  end
  -- Lua 5.1 has no name for its main thread.
  local function reachLocals(thread)
    local function ask(query, ...)
      if thread then return query(thread, ...) end
      local first, second = query(...)
      return first, second
    end
    for level = 0, 200 do
      local frame = ask(debug.getinfo, level, "f")
      if not frame then return end
      for index = 1, closures[frame.func] and 250 or 0 do
        local name, value = ask(debug.getlocal, level, index)
        if not name then break end
        if not (name:find("^%(") or name:find(METERS_OWN)) then reach(value) end
      end
    end
  end
  function visit.thread(thread)
    add(size.thread, 3)
    reachLocals(thread)
  end
  function visit.userdata() end

  local function addCode(prototype)
    if seen[prototype] or not prototype.bytes then return end
    seen[prototype] = true
    add(PROTOTYPE + prototype.bytes, 4)
    for text in pairs(prototype.strings) do reach(text) end
    for _, inner in ipairs(prototype) do addCode(inner) end
  end
  for closure, prototype in pairs(closures) do
    reach(closure)
    addCode(prototype)
  end
  reach(globals)
  reachLocals()
  while count > 0 do
    local value = pending[count]
    count = count - 1
    local real = behind and behind(value) or value
    if real ~= value then reach(real) else visit[type(value)](value) end
  end
  local total = math.floor(bytes + blocks * HEADER)
  return { bytes = total, used = total - reserve, luas = bytes, blocks = blocks, references = references }
end

return { measureCode = measureCode, weigh = weigh }
