-- A virtual NodeMCU's file system, heap and LFS, and the functions that load code from them.
--
-- The current folder holds the files. One named lfs+NAME plays the part of a module in the LFS. A stock Lua
-- cannot run what luac.cross writes, so the host lists in +compiled the source of each such file.

local open, remove, loadHostFile = io.open, os.remove, loadfile
-- Bytes of heap: what a byte of source stays as, and the buffers that inflate an image.
local GROWTH, RELOAD_BUFFERS = 2, 22528

-- The board's names are flat, so none may lead out of the folder.
local function pathOf(name) return "./" .. name:gsub("[/\\]", "+") end

-- `names` has every name that may be in use as a key.
local function newFiles(names)
  return setmetatable({}, {
    __index = function(_, name)
      local handle = open(pathOf(name), "rb")
      if not handle then return nil end
      local content = handle:read("*a")
      handle:close()
      return content
    end,
    __newindex = function(_, name, content)
      names[name] = true
      if not content then return remove(pathOf(name)) end
      local handle = assert(open(pathOf(name), "wb"))
      handle:write(content)
      handle:close()
    end,
  })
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
  rawset(node, "getpartitiontable", function() return partitions end)
  rawset(node, "setpartitiontable", function(wanted)
    local new = setmetatable(wanted, { __index = partitions })
    if FIRMWARE_END + new.lfs_size > new.spiffs_addr or new.spiffs_addr + new.spiffs_size > FLASH_END then
      error("Partition value out of range", 2)
    end
    local handle = assert(open("+partitions", "w"))
    handle:write(("return %d, %d, %d"):format(new.lfs_size, new.spiffs_addr, new.spiffs_size))
    handle:close()
    -- A file system that loses its first blocks still mounts, since each block counts itself from the end.
    if new.spiffs_addr ~= partitions.spiffs_addr then
      for name in pairs(file.list()) do files[name] = nil end
      files.debris = "\255"
    end
    board.halt()
  end)
  rawset(file, "format", function()
    for name in pairs(file.list()) do files[name] = nil end
  end)
end

local function addListing(files, names, capacity)
  function _G.file.list(pattern)
    local sizes = {}
    for name in pairs(names) do
      local content = not name:find("^lfs/") and name:match(pattern or "") and files[name]
      sizes[name] = content and #content or nil
    end
    return sizes
  end
  function _G.file.fsinfo()
    local used = 0
    for _, size in pairs(file.list()) do used = used + size end
    return capacity - used, used, capacity
  end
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

local function addLfs(files, names, board, size)
  local lfs = { config = { lfs_size = size } }
  function lfs.get(module)
    local code = files["lfs/" .. module]
    return code and loadCode(code, "@" .. module, "scheduler")
  end
  function lfs.list()
    local modules = {}
    for name in pairs(names) do modules[#modules + 1] = files[name] and name:match("^lfs/(.*)") end
    table.sort(modules)
    return modules[1] and modules
  end
  function lfs.reload(name)
    local image = sourceOf(files[name] or "")
    if node.heap() < RELOAD_BUFFERS then return "Memory allocation error" end
    if not image then return "Incorrect LFS header signature" end
    for _, module in ipairs(lfs.list() or {}) do files["lfs/" .. module] = nil end
    for _, module in ipairs(image) do files["lfs/" .. module.name:gsub("%.lua$", "")] = module.code end
    print("LFS region updated.  Restarting.")
    board.halt()
  end
  rawset(node, "LFS", lfs)
end

-- Returns the files, and a function to call once the simulator's `file` and `node` are in place.
return function(listing)
  local names = {}
  for name in listing:gmatch("[^/]+") do names[name:gsub("%+", "/")] = true end
  local files = newFiles(names)
  return files, function(board, heap, chip, boardsMeter)
    meter = boardsMeter
    local partitions = readPartitions(chip)
    addListing(files, names, partitions.spiffs_size)
    addLoaders(files, heap)
    addLfs(files, names, board, partitions.lfs_size)
    if chip == "esp8266" then addPartitioning(files, partitions, board) end
  end
end
