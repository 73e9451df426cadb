-- The http module of each chip. A request takes one round trip to connect, and one for the answer.

local FAILED = -1
-- In ms, from httpclient.h. The ESP32's is an option.
local ESP8266_TIMEOUT = 60000
-- In bytes.
local ESP8266_REPLY = 8192

local function partsOf(page) return page.status, page.body, { ["content-length"] = tostring(#page.body) } end

-- Calls `done` from the event loop with the status, the body and the headers.
local function fetch(kit, method, url, body, timeout, done)
  kit.check(type(url) == "string", 1, method:lower(), "string expected, got " .. type(url))
  local network, request = kit.world.network, method .. " " .. url
  local function fail() done(FAILED) end
  local function answer() done(partsOf(network.page(request))) end
  local reached = network.exchange(function() network.exchange(answer, fail, timeout) end, fail, timeout)
  kit.world.sent("http", request, tostring(body or ""), not reached)
end

-- The firmware keeps one callback, so of two requests at once the first answer goes to the second callback.
local function forEsp8266(kit)
  local http, waiting = {}, nil
  function http.request(url, method, _, body, callback)
    waiting = callback or waiting
    fetch(kit, method, url, body, ESP8266_TIMEOUT, function(status, text, headers)
      local taken = waiting
      waiting = nil
      if not text or #text > ESP8266_REPLY then return kit.call(taken, FAILED) end
      kit.call(taken, status, text, headers)
    end)
  end
  function http.get(url, headers, callback) http.request(url, "GET", headers, nil, callback) end
  for method in ("post put delete"):gmatch("%a+") do
    http[method] = function(url, ...) http.request(url, method:upper(), ...) end
  end
  return http
end

local function forEsp32(kit)
  local network = kit.world.network
  local METHODS = { [0] = "GET", "POST", "PUT", [4] = "DELETE", [5] = "HEAD" }
  local http = { GET = 0, POST = 1, PUT = 2, DELETE = 4, HEAD = 5, ACKNOW = 0, DELAYACK = 1 }

  -- With no callback, kit.nothing else runs until the answer has come.
  local function request(method, url, options, body, callback)
    local timeout = (options or {}).timeout
    if callback then
      return fetch(kit, method, url, body, timeout, function(...) kit.call(callback, ...) end)
    end
    local outcome = network.outcome(timeout)
    kit.world.sent("http", method .. " " .. url, tostring(body or ""), outcome.failure ~= nil)
    kit.board.stall(outcome.ms * (outcome.failure and 1 or 2))
    if outcome.failure then return FAILED end
    return partsOf(network.page(method .. " " .. url))
  end
  function http.get(url, options, callback)
    if type(options) == "function" then options, callback = nil, options end
    return request("GET", url, options, nil, callback)
  end
  function http.post(...) return request("POST", ...) end
  function http.put(...) return request("PUT", ...) end

  function http.createConnection(url, method, options)
    if type(method) == "table" then method, options = nil, method end
    local handlers, body = {}, nil
    local connection = { setheader = kit.nothing, ack = kit.nothing, close = kit.nothing }
    function connection.on(_, event, handler) handlers[event] = handler end
    function connection.seturl(_, new) url = new end
    function connection.setmethod(_, new) method = new end
    function connection.setbody(_, new) body = new end
    local function report(status, text, headers)
      local function tell(event, ...) (handlers[event] or kit.nothing)(...) end
      if text then
        tell("connect")
        tell("headers", status, headers)
        tell("data", status, text)
      end
      tell("complete", status, false)
      return status, false
    end
    function connection.request()
      if (options or {}).async then return request(METHODS[method or 0], url, options, body, report) end
      return report(request(METHODS[method or 0], url, options, body))
    end
    return connection
  end
  return http
end

return function(env, kit) env.http = kit.standIn("http", (kit.esp32 and forEsp32 or forEsp8266)(kit)) end
