-- Runs the spec file named by $SPEC on a Lua that cannot load busted: NodeMCU's VMs, and the 32-bit build.
-- It has describe, it, pending, before_each, after_each and a few of luassert's assertions.
-- Trust the last line, not the exit status: NodeMCU's 5.3 exits with 0 after an error.
local counts = { passed = 0, failed = 0, pending = 0 }
local contexts = {}

local function alike(a, b)
  if type(a) ~= "table" or type(b) ~= "table" then return a == b end
  for key, value in pairs(a) do
    if not alike(value, b[key]) then return false end
  end
  for key in pairs(b) do
    if a[key] == nil then return false end
  end
  return true
end

local assertions = {
  equal = function(a, b) return a == b end,
  same = alike,
  near = function(a, b, tolerance) return math.abs(a - b) <= tolerance end,
  matches = function(pattern, text, from, plain) return text:find(pattern, from, plain) end,
  truthy = function(value) return value end,
  falsy = function(value) return not value end,
  is_true = function(value) return value == true end,
  is_false = function(value) return value == false end,
  is_nil = function(value) return value == nil end,
  has_error = function(action, message)
    local ok, problem = pcall(action)
    return not ok and (not message or tostring(problem):sub(-#message) == message)
  end,
}

local plainAssert = assert
local luassert = setmetatable({}, { __call = function(_, ...) return plainAssert(...) end })
for name, holds in pairs(assertions) do
  luassert[name] = function(a, b, c, d)
    if not holds(a, b, c, d) then error(("%s(%s, %s) failed"):format(name, tostring(a), tostring(b)), 2) end
  end
end
luassert.are, luassert.is, luassert.equals = luassert, luassert, luassert.equal
_G.assert = luassert

local function fullName(name)
  for depth = #contexts, 1, -1 do name = contexts[depth].name .. " " .. name end
  return name
end

local function runHooks(kind)
  for _, context in ipairs(contexts) do
    for _, hook in ipairs(context[kind]) do hook() end
  end
end

local function attempt(name, body)
  local ok, problem = pcall(body)
  if not ok then
    counts.failed = counts.failed + 1
    print("FAILED " .. fullName(name) .. "\n  " .. tostring(problem))
  end
  return ok
end

function _G.describe(name, body)
  table.insert(contexts, { name = name, before = {}, after = {} })
  attempt("", body)
  table.remove(contexts)
end

function _G.it(name, body)
  local filter = os.getenv("FILTER")
  if filter and not fullName(name):find(filter) then return end
  local ok = attempt(name, function()
    runHooks("before")
    body()
  end)
  if attempt(name, function() runHooks("after") end) and ok then counts.passed = counts.passed + 1 end
end

function _G.pending(name)
  counts.pending = counts.pending + 1
  print("skipped " .. fullName(name))
end

function _G.before_each(hook) table.insert(contexts[#contexts].before, hook) end
function _G.after_each(hook) table.insert(contexts[#contexts].after, hook) end

local spec = os.getenv("SPEC")
_G.describe(spec, function() dofile(spec) end)
print(("%s: %d passed, %d skipped, %d failed"):format(spec, counts.passed, counts.pending, counts.failed))
