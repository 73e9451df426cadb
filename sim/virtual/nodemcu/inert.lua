-- Things that accept anything and do nothing.

local inert = {}

-- Every member and call of this is inert too. It counts as 0, and keeps what is stored in it.
function inert.new()
  local self = {}
  local function itself() return self end
  local function zero() return 0 end
  local function plain(value) return rawequal(value, self) and "0" or value end
  local metatable = {
    -- Not by number, or ipairs would never end.
    __index = function(_, key) return type(key) ~= "number" and self or nil end,
    __call = itself,
    __tostring = function() return "0" end,
    __concat = function(a, b) return plain(a) .. plain(b) end,
  }
  for name in ("add sub mul div idiv mod pow unm"):gmatch("%a+") do metatable["__" .. name] = zero end
  return setmetatable(self, metatable)
end

-- "ucg" is a global or a module, and "node.dsleep" a member of one.
function inert.declare(env, name)
  local value, holder, key = inert.new(), env, nil
  for part in name:gmatch("[^.]+") do
    if key then
      if type(rawget(holder, key)) ~= "table" then rawset(holder, key, inert.new()) end
      holder = holder[key]
    end
    key = part
  end
  if key then rawset(holder, key, value) end
  env.package.loaded[name] = value
end

return inert
