-- The file module, and the ESP32's io, in memory.

local LONGEST_NAME = 31

local function nothing() end
local function constant(value) return function() return value end end

-- Opens a file as io.open does, or on the ESP8266 as file.open does.
local function opener(files, esp32)
  return function(name, mode)
    mode = (mode or "r"):gsub("b", "")
    if #name > LONGEST_NAME then error("filename invalid", 2) end
    local kind = mode:sub(1, 1)
    if kind == "r" and not files[name] then return nil, name .. ": No such file or directory" end
    files[name] = kind ~= "w" and files[name] or ""
    local handle, position = { close = constant(true), flush = constant(true) }, 0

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
      files[name] = content:sub(1, position) .. text .. content:sub(position + #text + 1)
      position = position + #text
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
  local open = opener(files, esp32)
  local file = {}
  function file.exists(name) return files[name] ~= nil end
  function file.remove(name) files[name] = nil end
  function file.rename(old, new)
    if not files[old] or files[new] then return false end
    files[new], files[old] = files[old], nil
    return true
  end
  function file.list(pattern)
    local sizes = {}
    for name, content in pairs(files) do sizes[name] = name:match(pattern or "") and #content or nil end
    return sizes
  end
  function file.fsinfo()
    local used = 0
    for _, content in pairs(files) do used = used + #content end
    return 458752 - used, used, 458752
  end
  env.file = file
  if esp32 then
    env.io = { open = open, write = nothing, lines = function(name) return assert(open(name)):lines() end }
    return
  end

  local last
  function file.open(name, mode)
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
    files[name] = content
    return true
  end
  function file.stat(name) return files[name] and { name = name, size = #files[name], is_dir = false } end
end
