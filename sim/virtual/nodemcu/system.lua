-- adc, pwm, and the parts of node, tmr and gpio that have nothing to do with time.

local ABSENT_NODE = "compile dsleep flashindex flashreload info input LFS output setonerror sleep"

local function nothing() end
local function constant(value) return function() return value end end

return function(env, kit)
  local standIn, node = kit.standIn, env.node
  local function reading(channel, fullScale)
    return math.floor((kit.analog[channel] or 0) * fullScale + 1 / 2)
  end

  node.heap = constant(kit.esp32 and 210000 or 44000)
  node.chipid = constant(kit.esp32 and "0x000000000001" or 1)
  node.stripdebug, node.osprint, node.egc = nothing, nothing, { setmode = nothing }
  -- Power-on.
  function node.bootreason() return 1, kit.esp32 and 1 or 0 end
  standIn("node", node, ABSENT_NODE)

  if kit.esp32 then
    local bits = 12
    env.adc = standIn("adc", {
      ADC1 = 1, ATTEN_0db = 0, ATTEN_2_5db = 1, ATTEN_6db = 2, ATTEN_11db = 3, setup = nothing,
      setwidth = function(_, width) bits = width end,
      read = function(_, channel) return reading(channel, 2 ^ bits - 1) end,
    })
    return
  end

  env.adc = standIn("adc", {
    INIT_ADC = 0, INIT_VDD33 = 255, force_init_mode = constant(false), readvdd33 = constant(3300),
    read = function(channel) return reading(channel, 1024) end,
  })
  env.pwm = standIn("pwm", {
    setup = nothing, start = nothing, stop = nothing, close = nothing, setduty = nothing, setclock = nothing,
  })
  node.random, node.CPU80MHZ, node.CPU160MHZ = env.math.random, 80, 160
  node.setcpufreq, node.getcpufreq = function(mhz) return mhz end, constant(80)
  standIn("tmr", env.tmr, "softwd ccount")
  standIn("gpio", env.gpio, "serout pulse")
end
