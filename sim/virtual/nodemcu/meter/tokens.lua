-- Splits Lua that is known to compile into tokens: { text, kind, line, gap }. `kind` is "name", "constant",
-- or else the text. `gap` is the space and comments before it, so that lines keep their numbers.

local KINDS = { ["nil"] = "constant", ["true"] = "constant", ["false"] = "constant" }
local WORDS = [[and break do else elseif end for function goto if in local not or repeat return then until
  while .. ... == ~= <= >= << >> // ::]]
for word in WORDS:gmatch("%S+") do KINDS[word] = word end

-- Each of these gives the position after what starts at `at`, if it does.

local function afterLongString(code, at)
  local level = code:match("^%[(=*)%[", at)
  return level and select(2, code:find("]" .. level .. "]", at, true)) + 1
end

local function afterGap(code, at)
  at = code:match("^%s*()", at)
  if not code:find("^%-%-", at) then return at end
  return afterGap(code, afterLongString(code, at + 2) or code:match("^[^\r\n]*()", at))
end

local function afterConstant(code, at)
  local quote = code:match("^[\"']", at)
  while quote do
    at = code:find("[\\" .. quote .. "]", at + 1) + 1
    if code:sub(at - 1, at - 1) == quote then return at end
  end
  local exponent = code:find("^0[xX]", at) and "[pP]" or "[eE]"
  return code:match("^%.?%d[%w.]*" .. exponent .. "[+-]%d+()", at) or code:match("^%.?%d[%w.]*()", at)
    or afterLongString(code, at)
end

return function(code)
  local tokens, line, from = {}, 1, 1
  while true do
    local at = afterGap(code, from)
    if at > #code then return tokens end
    local name, constant = code:match("^[%a_][%w_]*()", at), afterConstant(code, at)
    local after = name or constant
      or KINDS[code:sub(at, at + 2)] and at + 3 or KINDS[code:sub(at, at + 1)] and at + 2 or at + 1
    local text = code:sub(at, after - 1)
    line = line + select(2, code:sub(from, after - 1):gsub("\n", ""))
    local kind = KINDS[text] or name and "name" or constant and "constant" or text
    tokens[#tokens + 1], from = { text = text, kind = kind, line = line, gap = code:sub(from, at - 1) }, after
  end
end
