-- The net module, after net.c. A web server answers what looks like HTTP.

local import = ...
local newLink, serverAt = import("link"), import("portable").serverAt

-- lwIP's codes.
local ERRORS = { timeout = -3, unreachable = -4, reset = -9 }
local REMOTE = "192.0.2.10"
-- The bytes that an ESP8266 holds for a connection until they are acknowledged.
local SEND_BUFFER = 2920

local function resolve(kit, socket, callback)
  kit.world.network.exchange(
    function() kit.call(callback, socket, REMOTE) end, function() kit.call(callback, socket, nil) end)
end

local function newSocket(kit, events)
  local handlers = {}
  local socket = { hold = kit.nothing, unhold = kit.nothing, ttl = kit.constant(64) }
  function socket.on(_, event, handler)
    if not kit.isAmong(event, events) then error("invalid callback name", 2) end
    handlers[event] = handler
  end
  function socket.getaddr() return 49152, "192.0.2.2" end
  function socket.dns(_, _, callback) resolve(kit, socket, callback or handlers.dns) end
  return socket, handlers
end

-- `peers` has a function for the latest connection to each address, which takes data from a script.
local function newTcp(kit, peers)
  local network, link = kit.world.network, newLink()
  local socket, handlers = newSocket(kit, "connection reconnection disconnection receive sent dns")

  local function ended(failure)
    kit.call(failure and handlers.reconnection or handlers.disconnection, socket, ERRORS[failure] or 0)
  end
  local function begin(port, address)
    link = newLink(network, ended)
    link.port, link.address, link.unsent = port, address, 0
  end
  local function deliver(own, data)
    if own.isOpen and data and data ~= "" then kit.call(handlers.receive, socket, data) end
  end
  local function open(own)
    own.open()
    peers[own.address] = function(data) deliver(own, data) end
  end

  function socket.connect(_, port, host)
    if link.isLive then error("already connected", 2) end
    if not tonumber(port) then error("specify port", 2) end
    begin(port, ("%s:%d"):format(host or "127.0.0.1", port))
    link.exchange(function()
      open(link)
      kit.call(handlers.connection, socket)
    end)
  end

  function socket.send(_, data, onSent)
    if data == nil or data == "" then error("no data to send", 2) end
    if not link.isOpen then error("not connected", 2) end
    local own, text = link, tostring(data)
    if own.unsent + #text > SEND_BUFFER and not kit.esp32 then error("out of memory", 2) end
    handlers.sent, own.unsent = onSent or handlers.sent, own.unsent + #text
    own.server = own.server or serverAt(kit.world, own.address, text)
    local reply = own.server.hear(text, not network.works) or {}
    own.exchange(function()
      own.unsent = own.unsent - #text
      kit.call(handlers.sent, socket)
      deliver(own, reply.answer)
      if reply.closes then own.finish() end
    end)
  end

  function socket.close()
    if not link.isLive then error("not connected", 2) end
    link.drop()
  end
  function socket.getpeer() return link.isLive and link.port or nil, link.isLive and REMOTE or nil end

  -- For a server: a client has connected, and sends `data`.
  local function accept(port, data, onAccept)
    begin(49152, "client:" .. port)
    local own = link
    own.server = { hear = function(text, lost) kit.world.sent("tcp", own.address, text, lost) end }
    open(own)
    kit.call(onAccept, socket)
    deliver(own, data)
  end
  return socket, accept
end

local function newListener(kit, peers)
  local port, onAccept
  local server = { close = function() port = nil end, getaddr = function() return port, "0.0.0.0" end }
  function server.listen(_, ...)
    if port then error("already listening", 2) end
    port, onAccept = tonumber((...)) or 49152, select(-1, ...)
    if type(onAccept) ~= "function" then error("need callback", 2) end
  end
  local function accept(data) select(2, newTcp(kit, peers))(port, data, onAccept) end
  kit.world.onReceive("tcp", function(to, data)
    if port and tonumber(to) == port then accept(data) end
  end)
  kit.world.onReceive("http", function(to, data)
    local line = to:find("^%u+ ") and to or "GET " .. to
    if port then accept(("%s HTTP/1.1\r\nContent-Length: %d\r\n\r\n%s"):format(line, #data, data)) end
  end)
  return server
end

local function newUdp(kit)
  local socket, handlers = newSocket(kit, "receive sent dns")
  local port
  function socket.listen(_, number) port = number end
  function socket.close() port = nil end
  function socket.send(_, remotePort, ip, data)
    kit.world.sent("udp", ("%s:%d"):format(ip, remotePort), tostring(data), not kit.world.network.works)
    kit.board.after(0, function() kit.call(handlers.sent, socket) end)
  end
  kit.world.onReceive("udp", function(to, data)
    if port and tonumber(to) == port then kit.call(handlers.receive, socket, data, 49152, REMOTE) end
  end)
  return socket
end

return function(env, kit)
  local peers = {}
  kit.world.onReceive("tcp", function(to, data)
    if peers[to] then peers[to](data) end
  end)
  local net = { TCP = 1, UDP = 2, multicastJoin = kit.nothing, multicastLeave = kit.nothing }
  function net.createUDPSocket() return newUdp(kit) end
  function net.createConnection(kind) return kind == net.UDP and newUdp(kit) or (newTcp(kit, peers)) end
  function net.createServer() return newListener(kit, peers) end
  net.dns = kit.standIn("net.dns", {
    resolve = function(_, callback) resolve(kit, nil, callback) end,
    setdnsserver = kit.nothing, getdnsserver = kit.constant("192.0.2.1"),
  })
  env.net = kit.standIn("net", net)
end
