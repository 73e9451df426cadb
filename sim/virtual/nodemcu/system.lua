-- adc, pwm, and the parts of node, tmr and gpio that have nothing to do with time.

local ABSENT_NODE = "compile flashindex flashreload info input LFS output setonerror"

local function addHeap(env, heap, meter, esp32)
  function env.node.heap() return math.floor(heap.limit - heap.weight().bytes) end
  function env.collectgarbage(option)
    if option == "count" then return heap.weight().luas / 1024 end
    if (option or "collect") == "collect" then meter.charge(heap.collection()) end
    return 0
  end
  -- Lua 5.3 has no such modes.
  if esp32 then return end
  local egc = { NOT_ACTIVE = 0, ON_ALLOC_FAILURE = 1, ON_MEM_LIMIT = 2, ALWAYS = 4 }
  -- A negative limit is on the free heap, and a positive one on the heap in use.
  function egc.setmode(mode, limit)
    local scarce = mode >= egc.ON_MEM_LIMIT and limit and (limit < 0 and -limit or heap.limit - limit) or 0
    heap.collectBelow(mode >= egc.ALWAYS and math.huge or scarce)
  end
  function egc.meminfo() return heap.weight().luas, heap.weight().luas end
  env.node.egc = egc
end

return function(env, kit)
  local standIn, nothing, constant, node = kit.standIn, kit.nothing, kit.constant, env.node
  local function reading(channel, fullScale)
    return math.floor((kit.analog[channel] or 0) * fullScale + 1 / 2)
  end

  if kit.heap then addHeap(env, kit.heap, kit.meter, kit.esp32) end
  node.chipid = constant(kit.esp32 and "0x000000000001" or 1)
  node.stripdebug, node.osprint = nothing, nothing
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
  local function setDuty(pin, duty)
    if pin == 0 then error("no pwm for D0", 2) end
    if duty < 0 or duty > 1023 then error("wrong arg range", 2) end
  end
  env.pwm = standIn("pwm", {
    setup = function(pin, _, duty) return setDuty(pin, duty) end, setduty = setDuty,
    start = nothing, stop = nothing, close = nothing, setclock = nothing,
  })
  node.random, node.CPU80MHZ, node.CPU160MHZ = env.math.random, 80, 160
  local megahertz = 80
  function node.getcpufreq() return megahertz end
  function node.setcpufreq(wanted)
    megahertz = wanted == 160 and 160 or 80
    if kit.meter then kit.meter.setBoost(megahertz / 80) end
    return megahertz
  end
  standIn("tmr", env.tmr, "ccount")
  standIn("gpio", env.gpio, "serout pulse")
end
