-- The ESP32's bthci module, as a beacon. A scan finds nobody.

local LONGEST_ADVERTISEMENT = 31

return function(env, kit)
  if not kit.esp32 then return end
  -- Each command is answered later, with no error.
  local function command(...)
    local callback = select(-1, nil, ...)
    if type(callback) == "function" then kit.board.after(1, function() kit.call(callback, nil, "") end) end
  end
  local function setdata(data, callback)
    -- The firmware cuts it short without a word.
    kit.world.sent("ble", "advertising", data:sub(1, LONGEST_ADVERTISEMENT))
    command(callback)
  end
  env.bthci = kit.standIn("bthci", {
    reset = command, rawhci = command,
    adv = {
      enable = command, setparams = command, setdata = setdata,
      CONN_UNDIR = 0, CONN_DIR_HI = 1, SCAN_UNDIR = 2, NONCONN_UNDIR = 3, CONN_DIR_LO = 4,
      CHAN_37 = 1, CHAN_38 = 2, CHAN_39 = 4, CHAN_ALL = 7,
    },
    scan = { enable = command, setparams = command, on = kit.nothing },
  })
end
