local boot = dofile("sim/virtual/dstar_sim.lua").boot
local APP = "sim/virtual/fixtures/app.lua"

-- Boots an application with this text.
local function bootCode(code, options)
  local name = os.tmpname()
  local out = assert(io.open(name, "w"))
  out:write(code)
  out:close()
  local ok, app = pcall(boot, name, options)
  os.remove(name)
  return ok and app or error(app, 0)
end

for _, chip in ipairs({ "esp8266", "esp32" }) do
  describe("dstar_sim on an " .. chip, function()
    it("runs an application, with a test's hand on its pins", function()
      local app = boot(APP, { chip = chip })
      app.run(1490)
      app.board.pulse(4)
      app.analog[0] = 1
      app.run(90)
      assert.same({ "alarm" }, app.output)
      assert.same({ log = "xx" }, app.files)
      assert.equal(1, app.board.pin(2))
      assert.equal(40, app.stats("control").completed)
      assert.equal(0, app.stats().dropped)
    end)

    it("takes a script's pins and steps", function()
      local pins = { { pin = 4, every = 100, count = 3 } }
      local app = boot(APP, { chip = chip, pins = pins, steps = { log = 9 } })
      app.run(900)
      assert.equal(3, app.stats("alarm").completed)
      assert.equal(5, app.stats("log").longSteps)
    end)

    it("counts skipped periods and masked edges as lost", function()
      local app = boot(APP, { chip = chip, steps = { log = 100 } })
      app.board.storm(4, 1000, 50)
      app.run(990)
      local control, alarm = app.stats("control"), app.stats("alarm")
      assert.same({ 25, 25 - control.completed }, { control.asked, control.lost })
      assert.is_true(control.skipped > 0 and alarm.masked > 0)
      assert.equal(50, alarm.asked)
      assert.equal(control.lost + alarm.lost + app.stats("log").lost, app.stats().lost)
    end)

    it("keeps the application away from the host's globals and files", function()
      local app = bootCode("leak = (io or file).open('README.md') or os or 'nothing'", { chip = chip })
      assert.equal("nothing", app.globals.leak)
      assert.is_nil(rawget(_G, "leak"))
    end)

    it("names a module with no stand-in, and takes one from the test", function()
      local code = "\npcall(function() return coap.Client end)"
      assert.error_matches(function() bootCode(code, { chip = chip }) end,
        "line 2: at 0 ms, the virtual board has no stand%-in for coap.Client")
      local app = bootCode("print(coap.Client)", { chip = chip, globals = { coap = { Client = 7 } } })
      assert.same({ "7" }, app.output)
    end)
  end)
end

describe("dstar_sim's stand-ins", function()
  it("read and write files as the ESP8266 does", function()
    local app = bootCode([[
      file.open("a", "w") file.writeline("one") file.write("two") file.close()
      local f = file.open("a")
      print(f:readline(), f:read(2), f:read(), f:read(), f:seek("set", 1), f:read("e"), file.list().a)
      print(file.rename("a", "b"), file.exists("a"), file.getcontents("b"), (file.open("a")))]])
    assert.same({ "one\n\ttw\to\tnil\t1\tne\t7", "true\tfalse\tone\ntwo\tnil" }, app.output)
  end)

  it("read files as the ESP32 does", function()
    local code = [[
      for line in io.lines("a") do print(line) end
      print(io.open("a"):read("a"), file.open)]]
    local app = bootCode(code, { chip = "esp32", files = { a = "1\n\n2" } })
    assert.same({ "1", "", "2", "1\n\n2\tnil" }, app.output)
  end)

  it("do bit operations on 32 bits", function()
    local bit = bootCode("").globals.bit
    assert.same({ 8, 15, 6, -1, -2147483648, 15, -4, 13, 4 }, {
      bit.band(12, 10), bit.bor(12, 2, 1), bit.bxor(12, 10), bit.bnot(0), bit.lshift(3, 31),
      bit.rshift(-1, 28), bit.arshift(-16, 2), bit.set(1, 2, 3), bit.clear(7, 0, 1),
    })
  end)
end)
