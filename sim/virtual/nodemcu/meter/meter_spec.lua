local play = dofile("sim/virtual/nodemcu/fixtures/play.lua")
local boot = dofile("sim/virtual/dstar_sim.lua").boot

local SUM = "local sum = 0 for index = 1, 10000 do sum = sum + index end"
local TASK = "local s = require('dstar').create() s.every(s.task({ name = 'work', cost = 1, run = function()"

-- Milliseconds, in a timer's callback.
local function timeOf(code, options, before)
  local app = play(("%s later(10, function() time = took(function() %s end) end)"):format(before or "", code),
    20, options)
  return app.globals.time
end

local function assertRatio(expected, actual) assert.near(expected, actual, expected / 20) end

describe("metered Lua", function()
  local PROGRAMS = {
    "local a, b = false, nil return a and 1 or b or #('x'):rep(3) .. 'y'",
    "local t = { n = 0 } function t:add(...) self.n = self.n + select('#', ...) return self end\n"
      .. "return t:add(1, nil):add 'x':add { 1 }.n",
    "local n = 0 repeat local stop = n > 2 n = n + 1 until stop while true do break end return n",
    "local f = function() return 2 end\n;(function() f = 3 end)() return f -- the end",
    "local r = '' for n = 1, 3 do if n == 1 then r = 'a' elseif n == 2 then r = r .. 'b' end end return r",
    "return [==[ ]] end ]==] .. '\\'' --[[if\n]] .. 1e+1 .. 0x10 .. table.concat({ ('ab'):match('(a)(b)') })",
    "local function loop(n) if n == 0 then return 'done' end return loop(n - 1) end return loop(30000)",
    "\n\nreturn select(2, pcall(function()\nerror('here') end))",
    "local n = 0 ::a:: ::b:: n = n + 1 if n < 3 then goto b end return n // 2 | 4",
  }
  it("gives the results and line numbers that plain Lua does", function()
    local load, metered = loadstring or load, boot("app.lua", { program = { code = "" } }).globals.loadstring
    for _, code in ipairs(PROGRAMS) do
      local plain = load(code, "=test")
      assert.equal(plain and plain(), plain and metered(code, "=test")())
      assert.equal(not plain, not metered(code, "=test"))
    end
  end)

  it("takes time in proportion to the work, and to the board's speed", function()
    local time = timeOf(SUM)
    assert.is_true(time > 10 and time < 100)
    assertRatio(2 * time, timeOf(SUM .. " " .. SUM))
    assertRatio(time / 4, timeOf(SUM, { speed = 4 }))
    assertRatio(time * 3, timeOf(SUM, { slowdown = 3 }))
    assertRatio(time / 2, timeOf(SUM, {}, "node.setcpufreq(160)"))
    assert.equal(0, timeOf(SUM, { overhead = 0 }))
  end)

  it("charges only the branch and the operand that run", function()
    local slow = "local function slow() " .. SUM .. " end"
    assert.is_true(timeOf("if not slow then slow() end return slow or slow() .. slow()", {}, slow) < 1)
  end)

  it("charges an ESP8266 a collection for each allocation, until it is told not to", function()
    local code = "for _ = 1, 100 do local record = {} end"
    assert.is_true(timeOf(code) > 20 * timeOf(code, {}, "node.egc.setmode(node.egc.ON_ALLOC_FAILURE)"))
    local whenScarce = "node.egc.setmode(node.egc.ON_MEM_LIMIT, -8000)"
    assert.is_true(timeOf(code, { memory = 8 }, whenScarce) > 20 * timeOf(code, {}, whenScarce))
  end)

  it("is spared that once it has a scheduler", function()
    local code = "for _ = 1, 100 do local record = {} end"
    assert.is_true(timeOf(code) > 20 * timeOf(code, {}, "require('dstar').create()"))
  end)

  it("lengthens a step beyond its cost, and names the costly line", function()
    local app = play(TASK .. "\nlocal a = 1\n" .. SUM .. "\nend }), 200)", 1000)
    local line = app.readings().lines.work[1]
    assert.same({ "app.lua", 3 }, { line.file, line.line })
    assertRatio(timeOf(SUM), line.time / 1000)
    assertRatio(timeOf(SUM), app.stats("work").longestStep)
  end)

  it("counts the scheduler's own time apart", function()
    local readings = play(TASK .. " end }), 20)", 1000).readings()
    assert.is_true(readings.scheduler > 5000)
    assertRatio(readings.busy, readings.scheduler + 51 * 1000)
  end)

  it("stops an endless loop that catches errors", function()
    local code = "while true do pcall(function() while true do end end) end"
    assert.error_matches(function() play(code, 1, { overhead = 0 }) end, "line 1: .* endless loop")
  end)
end)

