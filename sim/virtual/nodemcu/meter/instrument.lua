-- Rewrites Lua so that it adds up what NodeMCU's VM would spend on it. Lines keep their numbers.
--
-- A stretch is code that runs as a whole, and is charged as it starts. The result calls on `__m`, which
-- tally.lua makes.

local import = ...
local tokensOf, library = import("meter/tokens"), import("meter/library")

local function set(words, value, into)
  into = into or {}
  for word in words:gmatch("%S+") do into[word] = value or true end
  return into
end

local ENDS_VALUE = set("name constant ) ] } ...")
local STARTS_STATEMENT = set("name local function if while for repeat do return break goto")
local ENDS_OPERAND = set(", ; ) ] } and or then do else elseif until end")
local IS_ARGUMENTS = set("( { constant")
local PRICES = { constant = "constant", ["["] = "index", ["."] = "field", [":"] = "field", ["="] = "assign" }
set("+ - * & | ~ << >>", "arithmetic", PRICES)
set("/ // %", "divide", PRICES)
set("< > <= >= == ~=", "compare", PRICES)
set("if elseif while until and or not", "branch", PRICES)
PRICES[","], PRICES["#"], PRICES["^"], PRICES["..."] = "comma", "length", "power", "vararg"
PRICES[".."], PRICES["{"], PRICES["function"] = "concat", "table", "closure"

-- In instructions. Of a cheaper operand of `and` or `or`, half is charged whether it runs or not.
local CHEAP_OPERAND = 300

local GUARD = " __m[4]=__m[4]-1 if __m[4]<0 then __m.look() end"

-- The names of a file's own functions, which hide the library's.
local function functionsIn(tokens)
  local names, isHead = {}, false
  for index, token in ipairs(tokens) do
    if isHead and token.kind == "(" then names[tokens[index - 1].text] = true end
    isHead = token.kind == "function" or isHead and token.kind ~= "("
  end
  return names
end

local function chargeFor(stretch, options)
  local price, allocations, part = 0, 0, stretch
  while part do price, allocations, part = price + part.price, allocations + part.allocations, part.tests end
  if price + allocations == 0 and stretch.parent then return "" end
  local amount = ("%.17g"):format(price) .. (allocations > 0 and "+" .. allocations .. "*__m[3]" or "")
  local account, slot = options.account, options.slotOf and options.slotOf(stretch.line)
  if stretch.parent then return (" __m.charge(%d,%s,%s) and "):format(account, slot or "nil", amount) end
  local guard = options.isGuarded and GUARD or ""
  local line = slot and (" __l[%d]=(__l[%d] or 0)+%s"):format(slot, slot, amount) or ""
  return (" __m[%d]=__m[%d]+%s%s;"):format(account, account, amount, line .. guard)
end

