-- Dates: the ESP8266's rtctime and sntp, and the calendar and NTP of the ESP32's time. All are UTC.

local import = ...
local numbers = import("numbers")
local divide, carry = numbers.divide, numbers.carry

-- What SNTP says at the start of a run: 1 January 2025.
local EPOCH = 1735689600
local DAY = 86400
-- In ms: between automatic syncs, and between the ESP32's attempts.
local REPEAT, RETRY = 1000000, 15000
local DNS_FAILED, TIMED_OUT = 1, 4

-- From 1970 to the start of a month, which may be the 13th. The year turns in March, after any leap day.
local function daysTo(year, month)
  if month < 3 then year, month = year - 1, month + 12 end
  local leapDays = divide(year, 4) - divide(year, 100) + divide(year, 400)
  return 365 * year + leapDays + divide(153 * (month - 3) + 2, 5) - 719468
end

local function toCalendar(seconds)
  seconds = math.floor(seconds)
  local days, year, month = divide(seconds, DAY), 1970, 1
  while daysTo(year + 1, 1) <= days do year = year + 1 end
  while daysTo(year, month + 1) <= days do month = month + 1 end
  return {
    year = year, mon = month, day = days - daysTo(year, month) + 1, yday = days - daysTo(year, 1) + 1,
    wday = (days + 4) % 7 + 1, hour = divide(seconds % DAY, 3600), min = divide(seconds % 3600, 60),
    sec = seconds % 60,
  }
end

local function trueDate(board)
  local seconds, micros = board.clock()
  return EPOCH + seconds, micros
end

local function extendTime(time, kit)
  local board, syncing = kit.board, false
  local function sync()
    if not syncing then return end
    kit.world.network.exchange(function()
      if syncing then time.set(trueDate(board)) end
    end, function() board.after(RETRY, sync) end)
  end
  function time.initntp()
    syncing = true
    sync()
  end
  function time.ntpstop() syncing = false end
  function time.ntpenabled() return syncing end
  function time.epoch2cal(seconds)
    local calendar = toCalendar(seconds)
    calendar.dst = 0
    return calendar
  end
  function time.getlocal() return time.epoch2cal((time.get())) end
  function time.cal2epoch(date)
    return (daysTo(date.year, date.mon) + date.day - 1) * DAY + date.hour * 3600 + date.min * 60 + date.sec
  end
  time.settimezone = kit.nothing
  kit.standIn("time", time)
end

local function addRtctime(env, kit)
  local board, saved = kit.board, kit.lasting.date or {}
  local offsetSeconds, offsetMicros = saved[1], saved[2]
  kit.lasting.date = nil
  local rtctime = { epoch2cal = toCalendar }
  function rtctime.set(seconds, micros)
    local nowSeconds, nowMicros = board.clock()
    offsetSeconds, offsetMicros = seconds - nowSeconds, (micros or 0) - nowMicros
  end
  -- Zero until it has been set.
  function rtctime.get()
    if not offsetSeconds then return 0, 0, 0 end
    local seconds, micros = board.clock()
    seconds, micros = carry(seconds + offsetSeconds, micros + offsetMicros)
    return seconds, micros, 0
  end
  -- Unlike node.dsleep, it keeps the date, and does not return.
  function rtctime.dsleep(micros)
    kit.lasting.date = { offsetSeconds, offsetMicros }
    env.node.dsleep(micros)
    board.panic("deep sleep")
  end
  env.rtctime = kit.standIn("rtctime", rtctime)

  local sntp = { setoffset = kit.nothing, getoffset = kit.constant(0) }
  function sntp.sync(server, synced, failed, repeats)
    if type(server) == "function" then server, synced, failed, repeats = nil, server, synced, failed end
    local network = kit.world.network
    network.exchange(function()
      local seconds, micros = trueDate(board)
      local info = { offset_s = seconds - rtctime.get(), delay_us = network.latency * 1000, stratum = 2 }
      rtctime.set(seconds, micros)
      kit.call(synced, seconds, micros, "192.0.2.10", info)
    end, function(failure) kit.call(failed, failure == "unreachable" and DNS_FAILED or TIMED_OUT) end)
    if repeats then board.after(REPEAT, function() sntp.sync(server, synced, failed, repeats) end) end
  end
  env.sntp = kit.standIn("sntp", sntp)
end

return function(env, kit)
  if not kit.esp32 then addRtctime(env, kit) elseif env.time then extendTime(env.time, kit) end
end
