-- The mqtt module, after each chip's mqtt.c, with a broker that accepts anyone and keeps nothing.
--
-- On the ESP8266 a callback stays until it is replaced, and a client that is not connected throws. On the
-- ESP32 a callback is used once, such a client returns false, and QoS 0 calls nothing back.

local import = ...
local check, newLink, matches = import("check"), import("link"), import("portable").matches

local REASONS = { unreachable = -3, reset = -5, timeout = -5 }
local EVENTS, ESP8266_EVENTS = "connect message offline", " connfail suback unsuback puback overflow"
-- In ms: ESP-IDF's default.
local RECONNECT = 10000
-- In bytes of topic and message: the most that an ESP8266 sends, and by default that it receives.
local MOST_SENT, MOST_RECEIVED = 1455, 1024

local function newClient(kit, broker, longest)
  local board, world, esp32 = kit.board, kit.world, kit.esp32
  local client, handlers, link = { lwt = kit.nothing }, {}, newLink()
  local reconnects, isKnown, connect

  local function tell(event, ...) kit.call(handlers[event], client, ...) end
  local function tellOnce(event, ...)
    local handler = handlers[event]
    if esp32 then handlers[event] = nil end
    kit.call(handler, client, ...)
  end
  local function keep(event, handler)
    if type(handler) == "function" then handlers[event] = handler end
  end

  local function ended(failure, wasOpen)
    if not wasOpen then tellOnce("connfail", esp32 and -1 or REASONS[failure]) end
    if esp32 then handlers.connected = nil end
    if wasOpen or esp32 then tell("offline") end
    if failure and reconnects then
      board.after(RECONNECT, function() return reconnects and not link.isLive and connect() end)
    end
  end

  local function hear(topic, message)
    local kept = esp32 and message or message:sub(1, longest - #topic)
    for filter in pairs(link.isOpen and link.filters or {}) do
      if matches(filter, topic) then return tell(kept == message and "message" or "overflow", topic, kept) end
    end
  end

  local function opened()
    link.open()
    if not isKnown then table.insert(broker.clients, hear) end
    link.filters, isKnown = {}, true
    if esp32 then handlers.connfail = nil end
    tellOnce("connected")
    tell("connect")
  end

  -- One round trip for TCP, and one for MQTT.
  function connect()
    link = newLink(world.network, ended)
    link.exchange(function() link.exchange(opened) end)
  end

  function client.connect(_, host, ...)
    check(type(host) == "string", 1, "connect", "string expected, got " .. type(host))
    if link.isOpen and not esp32 then error("already connected", 2) end
    link.drop()
    local rest, first = { ... }, 1
    while first <= select("#", ...) and type(rest[first]) ~= "function" do first = first + 1 end
    reconnects = esp32 and first > 3 and rest[3] == 1
    keep(esp32 and "connected" or "connect", rest[first])
    keep("connfail", rest[first + 1])
    connect()
    return esp32 or nil
  end

  local function isConnected() return link.isOpen or not esp32 and error("not connected", 3) end

  function client.publish(_, topic, message, quality, retain, callback)
    if not link.isOpen then world.sent("mqtt", tostring(topic), tostring(message), true) end
    if not isConnected() then return false end
    check(type(topic) == "string", 1, "publish", "string expected, got " .. type(topic))
    if type(message) == "number" then message = tostring(message) end
    check(type(message) == "string", 2, "publish", "string expected, got " .. type(message))
    check(type(quality) == "number", 3, "publish", "number expected, got " .. type(quality))
    check(type(retain) == "number", 4, "publish", "number expected, got " .. type(retain))
    keep("puback", callback)
    if #topic + #message > MOST_SENT and not esp32 then
      world.sent("mqtt", topic, message, true)
      return false
    end
    local reached = link.exchange(function()
      if quality > 0 or not esp32 then tellOnce("puback") end
      broker.offer(topic, message)
    end)
    world.sent("mqtt", topic, message, not reached)
    return true
  end

  local function changeFilters(event, wanted)
    return function(_, topics, ...)
      if not isConnected() then return false end
      for _, argument in pairs({ ... }) do keep(event, argument) end
      if type(topics) ~= "table" then topics = { [topics] = 0 } end
      link.exchange(function()
        for filter in pairs(topics) do link.filters[filter] = wanted end
        tellOnce(event)
      end)
      return true
    end
  end
  client.subscribe, client.unsubscribe = changeFilters("suback", true), changeFilters("unsuback", nil)

  function client.on(_, event, handler)
    local events = EVENTS .. (esp32 and "" or ESP8266_EVENTS)
    check(kit.isAmong(event, events), 1, "on", "invalid option '" .. tostring(event) .. "'")
    handlers[event] = handler
  end

  function client.close()
    reconnects = false
    if link.isOpen and not esp32 then board.after(0, link.finish) else link.drop() end
  end
  return client
end

return function(env, kit)
  -- Each client that has ever connected has a function here, which takes the messages that it wants.
  local broker = { clients = {} }
  function broker.offer(topic, message)
    for _, hear in ipairs(broker.clients) do hear(topic, message) end
  end
  kit.world.onReceive("mqtt", broker.offer)
  env.mqtt = kit.standIn("mqtt", {
    Client = function(_, _, _, _, _, longest) return newClient(kit, broker, longest or MOST_RECEIVED) end,
    CONN_FAIL_SERVER_NOT_FOUND = -5, CONN_FAIL_NOT_A_CONNACK_MSG = -4, CONN_FAIL_DNS = -3,
    CONN_FAIL_TIMEOUT_RECEIVING = -2, CONN_FAIL_TIMEOUT_SENDING = -1, CONNACK_ACCEPTED = 0,
    CONNACK_REFUSED_PROTOCOL_VER = 1, CONNACK_REFUSED_ID_REJECTED = 2, CONNACK_REFUSED_SERVER_UNAVAILABLE = 3,
    CONNACK_REFUSED_BAD_USER_OR_PASS = 4, CONNACK_REFUSED_NOT_AUTHORIZED = 5,
  })
end
