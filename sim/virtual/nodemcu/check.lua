-- Refuses an argument in the firmware's words.
return function(ok, position, name, problem)
  if not ok then error("bad argument #" .. position .. " to '" .. name .. "' (" .. problem .. ")", 0) end
end
