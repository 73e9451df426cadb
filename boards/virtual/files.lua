-- A virtual NodeMCU's file system, heap and LFS, and the functions that load code from them.
--
-- The current folder holds the files. One named lfs+NAME plays the part of a module in the LFS. A stock Lua
-- cannot run what luac.cross writes, so the host lists in +compiled the source of each such file.

local open, remove, compile, loadHostFile = io.open, os.remove, loadstring or load, loadfile
local CAPACITY, LFS_SIZE = 400000, 131072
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

local function loadCode(code, name, ...)
  local chunk, problem = compile(code, name, ...)
  local source = not chunk and sourceOf(code)
  if source then return compile(source[1].code, "@" .. source[1].name) end
  return chunk, problem
end

local function addListing(files, names)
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
    return CAPACITY - used, used, CAPACITY
  end
end

local function addLoaders(files, heap)
  _G[loadstring and "loadstring" or "load"] = loadCode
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

local function addLfs(files, names, board)
  local lfs = { config = { lfs_size = LFS_SIZE } }
  function lfs.get(module)
    local code = files["lfs/" .. module]
    return code and loadCode(code, "@" .. module)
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
  return files, function(board, heap)
    addListing(files, names)
    addLoaders(files, heap)
    addLfs(files, names, board)
  end
end
