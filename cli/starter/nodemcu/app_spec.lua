package.path = "node_modules/dstar-scheduler/sim/virtual/?.lua;" .. package.path
local sim = require("dstar_sim")

for chip, button in pairs({ esp8266 = 3, esp32 = 0 }) do
  describe("on an " .. chip, function()
    it("one press gives one report", function()
      local app = sim.boot("app.lua", { chip = chip, pins = { { pin = button, at = 1000 } } })
      app.run(5000)
      assert.same({ "report done" }, app.output)
    end)

    it("a burst of presses costs reports, and no blinks", function()
      local burst = { pin = button, at = 1000, every = 80, count = 20 }
      local app = sim.boot("app.lua", { chip = chip, pins = { burst } })
      app.run(4990)
      assert.is_true(app.stats("report").lost > 0)
      assert.equal(0, app.stats("blink").lost)
    end)
  end)
end
