local boot = dofile("sim/virtual/dstar_sim.lua").boot

-- Runs this text for 30 s. Its `note` records its arguments and the time, to the nearest 10 ms below.
local function run(code, options)
  local log, app = {}, nil
  options = options or {}
  options.program, options.overhead, options.globals = { code = code }, 0, {}
  function options.globals.note(...)
    local words = {}
    for index = 1, select("#", ...) do
      local word = select(index, ...)
      words[index] = type(word) == "number" and ("%.10g"):format(word) or tostring(word)
    end
    table.insert(log, table.concat(words, " ") .. "@" .. math.floor(app and app.board.now() / 10 or 0) * 10)
  end
  app = boot("app.lua", options)
  app.run(30000)
  local sent = {}
  for index, message in ipairs(app.sent) do
    sent[index] = table.concat({ message.via, message.to, message.text, message.lost and "lost" or nil }, "|")
  end
  return log, sent
end

local function outage(state, at, length) return { { at = at, ["for"] = length, state = state } } end
local LATER = "local function later(ms, action) tmr.create():alarm(ms, 0, action) end "

describe("NodeMCU's sensors", function()
  it("have a DS18B20 that reads 85 °C until it has converted", function()
    local log = run(LATER .. [[
      ow.setup(3)
      local first, second = ow.search(3), ow.search(3)
      note(first:byte(), ow.crc8(second), ow.search(3))
      local function read()
        ow.reset(3) ow.select(3, second) ow.write(3, 0xbe)
        local data = ow.read_bytes(3, 9)
        note(data:byte(1) + data:byte(2) * 256, ow.crc8(data))
      end
      ow.reset(3) ow.skip(3) ow.write(3, 0x44)
      later(700, read) later(750, read)
      later(2000, function() note(ow.reset(3)) end)]], {
      sensors = {
        { type = "ds18b20", pin = 3, probe = 1, temperature = -10.125 },
        { type = "ds18b20", at = 1000, absent = true },
        { type = "ds18b20", at = 1000, probe = 1, absent = true },
      },
    })
    assert.same({ "40 0 nil@0", "1360 0@740", "65374 0@790", "0@2030" }, log)
  end)

  it("have a DHT that blocks, and a BME280", function()
    local log = run(LATER .. [[
      later(10, function() note(dht.read(1)) note(dht.read11(1)) note((dht.readxx(2))) end)
      note(bme280.read())
      i2c.start(0) i2c.address(0, 0x76, 0) i2c.write(0, 0xf7) i2c.start(0) i2c.address(0, 0x76, 1)
      note(bme280_math.read(nil, i2c.read(0, 8)))]], {
      sensors = {
        { type = "dht", pin = 1, temperature = -4.2 }, { type = "dht", pin = 2, absent = true },
        { type = "bme280", temperature = 5.25, pressure = 990 },
      },
    })
    assert.same({
      "525 990000 50000 nil@0", "5.25 990 50 nil@0", "0 -4.2 50 -200 0@30", "0 -4 50 0 0@50", "-2@60",
    }, log)
  end)

  it("answer on I2C, SPI and a serial port", function()
    local log, sent = run([[
      note(i2c.address(0, 0x49, 0), i2c.address(0, 0x48, 0), i2c.write(0, 65, "b", { 99 }), i2c.read(0, 2))
      i2c.stop(0)
      spi.setup(1, spi.MASTER, 0, 0, 8, 8, spi.FULLDUPLEX)
      note(spi.send(1, 65, "bc"))
      uart.on("data", "\n", note)]], {
      sensors = {
        { type = "i2c", address = 0x48, registers = { ["0x41"] = { 104, 105 } } },
        { type = "i2c", address = 0x49, absent = true }, { type = "spi", bytes = { 120, 121 } },
      },
      received = {
        { at = 10, via = "serial", to = 0, text = "a\nb" }, { at = 20, via = "serial", to = 0, text = "\n" },
      },
    })
    assert.same({ "false true 3 hi@0", "3 120 yx@0", "a\n@10", "b\n@20" }, log)
    assert.same({ "i2c|0x48|Abc", "spi|1|Abc" }, sent)
  end)
end)

describe("NodeMCU's libraries", function()
  it("work on pixels", function()
    local _, sent = run([[
      local strip = ws2812.newBuffer(3, 3):fill(100, 102, 104):set(1, "abc"):set(2, { 120, 121, 122 })
      strip:shift(1, ws2812.SHIFT_CIRCULAR)
      ws2812.write({ pin = 5, data = strip:sub(1, 2) .. strip:sub(-1) })
      strip:fade(2)
      ws2812.write({ pin = 5, data = strip:mix(512, strip):sub(1, 1) })]], { chip = "esp32" })
    assert.same({ "leds|5|dfhabcxyz", "leds|5|dfh" }, sent)
  end)

  it("convert colours and text", function()
    local log = run([[
      note(color_utils.hsv2grb(130, 200, 100))
      note(encoder.toBase64("light w"), encoder.fromBase64("bGlnaHQgd28="), encoder.toHex("\0z"))]])
    assert.same({ "100 21 34@0", "bGlnaHQgdw== light wo 007a@0" }, log)
  end)

  it("write and read JSON", function()
    local text = [[{"a":[1,2.5,null,false],"b":"é\n\"/","c":[]}]]
    local log = run([[
      local text = ]] .. ("%q"):format(text) .. [[
      note(sjson.encode(sjson.decode(text)) == text, sjson.decode(' ["\\u00e9"] ')[1])
      for _, bad in ipairs({ "", "5", '{"a":', '["a', "[1,]", "[1] x", "{a:1}" }) do
        assert(not pcall(sjson.decode, bad))
      end
      local decoder = sjson.decoder()
      note(decoder:write("[10, 1"), decoder:write("1]")[2])]])
    assert.same({ "true é@0", "nil 11@0" }, log)
  end)

  it("know the calendar, and get the date from SNTP", function()
    local log = run([[
      local day = rtctime.epoch2cal(1709251199)
      note(day.year, day.mon, day.day, day.hour, day.yday, day.wday, (rtctime.get()))
      sntp.sync(nil, function() note((rtctime.get())) end)]])
    assert.same({ "2024 2 29 23 60 5 0@0", "1735689600@50" }, log)
    log = run(LATER .. "time.initntp() later(2000, function() note(time.cal2epoch(time.getlocal())) end)",
      { chip = "esp32" })
    assert.same({ "1735689602@2000" }, log)
  end)
end)

