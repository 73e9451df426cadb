-- The file module, and the ESP32's io, in memory. Writing keeps the processor busy.

local LONGEST_NAME, MOST_OPEN = 31, 4
-- The bytes that SPIFFS holds: in the rest of an ESP8266's 4 MB, and in the ESP32's partition.
local CAPACITY = { esp8266 = 3450000, esp32 = 414000 }
-- In microseconds, and assumed: to write a byte, to update a file's index, and to erase a sector.
local WRITING, INDEXING, ERASING = 3, 1500, 45000
local PAGE, SECTOR = 256, 4096

-- Opens a file as io.open does, or on the ESP8266 as file.open does.
local function opener(kit, file)
  local files, esp32, flash = kit.files, kit.esp32, kit.lasting
  local handles = setmetatable({}, { __mode = "k" })
  local function countOpen()
    local count = 0
    for _ in pairs(handles) do count = count + 1 end
    return count
  end

  -- SPIFFS never writes in place, so once it has used every sector, it must erase one for each that it fills.
  local function erased() return math.ceil(math.max(flash.written - select(3, file.fsinfo()), 0) / SECTOR) end
  local function program(bytes, micros)
    local before = erased()
    flash.written = flash.written + bytes
    kit.board.stall(0, micros + (erased() - before) * ERASING)
  end

  return function(name, mode)
    mode = (mode or "r"):gsub("b", "")
    if #name > LONGEST_NAME then error("filename invalid", 2) end
    local kind = mode:sub(1, 1)
    if kind == "r" and not files[name] then return nil, name .. ": No such file or directory" end
    -- The collector closes a file that the application has let go.
    if countOpen() >= MOST_OPEN then collectgarbage() end
    if countOpen() >= MOST_OPEN then return nil, name .. ": Too many open files" end
    files[name] = kind ~= "w" and files[name] or ""
    local handle, position, isDirty = {}, 0, false
    handles[handle] = true

    function handle.flush()
      if isDirty then program(2 * PAGE, INDEXING) end
      isDirty = false
      return true
    end
    function handle.close()
      handles[handle] = nil
      return handle.flush()
    end

    local function take(length)
      local part = (files[name] or ""):sub(position + 1, position + length)
      position = position + #part
      return part ~= "" and part or nil
    end
    local function takeThrough(character)
      local content = files[name] or ""
      return take((content:find(character, position + 1, true) or #content) - position)
    end

    function handle.write(_, ...)
      if mode == "r" then return nil end
      local content, text = files[name] or "", table.concat({ ... })
      if kind == "a" then position = #content end
      if position + #text - #content > file.fsinfo() then
        kit.report("storage", ("no room for %d more bytes of %s"):format(#text, name))
        return nil, "No space left on device"
      end
      files[name] = position == #content and content .. text
        or content:sub(1, position) .. text .. content:sub(position + #text + 1)
      position, isDirty = position + #text, true
      program(#text, #text * WRITING)
      return handle
    end
    function handle.seek(_, whence, offset)
      local origins = { set = 0, cur = position, ["end"] = #(files[name] or "") }
      position = origins[whence or "cur"] + (offset or 0)
      return position
    end
    function handle.read(_, what)
      if type(what) == "number" then return take(what) end
      if not esp32 then return what and takeThrough(what) or not what and take(1024) or nil end
      if what and what:match("^%*?a") then return take(#(files[name] or "")) or "" end
      local line = takeThrough("\n")
      return line and ((what or ""):match("L") and line or (line:gsub("\n$", "")))
    end
    if esp32 then
      function handle.lines() return function() return handle:read() end end
    else
      function handle.readline() return takeThrough("\n") end
      function handle.writeline(_, text) return handle:write(text, "\n") end
    end
    return handle
  end
end

return function(env, kit)
  local files, esp32 = kit.files, kit.esp32
  local file, capacity = {}, kit.capacity or esp32 and CAPACITY.esp32 or CAPACITY.esp8266
  local open = opener(kit, file)
  function file.exists(name) return files[name] ~= nil end
  function file.remove(name) files[name] = nil end
  function file.rename(old, new)
    if not files[old] or files[new] then return false end
    files[new], files[old] = files[old], nil
    return true
  end
  function file.list(pattern)
    local sizes = {}
    for name in pairs(kit.names) do sizes[name] = name:match(pattern or "") and #files[name] or nil end
    return sizes
  end
  function file.fsinfo()
    local used = 0
    for name in pairs(kit.names) do used = used + #files[name] end
    return capacity - used, used, capacity
  end
  env.file = file
  if esp32 then
    env.io = { open = open, lines = function(name) return assert(open(name)):lines() end }
    function env.io.write(...) env.uart.write(0, table.concat({ ... })) end
    return
  end

  local last
  function file.open(name, mode)
    last = nil
    last = open(name, mode)
    return last
  end
  for method in ("read readline write writeline seek flush close"):gmatch("%a+") do
    file[method] = function(...)
      if not last and method ~= "close" then error("open a file first", 2) end
      return last and last[method](last, ...)
    end
  end
  function file.getcontents(name) return files[name] end
  function file.putcontents(name, content)
    local handle = open(name, "w")
    local isWritten = handle and handle:write(content)
    return handle and handle:close() and isWritten and true
  end
  function file.stat(name) return files[name] and { name = name, size = #files[name], is_dir = false } end
end
