-- Stand-ins for the NodeMCU modules that ordinary applications use.

local import = ...

local standIns = {}

-- Why a run stops at `name`, and the cure.
function standIns.missing(name)
  return "the virtual board has no stand-in for " .. name .. ": supply one in the script's setup file"
end

-- What to add to an uncaught error.
function standIns.hint() return "" end

function standIns.add(env, host)
  import("../dstar_modules")(env, host.plan.chip == "esp32", host.app.files, host.app.analog, host.unavailable)
end

return standIns
