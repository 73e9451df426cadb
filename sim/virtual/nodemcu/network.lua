-- A network that exists only in virtual time. ../network.ts is its twin, and explains each part.

-- In ms, and all assumed: to join Wi-Fi, to give up joining, and to give up on a silent server.
local JOINING, SEARCHING, TIMEOUT = 1000, 3000, 10000

return function(board, replies, onState)
  local network = { state = "up", latency = 50, joined = true, onLink = function() end }
  local rejoins, attempts, breaks = true, 0, 0
  local connections, changes = {}, { { state = network.state, latency = network.latency } }

  function network.works() return network.joined and network.state == "up" end

  local function breakConnections()
    breaks = breaks + 1
    for _, broken in ipairs(connections) do board.after(0, function() broken("reset") end) end
    connections = {}
  end

  local function attempt()
    attempts = attempts + 1
    local own, found = attempts, network.state ~= "down"
    board.after(found and JOINING or SEARCHING, function()
      if own ~= attempts then return end
      network.joined = found and network.state ~= "down"
      network.onLink(network.joined, "not found")
    end)
  end

  -- With `persists`, Wi-Fi comes back by itself after an outage.
  function network.join(persists)
    rejoins, network.joined = persists, false
    breakConnections()
    attempt()
  end

  -- With no `cause`, nobody is told.
  function network.leave(cause)
    if cause ~= "lost" then rejoins, attempts = false, attempts + 1 end
    if cause and network.joined then board.after(0, function() network.onLink(false, cause) end) end
    network.joined = false
    breakConnections()
  end

  local function apply()
    local before = network.state
    for _, change in ipairs(changes) do
      network.state, network.latency = change.state or network.state, change.latency or network.latency
    end
    local state = network.state
    if state == before then return end
    onState(state)
    if state == "down" then network.leave("lost") end
    if state == "refusing" then breakConnections() end
    if state == "silent" then breaks = breaks + 1 end
    if before == "down" and rejoins then attempt() end
  end

  local function remove(list, item)
    for index = #list, 1, -1 do
      if list[index] == item then table.remove(list, index) end
    end
  end

  function network.change(event)
    local own = { state = event.state, latency = event.latency }
    table.insert(changes, own)
    apply()
    if not event["for"] then return end
    board.interrupt(board.now() + event["for"], function()
      remove(changes, own)
      apply()
    end)
  end

  function network.hold(broken)
    table.insert(connections, broken)
    return function() remove(connections, broken) end
  end

  -- For a call that blocks: how long an exchange would take, and its failure if any.
  function network.outcome(timeout)
    if not network.joined then return network.latency, "unreachable" end
    if network.state == "silent" then return timeout or TIMEOUT, "timeout" end
    return network.latency, network.state ~= "up" and "reset" or nil
  end

  function network.exchange(answered, failed, timeout)
    local before, ms, failure = breaks, network.outcome(timeout)
    board.after(ms, function()
      if failure then return failed(failure) end
      if breaks == before then return answered() end
      if network.state ~= "silent" then return failed("reset") end
      board.after(timeout or TIMEOUT, function() failed("timeout") end)
    end)
    return not failure
  end

  function network.replyTo(address)
    local best
    for key in pairs(replies) do
      local better = not best or #key > #best or (#key == #best and key < best)
      if better and address:find(key, 1, true) then best = key end
    end
    return best and { status = replies[best].status or 200, body = replies[best].body or "" }
  end

  function network.page(request) return network.replyTo(request) or { status = 200, body = "{}" } end

  board.after(JOINING, function()
    if attempts == 0 and network.joined then network.onLink(true) end
  end)
  return network
end
