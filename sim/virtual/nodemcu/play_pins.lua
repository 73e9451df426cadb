-- Plays a script's pin events. ../espruino/play-pins.ts is its twin. No pulse starts after `stopAt`.

return function(board, analog, event, stopAt)
  local pin, at = tonumber(event.pin), event.at or 0
  if not (pin and pcall(board.pin, pin)) then
    error("the script's pin " .. tostring(event.pin) .. " is not the number of a pin on this chip", 0)
  end
  local count = event.count or (event.every and math.huge or 1)
  local width = event.width or math.min(50, (event.every or 100) / 2)
  local function toggle() board.setPin(pin, 1 - board.pin(pin)) end
  local function pulse(number)
    local start = at + number * (event.every or 0)
    if number == count or start >= stopAt then return end
    board.interrupt(start, function()
      toggle()
      board.interrupt(start + width, function()
        toggle()
        pulse(number + 1)
      end)
    end)
  end
  if event.level then
    board.interrupt(at, function() board.setPin(pin, event.level) end)
  elseif event.analog then
    board.interrupt(at, function() analog[pin] = event.analog end)
  else
    pulse(0)
  end
end
