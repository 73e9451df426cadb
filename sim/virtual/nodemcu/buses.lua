-- uart, i2c and spi. A transfer keeps the processor busy for as long as its bits take, less those that a
-- UART can queue.

local import = ...
local portable, check = import("portable"), import("check")
local unpack = table.unpack or unpack
local floor = math.floor

local FIFO = 126

-- Numbers, strings and lists of them.
local function toBytes(...)
  local parts = {}
  for index, item in ipairs({ ... }) do
    if type(item) == "table" then item = toBytes(unpack(item)) end
    if type(item) == "number" then item = string.char(floor(item) % 256) end
    parts[index] = type(item) == "string" and item or ""
  end
  return table.concat(parts)
end

local function newI2c(kit)
  local board, world = kit.board, kit.world
  local pointers, address, registers, written, offset = {}, 0, {}, "", 0
  -- The ESP32's hardware buses queue their commands, and answer in `transfer`.
  local queued, acknowledged = "", true
  local function isQueued(id) return kit.esp32 and id ~= 0 end
  kit.i2cRate = 100000
  local function spend(bytes) board.spend(bytes * 9000 / kit.i2cRate) end

  local function endTransfer()
    if written ~= "" then world.sent("i2c", ("0x%x"):format(address), written) end
    written = ""
  end

  local i2c = {
    SW = 0, HW0 = 1, HW1 = 2, SLOW = 100000, FAST = 400000, FASTPLUS = 1000000, TRANSMITTER = 0, RECEIVER = 1,
    start = endTransfer, stop = endTransfer,
  }
  function i2c.setup(_, _, _, speed)
    -- The ESP8266's stock driver has one speed.
    kit.i2cRate = kit.esp32 and speed or i2c.SLOW
    return kit.i2cRate
  end
  function i2c.address(_, target)
    endTransfer()
    spend(1)
    address, offset, registers = target, 0, portable.registersAt(world, target)
    acknowledged = acknowledged and registers ~= nil
    return registers ~= nil
  end
  function i2c.write(_, ...)
    local data = toBytes(...)
    spend(#data)
    if written == "" then pointers[address] = data:byte() end
    written = written .. data
    return #data
  end
  function i2c.read(id, count)
    spend(count)
    local bytes = {}
    for index = 1, count do
      bytes[index] = registers and portable.byteAt(registers, pointers[address] or 0, offset) or 255
      offset = offset + 1
    end
    if not isQueued(id) then return toBytes(bytes) end
    queued = queued .. toBytes(bytes)
  end
  if kit.esp32 then
    function i2c.transfer(_, callback)
      local data, ack = queued ~= "" and queued or nil, acknowledged
      queued, acknowledged = "", true
      if type(callback) ~= "function" then return data, ack end
      board.after(0, function() kit.call(callback, data, ack) end)
    end
  end
  return kit.standIn("i2c", i2c)
end

local function newSpi(kit)
  -- `rate` is in bits a second.
  local function transfer(bus, rate, data, count)
    kit.board.spend(math.max(#data, count) * 8000 / rate)
    if data ~= "" then kit.world.sent("spi", tostring(bus), data) end
    local pattern = toBytes(kit.world.read("spi").bytes)
    return pattern:rep(math.ceil(count / #pattern)):sub(1, count)
  end

  if kit.esp32 then
    local function newDevice(host, rate)
      local function send(_, what)
        if type(what) == "string" then what = { txdata = what } end
        local data = what.txdata or ""
        return transfer(host, rate, data, what.rxlen or #data)
      end
      return { transfer = send, remove = kit.nothing }
    end
    local function master(host)
      local function device(_, config) return newDevice(host, config.freq or 1000000) end
      return { device = device, close = kit.nothing }
    end
    return kit.standIn("spi", { SPI = 0, HSPI = 1, VSPI = 2, SPI1 = 0, SPI2 = 1, SPI3 = 2, master = master })
  end

  local divider, width, fullDuplex = 8, 8, false
  local spi = {
    MASTER = 1, SLAVE = 0, CPOL_LOW = 0, CPOL_HIGH = 1, CPHA_LOW = 0, CPHA_HIGH = 1,
    DATABITS_8 = 8, HALFDUPLEX = 0, FULLDUPLEX = 1,
  }
  local function rate() return 80000000 / divider * 8 / width end
  function spi.set_clock_div(_, new)
    local old = divider
    divider = new == 0 and 8 or new
    return old
  end
  function spi.setup(id, _, _, _, bits, clockDivider, duplex)
    spi.set_clock_div(id, clockDivider)
    width, fullDuplex = bits, duplex == spi.FULLDUPLEX
    return 1
  end
  function spi.recv(id, count) return transfer(id, rate(), "", count) end
  function spi.send(id, ...)
    local data = toBytes(...)
    local reply, answers = transfer(id, rate(), data, #data), {}
    for index, item in ipairs(fullDuplex and { ... } or {}) do
      local part = reply:sub(1, #toBytes(item))
      reply = reply:sub(#part + 1)
      answers[index] = ({ number = part:byte(), table = { part:byte(1, -1) }, string = part })[type(item)]
    end
    return #data, unpack(answers)
  end
  return kit.standIn("spi", spi)
end

local function newUart(kit)
  local listeners, ports = {}, {}
  local uart = {
    start = kit.nothing, stop = kit.nothing, alt = kit.nothing,
    PARITY_NONE = 0, PARITY_EVEN = 1, PARITY_ODD = 2, STOPBITS_1 = 1, STOPBITS_1_5 = 2, STOPBITS_2 = 3,
  }
  -- `bits` is a character's, and `emptyAt` is when the last that is queued will have gone, in ms.
  local function portOf(id)
    check(id == 0 or id == 1 or id == 2 and kit.esp32, 1, "uart", "no such uart: " .. tostring(id))
    ports[id] = ports[id] or { baud = 115200, bits = 10, emptyAt = 0 }
    return ports[id]
  end
  function uart.setup(id, baud, data, parity, stop)
    local port = portOf(id)
    check(type(baud) == "number" and baud > 0, 2, "setup", "a baud rate expected")
    port.baud, port.bits = baud, 1 + (data or 8) + math.min(parity or 0, 1) + ((stop or 1) + 1) / 2
    return baud
  end

  -- Waits until the last of so many characters fits in the FIFO. Only the ESP32 feeds its watchdog meanwhile.
  function kit.transmit(id, count)
    local port, now = portOf(id), kit.board.now()
    local each = port.bits * 1000 / port.baud
    port.emptyAt = math.max(port.emptyAt, now) + count * each
    local wait = port.emptyAt - now - FIFO * each
    if wait > 0 then kit.board[kit.esp32 and "stall" or "spend"](wait) end
  end
  function uart.write(id, ...)
    local data = toBytes(...)
    portOf(id)
    kit.world.sent("serial", tostring(id), data)
    kit.transmit(id, #data)
  end
  function uart.on(id, event, ending, callback)
    if type(id) == "string" then id, event, ending, callback = 0, id, event, ending end
    if type(ending) == "function" then ending, callback = 0, ending end
    if event == "data" then listeners[tostring(id)] = { ending = ending, callback = callback, held = "" } end
  end
  kit.world.onReceive("serial", function(port, data)
    local listener = listeners[port]
    if not (listener and listener.callback) then return end
    local ending = listener.ending
    listener.held = listener.held .. data
    while listener.held ~= "" do
      local held = listener.held
      local length = ending == 0 and #held or ending
      if type(ending) == "string" then length = held:find(ending, 1, true) end
      if not length or length > #held then return end
      listener.held = held:sub(length + 1)
      kit.call(listener.callback, held:sub(1, length))
    end
  end)
  return kit.standIn("uart", uart)
end

return function(env, kit) env.i2c, env.spi, env.uart = newI2c(kit), newSpi(kit), newUart(kit) end
