-- What lies outside a virtual board: sensors, a network, and whoever sends to it. ../surroundings.ts is its
-- twin, and ../scene.ts describes `scene`.

local import = ...
local unpack = table.unpack or unpack

local ROOM = { temperature = 21, humidity = 50, pressure = 101325 / 100, registers = {}, bytes = { 0 } }
local BME280_ADDRESS = 0x76

local function keyOf(kind, place, probe)
  return ("%s %d %d"):format(kind, tonumber(place) or -1, probe or 0)
end

local function merge(...)
  local result = {}
  for index = 1, select("#", ...) do
    for key, value in pairs(select(index, ...) or {}) do result[key] = value end
  end
  return result
end

-- `onSent` gets a message's via, address, bytes and whether it was lost, and `onState` the network's state.
return function(board, scene, onSent, onState)
  local network = import("network")(board, scene.replies or {}, onState)
  local world = { network = network, sent = onSent, BME280_ADDRESS = BME280_ADDRESS }
  -- `names` lists each sensor's key and name, in the script's order.
  local sensors, receivers, names, wasRead = {}, {}, {}, {}

  function world.sense(event)
    local place = event.pin or event.address or event.type == "bme280" and BME280_ADDRESS or nil
    if place and not tonumber(place) then
      error("the script's pin " .. place .. " is not the number of a pin on this chip", 0)
    end
    local key = keyOf(event.type, place, event.probe)
    local where = place and (event.pin and " on pin %d" or " at 0x%x"):format(tonumber(place)) or ""
    if not sensors[key] then table.insert(names, { key, event.type .. where }) end
    local before = sensors[key] or {}
    sensors[key] = merge(before, event, { registers = merge(before.registers, event.registers) })
  end

  function world.has(kind, place, probe)
    return (sensors[keyOf(kind, place, probe)] or sensors[keyOf(kind, nil, probe)]) ~= nil
  end

  function world.read(kind, place, probe)
    local any, own = keyOf(kind, nil, probe), keyOf(kind, place, probe)
    wasRead[any], wasRead[own] = true, true
    return merge(ROOM, sensors[any], sensors[own])
  end

  function world.eachUnread(visit)
    for _, entry in ipairs(names) do
      if not wasRead[entry[1]] then visit(entry[2]) end
    end
  end

  function world.onReceive(via, receiver)
    receivers[via] = receivers[via] or {}
    table.insert(receivers[via], receiver)
  end

  function world.receive(message)
    if message.via ~= "serial" and not network.works() then return end
    local data = message.bytes and string.char(unpack(message.bytes)) or message.text or ""
    for _, receiver in ipairs(receivers[message.via] or {}) do receiver(tostring(message.to), data) end
  end

  local function schedule(events, apply)
    for _, event in ipairs(events or {}) do
      local at = event.at or 0
      if at == 0 then apply(event) else board.interrupt(at, function() apply(event) end) end
    end
  end
  schedule(scene.sensors, world.sense)
  schedule(scene.network, network.change)
  for _, message in ipairs(scene.received or {}) do
    board.at(message.at or 0, function() world.receive(message) end)
  end
  return world
end
