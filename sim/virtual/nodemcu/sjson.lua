-- The sjson module, after sjson.c. Keys are sorted, so that every run gives the same text.

local DEPTH = 20
local NULL = setmetatable({}, { __tostring = function() return "userdata: NULL" end })
local LETTERS = { b = "\b", f = "\f", n = "\n", r = "\r", t = "\t", ['"'] = '"', ["\\"] = "\\", ["/"] = "/" }
local WORDS = { ["true"] = true, ["false"] = false, null = NULL }
local ESCAPES = {}
for letter, character in pairs(LETTERS) do ESCAPES[character] = "\\" .. letter end

local function quote(text)
  local function escape(character) return ESCAPES[character] or ("\\u%04x"):format(character:byte()) end
  return '"' .. text:gsub('[%c"\\]', escape) .. '"'
end

-- The largest index of a list, or nil for any other table. An empty table is a list.
local function lengthOf(record)
  local length = 0
  for key in pairs(record) do
    if type(key) ~= "number" or key < 1 then return nil end
    length = math.max(length, key)
  end
  return length
end

local function encode(value, options, depth)
  if type(value) == "function" then value = value() end
  if value == nil or value == NULL or value == options.null then return "null" end
  if type(value) == "string" then return quote(value) end
  if type(value) == "boolean" then return tostring(value) end
  if type(value) == "number" then
    if value ~= value or math.abs(value) == math.huge then return "null" end
    return (value % 1 == 0 and "%.19g" or options.float):format(value)
  end
  if type(value) ~= "table" then error("Cannot encode type " .. type(value), 0) end
  if depth == 0 then error("encoder stack overflow", 0) end

  local parts, length = {}, lengthOf(value)
  for index = 1, length or 0 do parts[index] = encode(value[index], options, depth - 1) end
  if length then return "[" .. table.concat(parts, ",") .. "]" end
  for key, item in pairs(value) do
    table.insert(parts, quote(tostring(key)) .. ":" .. encode(item, options, depth - 1))
  end
  table.sort(parts)
  return "{" .. table.concat(parts, ",") .. "}"
end

local function toUtf8(code)
  local floor = math.floor
  if code < 0x80 then return string.char(code) end
  if code < 0x800 then return string.char(0xc0 + floor(code / 64), 0x80 + code % 64) end
  return string.char(0xe0 + floor(code / 4096), 0x80 + floor(code / 64) % 64, 0x80 + code % 64)
end

local INCOMPLETE = "Incomplete JSON object passed to sjson.decode"

local function decode(text, options)
  local at = 1
  local function take(pattern)
    local _, last, found = text:find("^" .. pattern, at)
    if last then at = last + 1 end
    return last and (found or true)
  end
  local function refuse()
    error(text:find("^%s*$", at) and INCOMPLETE or "JSON parse error: at byte " .. at, 0)
  end

  local function readString()
    local parts = {}
    while true do
      table.insert(parts, take('([^"\\]*)'))
      if take('"') then return table.concat(parts) end
      local code = take("\\u(%x%x%x%x)")
      local character = code and toUtf8(tonumber(code, 16)) or LETTERS[take("\\(.)")]
      table.insert(parts, character or error(INCOMPLETE, 0))
    end
  end

  local readValue
  local function readMembers(closer, keyAfter)
    local record, count = setmetatable({}, options.metatable), 0
    if take("%s*" .. closer) then return record end
    repeat
      count = count + 1
      local key = keyAfter(count)
      record[key] = readValue()
    until not take("%s*,")
    return take("%s*" .. closer) and record or refuse()
  end
  local function readKey()
    local key = take('%s*"') and readString()
    return key and take("%s*:") and key or refuse()
  end

  function readValue()
    if take("%s*{") then return readMembers("}", readKey) end
    if take("%s*%[") then return readMembers("%]", function(count) return count end) end
    if take('%s*"') then return readString() end
    local word = take("%s*([%w.+-]+)")
    if word == "null" and options.null then return options.null end
    if WORDS[word] ~= nil then return WORDS[word] end
    return word and word:find("^%-?%d") and tonumber(word) or refuse()
  end

  -- The firmware's parser takes only an object or a list.
  if not text:find("^%s*[%[{]") then refuse() end
  local value = readValue()
  return text:find("^%s*$", at) and value or refuse()
end

return function(env, kit)
  local sjson = { NULL = NULL }
  function sjson.encode(value, options)
    kit.check(type(value) == "table", 1, "encode", "table expected, got " .. type(value))
    options = options or {}
    local float = kit.esp32 and "%.9g" or "%.19g"
    return encode(value, { null = options.null, float = float }, options.depth or DEPTH)
  end
  function sjson.decode(text, options) return decode(text, options or {}) end

  function sjson.encoder(value, options)
    local text = sjson.encode(value, options)
    local function read(_, size)
      local part = text:sub(1, size or 1024)
      text = text:sub(#part + 1)
      return part ~= "" and part or nil
    end
    return { read = read }
  end
  function sjson.decoder(options)
    local decoder, text, result = {}, "", nil
    function decoder.write(_, part)
      text = text .. part
      local ok, value = pcall(sjson.decode, text, options)
      if not ok and value ~= INCOMPLETE then error(value, 0) end
      result = ok and value or nil
      return result
    end
    function decoder.result() return result or error("decode not complete", 2) end
    return decoder
  end
  env.sjson = kit.standIn("sjson", sjson)
end
