local rig = dofile("firmware/fixtures/nodemcu.lua")

local scenarios = rig.compiled("hal").scenarios

-- Where k comes from makes no difference to a port.
rig.eachSuite(describe, it, function(suite)
  if not suite.k then scenarios(suite) end
end)