-- `options` has `prices`, `rom` (the firmware's globals) and `account`, the index of `__m` to charge.
-- With `slotOf`, which numbers a line, each line is a stretch, and is charged to `__l` too. With `isGuarded`,
-- the code calls `__m.look` now and then.
-- Returns the code, its tokens, and `__c`: a prototype for each function, which lists those inside it.
return function(code, options)
  local tokens, prices, slotOf = tokensOf(code), options.prices, options.slotOf
  local out, stretches, defined = {}, {}, functionsIn(tokens)
  -- A frame is a block or a bracket.
  local frame, prototypes = { scope = {}, depth = 0, prototype = {} }, {}
  local stretch, isAtStart, isStale, declaring, wasValue

  local function emit(text) out[#out + 1] = text end
  local function add(price, allocations, to)
    to = to or stretch
    to.price, to.allocations = to.price + (price and prices[price] or 0), to.allocations + (allocations or 0)
  end
  -- `tests` is a stretch that has no place of its own, and is paid for with this one.
  local function newStretch(line, tests) return { line = line, price = 0, allocations = 0, tests = tests } end
  local function place(new)
    emit("")
    stretch, new.at, stretches[#stretches + 1] = new, #out, new
  end
  local function openBlock(line, tests)
    place(newStretch(line, tests))
    isAtStart, isStale, wasValue = true, false, false
  end
  local function push(kind)
    local scope = setmetatable({}, { __index = frame.scope })
    frame = { kind = kind, outer = frame, scope = scope, depth = frame.depth, before = stretch }
    frame.prototype = frame.outer.prototype
  end
  local function pop()
    local closed = frame
    frame = frame.outer
    emit(closed.suffix)
    return closed
  end

  local function use(token)
    local variable = frame.scope[token.text]
    token.isFirmware = not variable and options.rom[token.text]
    if not variable then return add(token.isFirmware and "rom" or "global") end
    if variable.depth == frame.depth then return end
    add("upvalue")
    if not variable.isCaptured then add("capture", 1, variable.stretch) end
    variable.isCaptured = true
  end

  -- At the bracket after a library function's name. The meter sees the arguments on their way in.
  local function callLibrary(index)
    local name = tokens[index - 1].text
    local entry, isMethod = library[name], tokens[index - 2] and tokens[index - 2].kind == ":"
    -- Any other function of the firmware's costs what the simplest do.
    if not entry then return tokens[index - 3] and tokens[index - 3].isFirmware and add("plain") end
    add(entry.price, entry.allocations)
    if not entry.each or tokens[index].kind ~= "(" then return end
    local first, path = index - 3, ""
    while isMethod and tokens[first].kind == "name" and first > 1 and tokens[first - 1].kind == "." do
      first, path = first - 2, "." .. tokens[first].text .. path
    end
    local subject = isMethod and (tokens[first].kind == "name" and tokens[first].text .. path or '""')
    emit(("__m.%s(%d,%s,%q%s%s"):format(
      isMethod and "method" or "call", options.account, slotOf and slotOf(stretch.line) or "nil", name,
      subject and "," .. subject or "", tokens[index + 1].kind == ")" and "" or ","))
    frame.suffix = ")"
  end

  local on = {}
  on["function"] = function(index, isStatement)
    local name = ""
    while tokens[index + 1].kind ~= "(" do name, index = name .. tokens[index + 1].text, index + 1 end
    if declaring then frame.scope[name] = { depth = frame.depth, stretch = stretch } end
    add(nil, 1)
    push("function")
    frame.scope.self = frame.scope.self or { depth = frame.depth + 1, stretch = stretch }
    frame.depth, frame.isHead, frame.isStatement, declaring = frame.depth + 1, true, isStatement, false
    frame.prototype = {}
    table.insert(frame.outer.prototype, frame.prototype)
    table.insert(prototypes, frame.prototype)
    frame.suffix = (",__c[%d])"):format(#prototypes)
    if isStatement then frame.suffix = " do __m.own(" .. name:gsub(":", ".") .. frame.suffix .. " end " end
    if not isStatement then out[#out] = "__m.own(function" end
  end
  on["("] = function()
    declaring = frame.isHead
    if declaring then stretch = newStretch(0) else push("(") end
  end
  on[")"] = function(index)
    if not frame.isHead then return pop() end
    frame.isHead = false
    add("enter")
    stretch.line = tokens[index + 1].line
    place(stretch)
    isAtStart, isStale, wasValue = true, false, false
  end
  on["{"] = function(index)
    add(nil, tokens[index + 1].kind == "}" and 1 or 2)
    if tokens[index + 1].kind ~= "}" then add("filled") end
    push("{")
  end
  on["["] = function(index)
    if tokens[index + 1].kind == "#" and tokens[index + 3].kind == "+" then add("append") end
    push("[")
  end
  on["]"], on["}"] = pop, pop
  on[".."] = function()
    if not frame.isJoining then add("join", 1) end
    frame.isJoining = true
  end
  on["="] = function() return frame.kind == "{" and add("entry") end
  on["and"] = function(index)
    frame.parent = stretch
    place(newStretch(tokens[index].line))
    stretch.parent = frame.parent
  end
  on["or"] = on["and"]
  on["local"] = function() declaring = true end
  on["if"] = function() push("if") end
  -- No statement can go before an `elseif`, so each later branch pays for its test.
  on["elseif"] = function()
    frame.tests = newStretch(0, frame.tests)
    stretch = frame.tests
  end
  on["then"] = function(index)
    frame.scope = setmetatable({}, getmetatable(frame.scope))
    openBlock(tokens[index + 1].line, frame.tests)
  end
  on["else"] = function(index)
    on["then"](index)
    frame.tests = nil
  end
  on["while"] = function()
    push("while")
    on["elseif"]()
  end
  on["for"] = function()
    push("for")
    declaring = true
  end
  on["in"] = function() frame.kind = "iterate" end
  on["do"] = function(index, isStatement)
    if isStatement then push("do") else openBlock(tokens[index + 1].line, frame.tests) end
    if not isStatement then add(frame.kind == "iterate" and "iterate" or "count") end
    isAtStart = true
  end
  on["repeat"] = function(index)
    push("repeat")
    openBlock(tokens[index + 1].line)
  end
  on["until"] = function()
    pop()
    isStale = true
  end
  on["end"] = function()
    local closed = pop()
    wasValue = closed.kind == "function" and not closed.isStatement
    isAtStart, isStale = not wasValue, closed.kind ~= "do" or isStale
    if closed.kind == "function" then stretch = closed.before end
  end
  on[";"] = function() isAtStart = frame.kind ~= "{" end
  on["break"] = on[";"]
  on["::"] = function() isAtStart, isStale, frame.isInLabel = frame.isInLabel, true, not frame.isInLabel end

  openBlock(tokens[1] and tokens[1].line or 1)
  for index, token in ipairs(tokens) do
    local kind, previous = token.kind, tokens[index - 1] or token
    local isStatement = STARTS_STATEMENT[kind] and (isAtStart or wasValue) and not frame.isLoopHead
    -- A bracket after a function cannot call it, but would call what wraps it.
    if kind == "(" and previous.kind == "end" then emit(";") end
    isStatement = isStatement or kind == "(" and (isAtStart or previous.kind == "end")
    if isStatement or ENDS_OPERAND[kind] then
      stretch, frame.parent, frame.isJoining = frame.parent or stretch, nil, false
    end
    if kind == "end" and frame.kind == "if" and frame.tests then
      emit(" else ")
      openBlock(token.line, frame.tests)
    end
    emit(token.gap)
    if isStatement and (isStale or slotOf and token.line ~= stretch.line) then openBlock(token.line) end
    emit(token.text)
    token.prototype = frame.prototype

    if isStatement or not (kind == "name" or kind == "," or kind == "function") then declaring = false end
    local isCall = wasValue and IS_ARGUMENTS[kind] and not frame.isHead
    if not (declaring or frame.isHead) or kind == "function" then add(PRICES[kind]) end
    if kind == "name" and declaring then
      frame.scope[token.text] = { depth = frame.depth, stretch = stretch }
    elseif kind == "name" and PRICES[previous.kind] ~= "field" and not frame.isHead then
      local isKey = frame.kind == "{" and tokens[index + 1].kind == "="
      if not isKey then use(token) end
    end
    isAtStart, wasValue = false, ENDS_VALUE[kind]
    if on[kind] then on[kind](index, isStatement or previous.kind == "local") end
    if kind == "for" or kind == "while" or kind == "do" then frame.isLoopHead = kind ~= "do" end
    if isCall then add("call") end
    if isCall and not defined[previous.text] then callLibrary(index) end
  end

  for index = #stretches, 1, -1 do
    local each = stretches[index]
    if each.parent and each.allocations == 0 and each.price < CHEAP_OPERAND then
      each.parent.price, each.price = each.parent.price + each.price / 2, 0
    end
  end
  for _, each in ipairs(stretches) do out[each.at] = chargeFor(each, options) end
  return "local __m,__l,__c=... return function(...) " .. table.concat(out) .. "\nend", tokens, prototypes
end