describe("NodeMCU's network", function()
  it("comes back by itself on the ESP8266, and only when asked on the ESP32", function()
    local network = outage("down", 2000, 8000)
    assert.same({ "192.0.2.2@1000", "200 3@2000", "192.0.2.2@11000" }, (run([[
      wifi.sta.config({ ssid = "home", got_ip_cb = function(info) note(info.IP) end,
        disconnect_cb = function(info) note(info.reason, wifi.sta.status()) end })]], { network = network })))
    assert.same({ "got_ip@1000", "200@2000", "got_ip@21000" }, (run(LATER .. [[
      wifi.sta.on("got_ip", function(event) note(event) end)
      wifi.sta.on("disconnected", function(_, info) note(info.reason) end)
      wifi.sta.on("start", wifi.sta.connect) wifi.start()
      later(20000, wifi.sta.connect)]], { network = network, chip = "esp32" })))
  end)

  local MQTT = LATER .. [[
    local client = mqtt.Client("id", 60)
    client:on("message", function(_, ...) note(...) end)
    client:on("offline", function() note("offline") end)
    client:connect("broker", 1883, function()
      client:subscribe("a/+", 0)
      client:publish("t", "one", 1, 0, function() note("ack") end)
    end)
    later(1000, function() client:publish("t", "two", 1, 0) end)
    later(3000, function() note(pcall(client.publish, client, "t", "three", 1, 0)) end)]]
  local received = {
    { at = 500, via = "mqtt", to = "a/b", text = "on" }, { at = 500, via = "mqtt", to = "a/b/c" },
  }

  it("keeps an ESP8266's MQTT callback, and throws when offline", function()
    local log, sent = run(MQTT, { received = received, network = outage("down", 2000) })
    assert.same({ "ack@150", "a/b on@500", "ack@1050", "offline@2000", "false not connected@3000" }, log)
    assert.same({ "mqtt|t|one", "mqtt|t|two", "mqtt|t|three|lost" }, sent)
  end)

  it("uses an ESP32's MQTT callback once, and returns false when offline", function()
    local log = run(MQTT, { received = received, network = outage("refusing", 2000), chip = "esp32" })
    assert.same({ "ack@150", "a/b on@500", "offline@2000", "true false@3000" }, log)
  end)

  it("never acknowledges what a silent network lost", function()
    local log, sent = run(MQTT, { network = outage("silent", 900, 1000) })
    assert.same({ "ack@150", "true true@3000", "ack@3050", "offline@11000" }, log)
    assert.same({ "mqtt|t|one", "mqtt|t|two|lost", "mqtt|t|three" }, sent)
  end)

  it("answers HTTP, with one callback on the ESP8266, and blocking on the ESP32", function()
    local options = { replies = { ["/a"] = { status = 201, body = "A" } }, network = outage("down", 1000) }
    local log, sent = run(LATER .. [[
      http.post("http://h/a", nil, "x", function() note("replaced") end)
      http.get("http://h/b", nil, function(status, body) note(status, body) end)
      later(2000, function() http.get("http://h/c", nil, note) end)]], options)
    assert.same({ "201 A@100", "-1@2050" }, log)
    assert.same({ "http|POST http://h/a|x", "http|GET http://h/b|", "http|GET http://h/c||lost" }, sent)
    log = run(LATER .. 'later(10, function() note((http.get("http://h/"))) end)', { chip = "esp32" })
    assert.same({ "200@110" }, log)
  end)

  it("has sockets, which reach a web server if they speak HTTP", function()
    local log, sent = run(LATER .. [[
      local function talk(port, text)
        local socket = net.createConnection()
        socket:on("connection", function() socket:send(text) end)
        socket:on("receive", function(_, data) note(data:match("%S*$")) end)
        socket:on("disconnection", function(_, code) note(code) end)
        socket:connect(port, "h")
      end
      talk(80, "GET /x HTTP/1.1\r\n\r\n")
      later(500, function() talk(7, "ping") net.createUDPSocket():send(9, "192.0.2.9", "u") end)]],
      { replies = { ["h:7"] = { body = "pong" } }, network = outage("down", 1000) })
    assert.same({ "{}@100", "0@100", "pong@600", "-9@1000" }, log)
    assert.same({ "http|GET http://h/x|", "udp|192.0.2.9:9|u", "tcp|h:7|ping" }, sent)
  end)

  it("delivers to an open socket, though an earlier one to that address has closed", function()
    local log = run(LATER .. [[
      local old, new = net.createConnection(), net.createConnection()
      new:on("receive", function(_, data) note(data) end)
      old:connect(7, "h")
      new:connect(7, "h")
      later(500, function() old:close() end)]],
      { received = { { at = 1000, via = "tcp", to = "h:7", text = "news" } } })
    assert.same({ "news@1000" }, log)
  end)
end)