-- What bench/lua-meter/fixtures/heap.lua prints on NodeMCU's own 32-bit VMs.
local WEIGHTS = {
  esp8266 = { 19084, 12320, 7200, 10038, 9168, 8864, 5631 },
  esp32 = { 14304, 8224, 5152, 9574, 6712, 5336, 5538 },
}

for chip, weights in pairs(WEIGHTS) do
  describe("an " .. chip .. "'s heap", function()
    local options = { chip = chip, memory = 100 }

    it("is within 15% of what the real VM counts", function()
      local output = boot("bench/lua-meter/fixtures/heap.lua", options).output
      for index, bytes in ipairs(weights) do assert.near(bytes, tonumber(output[index]), 0.15 * bytes) end
    end)

    it("is what node.heap() gives, and is freed", function()
      local app = play("a = node.heap() text = ('x'):rep(9000) b = node.heap() text = nil c = node.heap()", 1,
        options)
      local globals, memory = app.globals, app.readings().memory
      assertRatio(9000, globals.a - globals.b)
      assert.near(globals.a, globals.c, 200)
      assert.near(memory.limit - globals.c, memory.rest, 500)
      assert.same({ 102400, 102400 - globals.b }, { memory.limit, memory.peak })
    end)

    it("runs out when a leak's growth said that it would", function()
      local leak = "local n = 0 every(100, function() n = n + 1 log = { log, ('x'):rep(400) .. n } end)"
      local growth = play(leak, 8000, options).readings().memory.growth
      assert.near(5000, growth.perSecond, 200)
      local incidents = play(leak, 25000, options).incidents
      assertRatio(growth.fullAt / 1000, tonumber(incidents[1]:match("^memory@(%d+)")))
    end)

    it("does not grow with a bounded queue, or a scheduler's jobs", function()
      local queue = "table.insert(queue, { 1 }) if #queue > 20 then table.remove(queue, 1) end"
      local app = play("queue = {} " .. TASK .. queue .. " end }), 100)", 30000, options)
      assert.is_nil(app.readings().memory.growth)
    end)

    it("runs out inside one callback, whatever is caught", function()
      for _, code in ipairs({
        "local list = {} for index = 1, 1e5 do list[index] = index end",
        "local text = ('x'):rep(2e5)\nprint(#text)",
        "text = 'x' for _ = 1, 18 do text = text .. text end",
      }) do
        local app = play("later(500, function() pcall(function() " .. code .. " end) end)", 3000, options)
        assert.matches("^memory@%d+ not enough memory", app.incidents[1])
        assert.same({}, app.output)
      end
    end)
  end)
end

describe("the heap", function()
  local function restOf(code, chip) return play(code, 1, { chip = chip }).readings().memory.rest end

  it("holds the scheduler's code on an ESP32, and not on an ESP8266, where that is in LFS", function()
    local code = "s = require('dstar').create()"
    assert.is_true(restOf(code, "esp32") > 2 * restOf(code, "esp8266"))
  end)

  it("holds a method's code and variables, and a byte for each of a strip's", function()
    assertRatio(9000, restOf("local text = ('x'):rep(8500) M = {} function M:get() return text end"))
    assertRatio(9000, restOf("strip = ws2812.newBuffer(2950, 3)"))
  end)

  it("fails a test by running out", function()
    local code = "text = ('x'):rep(50000)"
    assert.error_matches(function() boot("app.lua", { program = { code = code } }) end, "not enough memory")
  end)
end)
