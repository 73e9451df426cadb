-- The wifi module of each chip. The ESP8266 restores a lost connection by itself, and the ESP32 does not.

local MAC, IP, NETMASK, GATEWAY = "02:00:00:00:00:01", "192.0.2.2", "255.255.255.0", "192.0.2.1"
local REASONS = { lost = 200, ["not found"] = 201, asked = 8 }
-- In ms.
local SCAN = 2000

local function checkConfig(config)
  if type(config) ~= "table" then error("bad argument #1 to 'config' (config table not found!)", 3) end
  if type(config.ssid) ~= "string" then error("bad argument #1 to 'config' (ssid required)", 3) end
end

local function forEsp8266(kit, wifi, sta)
  local network, handlers, nothing, succeed = kit.world.network, {}, kit.nothing, kit.constant(true)
  local config, hostname, mode, status = { ssid = "virtual" }, "NODE-000001", 1, 1
  local events = {
    STA_CONNECTED = 0, STA_DISCONNECTED = 1, STA_AUTHMODE_CHANGE = 2, STA_GOT_IP = 3, STA_DHCP_TIMEOUT = 4,
    AP_STACONNECTED = 5, AP_STADISCONNECTED = 6, AP_PROBEREQRECVED = 7, WIFI_MODE_CHANGED = 8,
    reason = { AUTH_EXPIRE = 2, ASSOC_LEAVE = 8, BEACON_TIMEOUT = 200, NO_AP_FOUND = 201, AUTH_FAIL = 202 },
  }
  function events.register(event, handler) handlers[event] = handler end
  function events.unregister(event) handlers[event] = nil end
  local function keep(event, handler) handlers[event] = handler or handlers[event] end

  function network.onLink(joined, cause)
    if not joined then
      status = cause == "asked" and wifi.STA_IDLE or wifi.STA_APNOTFOUND
      local details = { SSID = config.ssid, BSSID = MAC, reason = REASONS[cause] }
      return kit.call(handlers[events.STA_DISCONNECTED], details)
    end
    kit.call(handlers[events.STA_CONNECTED], { SSID = config.ssid, BSSID = MAC, channel = 1 })
    kit.call(handlers[events.STA_GOT_IP], { IP = IP, netmask = NETMASK, gateway = GATEWAY })
  end

  function sta.connect(handler)
    keep(events.STA_CONNECTED, handler)
    status = wifi.STA_CONNECTING
    network.join(true)
  end
  function sta.disconnect(handler)
    keep(events.STA_DISCONNECTED, handler)
    network.leave("asked")
  end
  function sta.config(given)
    checkConfig(given)
    config = given
    keep(events.STA_DISCONNECTED, given.disconnect_cb)
    keep(events.STA_GOT_IP, given.got_ip_cb)
    keep(events.STA_CONNECTED, given.connect_cb)
    if given.auto == false then network.leave() else sta.connect() end
    return true
  end
  function sta.getconfig(asTable)
    if asTable then return { ssid = config.ssid, pwd = config.pwd } end
    return config.ssid, config.pwd
  end
  function sta.status() return network.joined and wifi.STA_GOTIP or status end
  function sta.getip()
    if network.joined then return IP, NETMASK, GATEWAY end
    return nil
  end
  function sta.getrssi() return network.joined and -60 or nil end
  function sta.getap(...)
    local callback = select(-1, ...)
    local found = network.state == "down" and {} or { [config.ssid] = "3,-60," .. MAC .. ",1" }
    kit.board.after(SCAN, function() kit.call(callback, found) end)
  end
  function sta.gethostname() return hostname end
  function sta.sethostname(name)
    hostname = name
    return true
  end
  sta.autoconnect, sta.sleeptype, sta.setmac, sta.clearconfig = nothing, succeed, succeed, succeed

  function wifi.setmode(new)
    mode = new
    return mode
  end
  function wifi.getmode() return mode end
  wifi.eventmon = events
  wifi.setphymode, wifi.setmaxtxpower, wifi.nullmodesleep = nothing, nothing, nothing
  wifi.setcountry = succeed
  wifi.STA_IDLE, wifi.STA_CONNECTING, wifi.STA_WRONGPWD = 0, 1, 2
  wifi.STA_APNOTFOUND, wifi.STA_FAIL, wifi.STA_GOTIP = 3, 4, 5
  wifi.PHYMODE_B, wifi.PHYMODE_G, wifi.PHYMODE_N = 1, 2, 3
  wifi.NONE_SLEEP, wifi.LIGHT_SLEEP, wifi.MODEM_SLEEP = 0, 1, 2
  wifi.OPEN, wifi.WPA_PSK, wifi.WPA2_PSK, wifi.WPA_WPA2_PSK = 0, 2, 3, 4
end

local function forEsp32(kit, wifi, sta)
  local network, handlers = kit.world.network, {}
  local config, mode = { ssid = "virtual" }, 1
  local function tell(event, details) kit.call(handlers[event], event, details) end

  function network.onLink(joined, cause)
    if not joined then
      return tell("disconnected", { ssid = config.ssid, bssid = MAC, reason = REASONS[cause] })
    end
    tell("connected", { ssid = config.ssid, bssid = MAC, channel = 1, auth = wifi.AUTH_WPA2_PSK })
    tell("got_ip", { ip = IP, netmask = NETMASK, gw = GATEWAY })
  end

  function sta.on(event, handler) handlers[event] = handler end
  function sta.connect() network.join(false) end
  function sta.disconnect() network.leave("asked") end
  function sta.config(given)
    checkConfig(given)
    config = given
  end
  function sta.getconfig() return config end
  function sta.scan(_, callback)
    local found = network.state == "down" and {} or { { ssid = config.ssid, bssid = MAC, rssi = -60 } }
    kit.board.after(SCAN, function() kit.call(callback, nil, found) end)
  end
  sta.sethostname, sta.powersave, sta.settxpower = kit.constant(true), kit.nothing, kit.nothing
  sta.PMF_AVAILABLE, sta.PMF_REQUIRED = 1, 2

  function wifi.mode(new) mode = new end
  function wifi.getmode() return mode end
  -- The firmware no longer connects by itself.
  function wifi.start()
    network.leave()
    kit.board.after(0, function() tell("start", {}) end)
  end
  function wifi.stop()
    network.leave("asked")
    kit.board.after(0, function() tell("stop", {}) end)
  end
  wifi.AUTH_OPEN, wifi.AUTH_WPA_PSK, wifi.AUTH_WPA2_PSK, wifi.AUTH_WPA_WPA2_PSK = 0, 2, 3, 4
end

return function(env, kit)
  local constant, succeed, nothing = kit.constant, kit.constant(true), kit.nothing
  local wifi = { NULLMODE = 0, STATION = 1, SOFTAP = 2, STATIONAP = 3, getchannel = constant(1) }
  local sta = { getmac = constant(MAC), setip = succeed }
  local complete = kit.esp32 and forEsp32 or forEsp8266
  complete(kit, wifi, sta)
  wifi.sta = kit.standIn("wifi.sta", sta)
  wifi.ap = kit.standIn("wifi.ap", {
    config = succeed, setip = succeed, on = nothing, getmac = constant(MAC), getip = constant("192.168.4.1"),
  })
  env.wifi = kit.standIn("wifi", wifi)
end
