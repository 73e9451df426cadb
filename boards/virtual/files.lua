-- A virtual NodeMCU's file system, heap and LFS, and the functions that load code from them.
--
-- The current folder holds the files. One named lfs+NAME plays the part of a module in the LFS. A stock Lua
-- cannot run what luac.cross writes, so the host lists in +compiled the source of each such file.

local open, remove, loadHostFile = io.open, os.remove, loadfile
-- Bytes of heap: what a byte of source stays as, and the buffers that inflate an image.
local GROWTH, RELOAD_BUFFERS = 2, 22528

local function save(path, content)
  local handle = assert(open(path, "wb"))
  handle:write(content)
  handle:close()
end

-- The host's files whose names have this prefix, and a table with the rest of each name as a key.
local function newFiles(listing, prefix)
  -- The board's names are flat, so none may lead out of the folder.
  local function pathOf(name) return "./" .. prefix .. name:gsub("[/\\]", "+") end
  local names = {}
  for _, name in ipairs(listing) do
    if (name:match("^lfs%+") or "") == prefix then names[name:sub(#prefix + 1):gsub("%+", "/")] = true end
  end
  local function read(_, name)
    local handle = open(pathOf(name), "rb")
    if not handle then return nil end
    local content = handle:read("*a")
    handle:close()
    return content
  end
  local function write(_, name, content)
    names[name] = content and true
    if content then save(pathOf(name), content) else remove(pathOf(name)) end
  end
  return setmetatable({}, { __index = read, __newindex = write }), names
end

local function sourceOf(bytes)
  local compiled = loadHostFile("+compiled")
  return compiled and compiled()[bytes]
end

local meter

local function loadCode(code, name, kind)
  local chunk, problem = meter.load(code, name, _G, kind)
  local source = not chunk and sourceOf(code)
  if source then return meter.load(source[1].code, "@" .. source[1].name, _G, kind) end
  return chunk, problem
end

-- Stock firmware has no LFS on an ESP8266, where the file system directly follows the code.
local FIRMWARE_END, FLASH_END = 0x80000, 0x104000
local STOCK_LFS = { esp8266 = 0, esp32 = 0x10000 }

-- The partition table lasts in +partitions.
local function readPartitions(chip)
  local saved = loadHostFile("+partitions") or function() return STOCK_LFS[chip], FIRMWARE_END, 0x84000 end
  local lfs, address, size = saved()
  local start = lfs > 0 and FIRMWARE_END or 0
  return { lfs_addr = start, lfs_size = lfs, spiffs_addr = address, spiffs_size = size }
end

local function addPartitioning(files, partitions, board)
  local function format()
    for name in pairs(file.list()) do files[name] = nil end
  end
  rawset(file, "format", format)
  rawset(node, "getpartitiontable", function() return partitions end)
  rawset(node, "setpartitiontable", function(wanted)
    local new = setmetatable(wanted, { __index = partitions })
    if FIRMWARE_END + new.lfs_size > new.spiffs_addr or new.spiffs_addr + new.spiffs_size > FLASH_END then
      error("Partition value out of range", 2)
    end
    save("+partitions", ("return %d, %d, %d"):format(new.lfs_size, new.spiffs_addr, new.spiffs_size))
    -- A file system that loses its first blocks still mounts, since each block counts itself from the end.
    if new.spiffs_addr ~= partitions.spiffs_addr then
      format()
      files.debris = "\255"
    end
    board.halt()
  end)
end

local function addLoaders(files, heap)
  _G[loadstring and "loadstring" or "load"] = function(code, name) return loadCode(code, name) end
  function _G.loadfile(name)
    local code = files[name]
    if not code then return nil, "cannot open " .. name end
    heap = heap - #code * (code:byte() == 27 and 1 or GROWTH)
    return loadCode(code, "@" .. name)
  end
  function _G.dofile(name) return assert(loadfile(name))() end
  rawset(node, "heap", function() return math.max(heap, 0) end)

  local searchers = package.searchers or package.loaders
  searchers[2] = function(module)
    if type(_G[module]) == "table" then return function() return _G[module] end end
    for _, extension in ipairs({ ".lc", ".lua" }) do
      local name = module:gsub("%.", "/") .. extension
      if files[name] then return assert(loadfile(name)) end
    end
    return "\n\tno file '" .. module .. ".lua'"
  end
  searchers[3], searchers[4] = nil, nil
end

local function addLfs(files, listing, board, size)
  local lfs, store, names = { config = { lfs_size = size } }, newFiles(listing, "lfs+")
  function lfs.get(module) return store[module] and loadCode(store[module], "@" .. module, "scheduler") end
  function lfs.list()
    local modules = {}
    for name in pairs(names) do table.insert(modules, name) end
    table.sort(modules)
    return modules[1] and modules
  end
  function lfs.reload(name)
    local image = sourceOf(files[name] or "")
    if node.heap() < RELOAD_BUFFERS then return "Memory allocation error" end
    if not image then return "Incorrect LFS header signature" end
    for module in pairs(names) do store[module] = nil end
    for _, module in ipairs(image) do store[module.name:gsub("%.lua$", "")] = module.code end
    print("LFS region updated.  Restarting.")
    board.halt()
  end
  rawset(node, "LFS", lfs)
end

-- Returns the files, their names and capacity, and a function to call once `file` and `node` are in place.
return function(board, settings, boardsMeter)
  local partitions, files, names = readPartitions(settings.chip), newFiles(settings.listing, "")
  meter = boardsMeter
  return files, names, partitions.spiffs_size, function()
    addLoaders(files, settings.heap)
    addLfs(files, settings.listing, board, partitions.lfs_size)
    if settings.chip == "esp8266" then addPartitioning(files, partitions, board) end
  end
end
