-- The library's functions, by the name that a call uses: the price of each beyond a call's, its allocations,
-- and how the units of its `each` price follow from its arguments.

local function length(value) return (type(value) == "string" or type(value) == "table") and #value or 0 end
local function number(value) return type(value) == "number" and math.min(math.max(value, 0), 2 ^ 20) or 0 end

local function values(value, _, depth)
  local count = 1
  for _, item in pairs(type(value) == "table" and (depth or 0) < 8 and value or {}) do
    count = count + values(item, nil, (depth or 0) + 1)
  end
  return count
end

local library = {}
local function define(names, price, allocations, each, units)
  local entry = { price = price, allocations = allocations, each = each, units = units }
  for name in names:gmatch("%S+") do library[name] = entry end
end

define("floor ceil abs min max sqrt random type select byte len next rawget setmetatable", "plain", 0)
define("band bor bxor bnot lshift rshift arshift isset isclear", "plain", 0)
define("pow sin cos exp log", "power", 0)
define("pairs ipairs unpack", "plain", 0)
define("pcall xpcall resume yield", "protected", 0)
define("tonumber", "plain", 0, "parsed", function(text) return type(text) == "string" and 1 or 0 end)
define("tostring print", "convert", 1)
define("sub char", "cut", 1)
define("format", "format", 1, "converted", function(text)
  return type(text) == "string" and select(2, text:gsub("%%[%d.+-]*[fge]", "")) or 0
end)
define("find", "search", 0)
-- A match mostly ends near where it starts.
define("match", "search", 1, "matched", function(text, pattern)
  return math.min(length(text), 2 * length(pattern))
end)
define("gsub gmatch", "search", 2, "scanned", length)
define("upper lower reverse", "cut", 1, "copied", length)
define("rep", "cut", 1, "copied", function(text, count) return math.max(length(text), 1) * number(count) end)
define("concat", "cut", 1, "joined", length)
local function after(list, place) return place and math.max(length(list) - number(place), 0) or 0 end
define("insert", "list", 0, "moved", function(list, at, item) return after(list, item ~= nil and at) end)
define("remove", "list", 0, "moved", after)
define("sort", "list", 0, "compared", function(list) return length(list) * math.log(length(list) + 1) end)
define("encode", "json", 6, "encoded", values)
-- It does not run in luac.cross, so it is priced as encoding, at a value for each eight characters.
define("decode", "json", 6, "encoded", function(text) return length(text) / 8 end)

return library
