local import = ...

return function(board, analog, event, stopAt)
  local pin = tonumber(event.pin)
  if not (pin and pcall(board.pin, pin)) then
    error("the script's pin " .. tostring(event.pin) .. " is not the number of a pin on this chip", 0)
  end
  import("portable").play(board, event, pin, function(share) analog[pin] = share end, stopAt)
end
