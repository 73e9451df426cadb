-- What blocks a NodeMCU, restarts it, or puts it to sleep.
local play = dofile("sim/virtual/nodemcu/fixtures/play.lua")

-- Code takes no time on these boards.
local ESP8266, ESP32 = { overhead = 0 }, { overhead = 0, chip = "esp32" }

local function timeOf(code, options)
  local app = play("later(10, function() time = took(function() " .. code .. " end) end)", 20, options)
  return app.globals.time
end

describe("NodeMCU's serial output", function()
  it("blocks once the FIFO is full, at the port's own rate", function()
    assert.equal(0, timeOf("uart.write(0, ('x'):rep(126))", ESP8266))
    assert.near(1000, timeOf("uart.setup(1, 9600, 8, 0, 1) uart.write(1, ('x'):rep(1086))", ESP8266), 1)
    assert.near(100, timeOf("for _ = 1, 18 do print(('x'):rep(69)) end", ESP8266), 1)
    assert.near(100, timeOf("io.write(('x'):rep(1278))", ESP32), 1)
  end)
end)

describe("NodeMCU's buses", function()
  it("keep to an ESP8266's one I2C speed, and to the width of an SPI word", function()
    assert.near(9, timeOf("i2c.setup(0, 1, 2, i2c.FAST) i2c.write(0, ('x'):rep(100))", ESP8266), 0.01)
    assert.near(16, timeOf("spi.setup(1, 1, 0, 0, 16, 80) spi.send(1, ('x'):rep(1000))", ESP8266), 0.01)
  end)

  it("refuse a duty that is out of range", function()
    assert.error_matches(function() play("pwm.setduty(1, 1024)", 1) end, "wrong arg range")
  end)
end)

