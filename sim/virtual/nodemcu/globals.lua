-- The standard library as a board has it: no host files, and the same random numbers on every Lua.

local BASE = [[_VERSION assert collectgarbage error getmetatable ipairs next pairs pcall rawequal rawget
  rawlen rawset select setmetatable tonumber tostring type unpack xpcall coroutine math string table utf8]]

local function copy(record)
  local result = {}
  for key, value in pairs(record) do result[key] = value end
  return result
end

local function readFile(path)
  local file = io.open(path, "rb")
  local content = file and file:read("*a")
  if file then file:close() end
  return content and (content:gsub("^\239\187\191", ""))
end

-- `host` has the board's `modules`, the `meter`, the `files` in storage, the application's `folder`, the
-- folder of the `built` scheduler, and `unavailable`, as in standins.lua.
local function new(host, randomSeed)
  local env = { package = { loaded = {}, preload = {} }, debug = { traceback = debug.traceback } }
  for name in BASE:gmatch("%S+") do env[name] = _G[name] end
  for name, module in pairs(host.modules) do env[name] = copy(module) end
  env._G, env.math = env, copy(math)

  local seed
  function env.math.randomseed(number) seed = math.floor(number) % 2147483646 + 1 end
  function env.math.random(low, high)
    seed = seed * 48271.0 % 2147483647
    if not low then return seed / 2147483647 end
    if not high then low, high = 1, low end
    return low + math.floor(seed / 2147483647 * (high - low + 1))
  end
  env.math.randomseed(randomSeed * 7919 + 104729)

  function env.loadstring(code, name) return host.meter.load(code, name, env) end
  env.load = env.loadstring
  function env.loadfile(name)
    local built = name:match("^dstar[%w_]*%.lua$") and (host.files[name] or readFile(host.built .. name))
    local folder = host.folder
    local standIn = readFile(folder .. "stand-ins/" .. name)
    local code = built or standIn or host.files[name] or readFile(folder .. name)
      or readFile(folder .. "modules/" .. name)
    if not code then return nil, "cannot open " .. name end
    return host.meter.load(code, "@" .. name, env, built and "scheduler" or standIn and "stand-in")
  end
  function env.dofile(name) return assert(env.loadfile(name))() end
  function env.require(name)
    local loaded = env.package.loaded
    if loaded[name] == nil then
      local chunk, problem = env.package.preload[name]
      if not chunk then chunk, problem = env.loadfile(name:gsub("%.", "/") .. ".lua") end
      if not chunk and problem:match("^cannot open") then
        local places = "beside the application, in modules/ or in stand-ins/"
        host.unavailable(('require("%s"), and no %s.lua lies %s'):format(name, name, places))
      end
      local exports = assert(chunk, problem)(name)
      loaded[name] = exports == nil and (loaded[name] or true) or exports
    end
    return loaded[name]
  end
  return env
end

return { new = new, copy = copy, readFile = readFile }
