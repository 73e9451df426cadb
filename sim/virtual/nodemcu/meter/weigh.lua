-- What values would take of a board's heap. The host's own objects are about twice the size.

-- In bytes, from the structures of NodeMCU's 32-bit Lua 5.1 and 5.3. `token` and `prototype` are averages.
local SIZES = {
  esp8266 = { table = 32, slot = 12, node = 28, string = 21, closure = 20, upvalue = 24, thread = 800 },
  esp32 = { table = 32, slot = 8, node = 20, string = 21, closure = 16, upvalue = 16, thread = 400 },
}
local TOKEN, PROTOTYPE = 3.6, 100
-- What the allocator adds to each block: assumed.
local HEADER = 8
local METERS_OWN = "^__[mlc]$"

local function powerOfTwo(count) return count <= 1 and count or 2 * powerOfTwo(math.ceil(count / 2)) end

-- A chunk's top level is freed once it has run. Its `strings` are those that its functions hold.
local function chunkOf(tokens, isInFlash)
  local chunk = { bytes = 0, blocks = 0, strings = {}, isInFlash = isInFlash }
  for index, token in ipairs(tokens) do
    local before, after = (tokens[index - 1] or token).kind, (tokens[index + 1] or token).kind
    local isKey = before == "." or before == ":" or after == "=" and (before == "{" or before == ",")
    local text = token.kind == "name" and isKey and token.text or token.text:match("^[\"'[](.*).$")
    if text and (token.isInFunction or isInFlash) then chunk.strings[text] = true end
    if token.isInFunction then chunk.bytes = chunk.bytes + TOKEN end
    if token.kind == "function" then chunk.bytes, chunk.blocks = chunk.bytes + PROTOTYPE, chunk.blocks + 4 end
  end
  return chunk
end

-- Returns { bytes, used, blocks, references }. `used` leaves out the room that tables hold in reserve.
--   closures  the board's own functions, each with its chunk; no other function is looked into
--   rom       a set of the values that take no heap
--   behind    gives the board's value that one of the host's stands for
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
      if not (rom[value] and rom[key]) then fields = fields + 1 end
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

  for closure, chunk in pairs(closures) do
    reach(closure)
    if not (seen[chunk] or chunk.isInFlash) then add(chunk.bytes, chunk.blocks) end
    for text in pairs(seen[chunk] and {} or chunk.strings) do
      if chunk.isInFlash then seen[text] = true else reach(text) end
    end
    seen[chunk] = true
  end
  reach(globals)
  reachLocals()
  while count > 0 do
    local value = pending[count]
    count = count - 1
    local real = behind(value)
    if real ~= value then reach(real) else visit[type(value)](value) end
  end
  local total = math.floor(bytes + blocks * HEADER)
  return { bytes = total, used = total - reserve, blocks = blocks, references = references }
end

return { chunkOf = chunkOf, weigh = weigh, HEADER = HEADER }