describe("an ESP8266's network", function()
  it("refuses more than its TCP buffer holds, until that has been sent", function()
    local app = play([[local socket, text = net.createConnection(), ("x"):rep(2000)
      local function send() print(pcall(socket.send, socket, text)) end
      socket:on("connection", function() send() send() later(500, send) end)
      socket:connect(80, "host")]], 2000)
    assert.same({ "true", "false\tout of memory", "true" }, app.output)
  end)

  it("limits MQTT messages both ways, and a page", function()
    local app = play([[local client = mqtt.Client("id", 60)
      client:on("overflow", function(_, _, text) print(#text) end)
      client:connect("host", 1883, function()
        client:subscribe("t", 0, function()
          print(client:publish("t", ("x"):rep(1500), 0, 0), client:publish("t", ("x"):rep(1400), 0, 0))
        end)
      end)
      later(1000, function() http.get("http://host/long", nil, print) end)]],
      2000, { replies = { long = { body = ("x"):rep(9000) } } })
    assert.same({ "false\ttrue", "1023", "-1" }, app.output)
  end)
end)

describe("NodeMCU's files", function()
  it("take time to write, and more once sectors must be erased", function()
    local save = "local f = io.open('a', 'w') f:write(('x'):rep(4096)) f:close()"
    local fresh = timeOf(save, ESP32)
    assert.near(14, fresh, 1)
    local worn = timeOf(("for _ = 1, 200 do %s end"):format(save), ESP32)
    assert.near(200 * fresh + 124 * 45, worn, 45)
  end)

  it("fill the file system", function()
    local app = play([[every(1000, function()
      local log = io.open("log", "a") print(not log:write(("x"):rep(100000)), (file.fsinfo())) log:close()
    end)]], 5500, ESP32)
    assert.same({ "false\t14000", "true\t14000" }, { app.output[4], app.output[5] })
    assert.same({ "storage@5000 no room for 100000 more bytes of log" }, app.incidents)
  end)

  it("are open four at a time, unless they are let go", function()
    local app = play([[for _ = 1, 9 do assert(file.open("a", "w")) end
      kept = {} for n = 1, 5 do kept[n] = file.open("f" .. n, "w") end]], 1)
    assert.equal(4, #app.globals.kept)
  end)
end)

describe("NodeMCU's watchdogs", function()
  local LOOP = "later(100, function()\nwhile true do end end)"

  it("restart a board whose callback computes for too long, and name the line", function()
    assert.same({ "watchdog@3300 watchdog: not fed for 3200 ms, at app.lua, line 2" },
      play(LOOP, 3500, { speed = 0.1 }).incidents)
    assert.matches("^watchdog@5100 ", play(LOOP, 5200, { speed = 0.1, chip = "esp32" }).incidents[1])
  end)

  it("count even when that callback outlasts the run", function()
    assert.matches("^watchdog@3300 ", play(LOOP, 200, { speed = 0.1, stopAt = 200 }).incidents[1])
  end)

  it("spare one that feeds them", function()
    local code = "later(100, function() for _ = 1, 9 do tmr.wdclr() for _ = 1, 50000 do end end end)"
    local app = play(code, 200, { speed = 0.1 })
    assert.is_true(app.board.now() > 5000)
    assert.same({}, app.incidents)
  end)

  it("include tmr.softwd, which must be renewed", function()
    local app = play("print(node.bootreason()) tmr.softwd(2)", 4000, ESP8266)
    assert.same({ "1\t0", "2\t3" }, app.output)
    assert.same({}, play("every(1000, function() tmr.softwd(2) end)", 9000).incidents)
  end)

  for _, chip in ipairs({ "esp8266", "esp32" }) do
    it("include a task's own, on an " .. chip, function()
      local app = play([[local s = require("dstar").create() print("boot")
        s.release(s.task({ name = "once", deadline = 500, watchdog = 2000, run = function() end }))]],
        3500, { chip = chip })
      assert.matches("^watchdog@2%d%d%d .*once", app.incidents[1])
      assert.same({ "boot", "boot" }, { app.output[1], app.output[3] })
      assert.equal(2, app.stats("once").completed)
    end)
  end
end)

describe("an ESP32's edges", function()
  it("are an incident if the queue is full", function()
    local app = play([[gpio.trig(4, gpio.INTR_UP, print)
      later(10, function() for _ = 1, 25 do node.task.post(0, print) end for _ = 1, 1e5 do end end)]],
      200, { chip = "esp32", pins = { { pin = 4, at = 20 } } })
    assert.same({ "edges@20 on pin 4" }, app.incidents)
  end)
end)

describe("NodeMCU's deep sleep", function()
  local COUNT = [[rtcmem.write32(0, rtcmem.read32(0) + 1)
    print(rtcmem.read32(0), lost, select(2, node.bootreason())) lost = true ]]

  it("ends in a boot that RTC memory and files survive, and variables and timers do not", function()
    local app = play(COUNT .. [[file.putcontents("a", (file.getcontents("a") or "") .. "x")
      later(900, print) later(700, function() node.dsleep(9e6) end)]], 20500, ESP8266)
    assert.same({ "1\tnil\t0", "2\tnil\t5", "3\tnil\t5" }, app.output)
    assert.same({ "xxx", 18000000 }, { app.files.a, app.readings().asleep })
  end)

  it("keeps the date only through rtctime.dsleep", function()
    local code = "print((rtctime.get())) rtctime.set(1000) %s.dsleep(5e6)"
    assert.same({ "0", "1005" }, play(code:format("rtctime"), 6000, ESP8266).output)
    assert.same({ "0", "0" }, play(code:format("node"), 6000, ESP8266).output)
  end)

  it("ends at a pin's level on an ESP32, and the call does not return", function()
    local pins = { { pin = 4, at = 5000, width = 100 } }
    local app = play(COUNT .. "pcall(node.dsleep, { gpio = 4, level = 1 })\nprint('on')", 9000,
      { chip = "esp32", pins = pins })
    assert.same({ "1\tnil\t8", "2\tnil\t12" }, app.output)
  end)
end)

describe("NodeMCU's light sleep", function()
  it("holds an ESP8266's timers until its pin wakes it", function()
    local app = play([[later(100, function() print("timer", tmr.time()) end)
      node.sleep({ wake_pin = 5, int_type = node.INT_UP, resume_cb = function() print("awake") end })]],
      9000, { pins = { { pin = 5, at = 4000 } } })
    assert.same({ "awake", "timer\t4" }, app.output)
    assert.near(4e6, app.readings().asleep, 10000)
  end)

  it("blocks an ESP32, whose watchdog it does not upset", function()
    local app = play("later(10, function() time = took(function() print(node.sleep({ secs = 60 })) end) end)",
      20, ESP32)
    assert.same({ 60000, { "4" }, {} }, { app.globals.time, app.output, app.incidents })
  end)

  it("ends with the run, in a loop that never returns", function()
    local code = "while true do print('up') node.sleep({ secs = 2 }) end"
    local app = play(code, 1, { chip = "esp32", stopAt = 5000 })
    assert.same({ 3, {} }, { #app.output, app.incidents })
  end)
end)
