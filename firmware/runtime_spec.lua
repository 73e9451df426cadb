local rig = dofile("firmware/fixtures/nodemcu.lua")

rig.eachSuite(describe, it, rig.compiled("firmware").scenarios)
