-- Events are linked into rings, in order of time. An event is in one ring at most.

local function newEvent(fire)
  local event = { seconds = 0, micros = 0, fire = fire, call = false, action = false }
  event.before, event.after = event, event
  return event
end

local function unlink(event)
  event.before.after, event.after.before = event.after, event.before
  event.before, event.after = event, event
end

local function linkBefore(place, event)
  event.before, event.after = place.before, place
  place.before.after, place.before = event, event
end

local function isLater(event, seconds, micros)
  return event.seconds > seconds or (event.seconds == seconds and event.micros > micros)
end

return { new = newEvent, unlink = unlink, linkBefore = linkBefore, isLater = isLater }
