-- Prints the meter's count for each lap of a script, a line for each price that is named: with that price
-- at 1 and the rest at 0. With no names, it prints one line, at the present prices.
--   lua count.lua CHIP [NAME...] < SCRIPT
local boot = dofile(arg[0]:match("^(.-)[^/\\]*$") .. "../../sim/virtual/dstar_sim.lua").boot
local chip, script = arg[1], io.read("*a")

local function open(code, globals)
  return boot("script", { chip = chip, memory = 10000, program = { code = code }, globals = globals })
end

local function count()
  local counts, app, before = {}, nil, nil
  local function mark()
    local now = app.board.meter.tally[1]
    counts[#counts + 1], before = before and now - before, not before and now or nil
  end
  app = open("function main() " .. script .. "\nend", { os = { clock = mark }, tmr = false })
  app.board.collect = nil
  -- As in luac.cross.
  if app.globals.node.egc then app.globals.node.egc.setmode(0) end
  app.globals.main()
  print(table.concat(counts, " "))
end

local prices = open("").board.meter.prices
for index = 2, #arg do
  for name in pairs(prices) do prices[name] = name == arg[index] and 1 or 0 end
  count()
end
if #arg == 1 then count() end
