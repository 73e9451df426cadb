-- The encoder module.

local DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
local floor = math.floor

local encoder = {}

function encoder.toHex(text)
  return (text:gsub(".", function(byte) return ("%02x"):format(byte:byte()) end))
end

function encoder.fromHex(text)
  if #text % 2 == 1 or text:find("%X") then error("Invalid hex string", 2) end
  return (text:gsub("..", function(pair) return string.char(tonumber(pair, 16)) end))
end

function encoder.toBase64(text)
  return (text:gsub("..?.?", function(group)
    local a, b, c = group:byte(1, 3)
    local number, digits = a * 65536 + (b or 0) * 256 + (c or 0), ""
    for place = 3, 3 - #group, -1 do
      local index = floor(number / 64 ^ place) % 64 + 1
      digits = digits .. DIGITS:sub(index, index)
    end
    return digits .. ("="):rep(3 - #group)
  end))
end

function encoder.fromBase64(text)
  if #text % 4 ~= 0 or not text:find("^[%w+/]*=?=?$") then error("Invalid base64 string", 2) end
  return (text:gsub("....", function(group)
    local number = 0
    for digit in group:gmatch(".") do number = number * 64 + (DIGITS:find(digit, 1, true) or 1) - 1 end
    local bytes = string.char(floor(number / 65536), floor(number / 256) % 256, number % 256)
    return bytes:sub(1, 3 - #group:match("=*$"))
  end))
end

return function(env, kit)
  env.encoder = kit.standIn("encoder", {})
  for name, convert in pairs(encoder) do env.encoder[name] = convert end
end
