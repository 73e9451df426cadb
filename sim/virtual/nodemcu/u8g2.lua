-- u8g2's displays. There are no pixels: each string is recorded as sent to "display", and sending the
-- buffer keeps the processor busy for as long as the bus would.

local SILENT = [[clearBuffer drawBox drawCircle drawDisc drawEllipse drawFilledEllipse drawFrame drawGlyph
  drawHLine drawLine drawPixel drawRBox drawRFrame drawTriangle drawVLine drawXBM setBitmapMode setContrast
  setDisplayRotation setDrawColor setFlipMode setFontDirection setFontMode setFontPosBaseline setFontPosBottom
  setFontPosTop setFontPosCenter setFontRefHeightAll setFontRefHeightExtendedText setFontRefHeightText
  setPowerSave]]
-- In bits a second.
local SPI_RATE = 10000000

local function newDisplay(kit, driver)
  local display, font = {}, { width = 6, height = 10 }
  for name in SILENT:gmatch("%S+") do display[name] = kit.nothing end
  local columns, rows = driver:match("(%d+)x(%d+)")

  local function send(bytes)
    kit.board.spend(bytes * (driver:find("i2c") and 9000 / kit.i2cRate or 8000 / SPI_RATE))
  end
  function display.sendBuffer() send(columns * rows / 8) end
  function display.updateDisplayArea(_, _, _, across, down) send(across * down * 8) end
  display.updateDisplay = display.sendBuffer

  function display.setFont(_, chosen) font = chosen end
  function display.getAscent() return font.height - 3 end
  function display.getDescent() return -2 end
  function display.getStrWidth(_, text) return #tostring(text) * font.width end
  function display.drawStr(_, _, _, text)
    if type(text) ~= "string" and type(text) ~= "number" then
      error("bad argument #3 to 'drawStr' (string expected, got " .. type(text) .. ")", 2)
    end
    kit.world.sent("display", "text", tostring(text))
  end
  display.getUTF8Width, display.drawUTF8 = display.getStrWidth, display.drawStr
  return display
end

return function(env, kit)
  local u8g2 = {
    R0 = 0, R1 = 1, R2 = 2, R3 = 3, MIRROR = 4,
    DRAW_UPPER_RIGHT = 1, DRAW_UPPER_LEFT = 2, DRAW_LOWER_LEFT = 4, DRAW_LOWER_RIGHT = 8, DRAW_ALL = 15,
  }
  -- Which fonts and drivers exist is up to each firmware's build.
  env.u8g2 = setmetatable(u8g2, {
    __index = function(_, name)
      local width, height = name:match("(%d+)x(%d+)")
      if name:find("^font_") then return { width = tonumber(width) or 8, height = tonumber(height) or 12 } end
      if not width then kit.unavailable("u8g2." .. name) end
      return function() return newDisplay(kit, name) end
    end,
  })
end
