-- Runs the spec file named by $SPEC on a Lua that cannot load busted: NodeMCU's VMs, and the 32-bit build.
-- It has describe, it, pending, before_each and the few of luassert's assertions that those specs use.
-- Trust the last line, not the exit status: NodeMCU's 5.3 exits with 0 after an error.
local counts = { passed = 0, failed = 0, pending = 0 }
local contexts = {}

local assertions = {
  equal = function(a, b) return a == b end,
  truthy = function(value) return value end,
  is_nil = function(value) return value == nil end,
}

local plainAssert = assert
local luassert = setmetatable({}, { __call = function(_, ...) return plainAssert(...) end })
for name, holds in pairs(assertions) do
  luassert[name] = function(a, b)
    if not holds(a, b) then error(("%s(%s, %s) failed"):format(name, tostring(a), tostring(b)), 2) end
  end
end
_G.assert = luassert

local function fullName(name)
  for depth = #contexts, 1, -1 do name = contexts[depth].name .. " " .. name end
  return name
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
  table.insert(contexts, { name = name, before = {} })
  attempt("", body)
  table.remove(contexts)
end

function _G.it(name, body)
  local filter = os.getenv("FILTER")
  if filter and not fullName(name):find(filter) then return end
  local ok = attempt(name, function()
    for _, context in ipairs(contexts) do
      for _, hook in ipairs(context.before) do hook() end
    end
    body()
  end)
  if ok then counts.passed = counts.passed + 1 end
end

function _G.pending(name)
  counts.pending = counts.pending + 1
  print("skipped " .. fullName(name))
end

function _G.before_each(hook) table.insert(contexts[#contexts].before, hook) end

local spec = os.getenv("SPEC")
_G.describe(spec, function() dofile(spec) end)
print(("%s: %d passed, %d skipped, %d failed"):format(spec, counts.passed, counts.pending, counts.failed))
