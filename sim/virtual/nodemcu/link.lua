-- One attempt to connect, and the connection that comes of it. Once it is dropped, no news of it arrives.

-- `onEnd` hears of the failure, if there was one, and whether the connection had been open. With no
-- network, it stands for a client that has yet to connect.
return function(network, onEnd)
  local link, release = { isLive = network ~= nil, isOpen = false }, nil
  function link.open() link.isOpen, release = true, network.hold(link.finish) end
  function link.drop()
    if link.isOpen then release() end
    link.isLive, link.isOpen = false, false
  end
  function link.finish(failure)
    if not link.isLive then return end
    local wasOpen = link.isOpen
    link.drop()
    onEnd(failure, wasOpen)
  end
  function link.exchange(answered)
    return network.exchange(function() return link.isLive and answered() end, link.finish)
  end
  return link
end
