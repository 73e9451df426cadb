-- The modules that read a weather sensor: dht, and on the ESP8266 bme280 and bme280_math.

local import = ...
local floor = math.floor
local OK, ERROR_CHECKSUM, ERROR_TIMEOUT = 0, -1, -2
-- In ms: a DHT's answer, and a BME280's measurement.
local ANSWER, MEASUREMENT = 5, 113

local function round(value) return floor(value + 1 / 2) end

local function newDht(kit)
  -- The processor waits while the sensor wakes and answers. `steps` is how many there are in a degree.
  local function reader(wake, steps)
    return function(pin)
      if type(pin) ~= "number" then error("bad argument #1 (number expected)", 2) end
      if pin == 0 and not kit.esp32 then error("dht 0 does not exist", 2) end
      kit.board.spend(wake + ANSWER)
      local reading = kit.world.read("dht", pin)
      if reading.absent then return ERROR_TIMEOUT, -999, -999, 0, 0 end
      local temperature, humidity = round(reading.temperature * steps), round(reading.humidity * steps)
      local function thousandths(count) return round(math.fmod(count, steps) * 1000 / steps) end
      return OK, temperature / steps, humidity / steps, thousandths(temperature), thousandths(humidity)
    end
  end
  local dht = { OK = OK, ERROR_CHECKSUM = ERROR_CHECKSUM, ERROR_TIMEOUT = ERROR_TIMEOUT }
  dht.read11 = reader(18, 1)
  if kit.esp32 then
    dht.read2x = reader(1, 10)
  else
    dht.read, dht.read12, dht.readxx = reader(18, 10), reader(18, 10), reader(1, 10)
  end
  return kit.standIn("dht", dht)
end

-- The barometric formula for the standard atmosphere, and Magnus's for the dew point.
local function atSeaLevel(pressure, metres) return pressure * (1 - metres / 44330) ^ (-5255 / 1000) end
local function altitude(pressure, seaLevel) return 44330 * (1 - (pressure / seaLevel) ^ (1000 / 5255)) end
local function dewPoint(humidity, celsius)
  local gamma = math.log(humidity / 100) + 1767 / 100 * celsius / (2435 / 10 + celsius)
  return 2435 / 10 * gamma / (1767 / 100 - gamma)
end

-- It knows only the calibration that ../devices/i2c.ts gives its BME280.
local function newBme280Math(kit)
  local function method(calculate)
    return function(...) return calculate(select(-2, ...)) end
  end
  local function read(_, registers, metres)
    local function twentyBits(at)
      local high, middle, low = registers:byte(at, at + 2)
      return high * 4096 + middle * 16 + floor(low / 16)
    end
    local pressure = (1048576 - twentyBits(1)) / 500
    local humidity = #registers == 8 and registers:byte(7) + registers:byte(8) / 256 or nil
    local temperature = round((twentyBits(4) - 400000) * 100 / 5120) / 100
    return temperature, pressure, humidity, metres and atSeaLevel(pressure, metres)
  end
  return kit.standIn("bme280_math", {
    setup = function() return {}, { "\160", "\5", "\183" } end, read = read,
    qfe2qnh = method(atSeaLevel), altitude = method(altitude), dewpoint = method(dewPoint),
  })
end

-- In whole numbers: hundredths of a degree or a metre, and thousandths of the rest.
local function newBme280(kit)
  local function sensor() return kit.world.read("bme280", import("portable").BME280_ADDRESS) end
  local bme280 = {}
  function bme280.setup() return not sensor().absent and 2 or nil end
  function bme280.read(metres)
    local reading = sensor()
    if reading.absent then return nil end
    local pressure = round(reading.pressure * 1000)
    local seaLevel = metres and bme280.qfe2qnh(pressure, metres)
    return round(reading.temperature * 100), pressure, round(reading.humidity * 1000), seaLevel
  end
  function bme280.temp() return (bme280.read()) end
  function bme280.baro() return (select(2, bme280.read())), bme280.temp() end
  function bme280.humi() return (select(3, bme280.read())), bme280.temp() end
  function bme280.qfe2qnh(pressure, metres) return round(atSeaLevel(pressure, metres)) end
  function bme280.altitude(pressure, seaLevel) return round(100 * altitude(pressure, seaLevel)) end
  function bme280.dewpoint(humidity, celsius) return round(100 * dewPoint(humidity / 1000, celsius / 100)) end
  function bme280.startreadout(ms, callback)
    kit.board.after(ms == 0 and MEASUREMENT or ms, function() kit.call(callback) end)
  end
  return kit.standIn("bme280", bme280)
end

return function(env, kit)
  env.dht = newDht(kit)
  if not kit.esp32 then env.bme280, env.bme280_math = newBme280(kit), newBme280Math(kit) end
end
