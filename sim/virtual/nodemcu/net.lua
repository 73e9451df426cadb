-- The net module, after net.c. A web server answers what looks like HTTP.

local import = ...
local serverAt = import("portable").serverAt

-- lwIP's codes.
local ERRORS = { timeout = -3, unreachable = -4, reset = -9 }
local REMOTE = "192.0.2.10"
-- The bytes that an ESP8266 holds for a connection until they are acknowledged.
local SEND_BUFFER = 2920

local function nothing() end

local function newSocket(events)
  local handlers = {}
  local socket = { hold = nothing, unhold = nothing, ttl = function() return 64 end }
  function socket.on(_, event, handler)
    if not events:find(" " .. tostring(event) .. " ", 1, true) then error("invalid callback name", 2) end
    handlers[event] = handler
  end
  function socket.getaddr() return 49152, "192.0.2.2" end
  return socket, handlers
end

local function resolve(kit, socket, callback)
  kit.world.network.exchange(
    function() kit.call(callback, socket, REMOTE) end, function() kit.call(callback, socket, nil) end)
end

-- `peers` has a function for each open connection, which takes an address and data from a script.
local function newTcp(kit, peers)
  local network = kit.world.network
  local socket, handlers = newSocket(" connection reconnection disconnection receive sent dns ")
  -- A table for each connection, so that news of an earlier one is ignored.
  local link

  local function drop()
    if link.release then link.release() end
    link = nil
  end
  local function ending(own)
    return function(failure)
      if link ~= own then return end
      drop()
      kit.call(failure and handlers.reconnection or handlers.disconnection, socket, ERRORS[failure] or 0)
    end
  end
  local function deliver(own, data)
    if link == own and data and data ~= "" then kit.call(handlers.receive, socket, data) end
  end
  local function open(own, address, server)
    local release = network.hold(ending(own))
    link, own.address, own.server = own, address, server
    peers[address] = function(data) deliver(own, data) end
    function own.release()
      peers[address] = nil
      release()
    end
  end

  function socket.connect(_, port, host)
    if link then error("already connected", 2) end
    if not tonumber(port) then error("specify port", 2) end
    local own, address = { port = port }, ("%s:%d"):format(host or "127.0.0.1", port)
    link = own
    network.exchange(function()
      if link ~= own then return end
      open(own, address)
      kit.call(handlers.connection, socket)
    end, ending(own))
  end

  function socket.send(_, data, onSent)
    if data == nil or data == "" then error("no data to send", 2) end
    if not (link and link.address) then error("not connected", 2) end
    local size, unsent = #tostring(data), link.unsent or 0
    if unsent + size > SEND_BUFFER and not kit.esp32 then error("out of memory", 2) end
    handlers.sent, link.unsent = onSent or handlers.sent, unsent + size
    link.server = link.server or serverAt(kit.world, link.address, tostring(data))
    local own, reply = link, link.server.hear(tostring(data), not network.works) or {}
    network.exchange(function()
      own.unsent = own.unsent - size
      if link == own then kit.call(handlers.sent, socket) end
      deliver(own, reply.answer)
      if reply.closes then ending(own)() end
    end, ending(own))
  end

  function socket.close()
    if not link then error("not connected", 2) end
    drop()
  end
  function socket.getpeer()
    if link then return link.port, REMOTE end
    return nil, nil
  end
  function socket.dns(_, _, callback) resolve(kit, socket, callback or handlers.dns) end

  -- For a server: a client has connected, and sends `data`.
  local function accept(port, data, onAccept)
    local own, address = { port = 49152 }, "client:" .. port
    open(own, address, { hear = function(text, lost) kit.world.sent("tcp", address, text, lost) end })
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
  local socket, handlers = newSocket(" receive sent dns ")
  local port
  function socket.listen(_, number) port = number end
  function socket.close() port = nil end
  function socket.dns(_, _, callback) resolve(kit, socket, callback or handlers.dns) end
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
  local net = { TCP = 1, UDP = 2 }
  function net.createUDPSocket() return newUdp(kit) end
  function net.createConnection(kind) return kind == net.UDP and newUdp(kit) or (newTcp(kit, peers)) end
  function net.createServer() return newListener(kit, peers) end
  net.multicastJoin, net.multicastLeave = nothing, nothing
  net.dns = kit.standIn("net.dns", {
    resolve = function(_, callback) resolve(kit, nil, callback) end,
    setdnsserver = nothing, getdnsserver = function() return "192.0.2.1" end,
  })
  env.net = kit.standIn("net", net)
end
