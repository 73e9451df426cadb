-- The bit module: on 32 bits, with signed results, by arithmetic: Lua 5.1 has no bit operators.

return function(env)
  local function signed(number) return math.floor((number + 2 ^ 31) % 2 ^ 32 - 2 ^ 31) end
  -- `keep` says, for the number of operands that have a bit, whether the result has it.
  local function bitwise(keep)
    return function(result, ...)
      for _, operand in ipairs({ ... }) do
        local a, b, sum = result % 2 ^ 32, operand % 2 ^ 32, 0
        for place = 0, 31 do
          if keep[a % 2 + b % 2] then sum = sum + 2 ^ place end
          a, b = math.floor(a / 2), math.floor(b / 2)
        end
        result = signed(sum)
      end
      return result
    end
  end
  local bit = { band = bitwise({ false, true }), bor = bitwise({ true, true }), bxor = bitwise({ true }) }
  function bit.bnot(value) return signed(-1 - value) end
  function bit.lshift(value, by) return signed(value % 2 ^ (32 - by) * 2 ^ by) end
  function bit.rshift(value, by) return signed(math.floor(value % 2 ^ 32 / 2 ^ by)) end
  function bit.arshift(value, by) return math.floor(signed(value) / 2 ^ by) end
  function bit.bit(place) return signed(2 ^ place) end
  function bit.isset(value, place) return bit.rshift(value, place) % 2 == 1 end
  function bit.isclear(value, place) return not bit.isset(value, place) end
  function bit.set(value, place, ...)
    return place and bit.set(bit.bor(value, bit.bit(place)), ...) or value
  end
  function bit.clear(value, place, ...)
    return place and bit.clear(bit.band(value, bit.bnot(bit.bit(place))), ...) or value
  end
  env.bit = bit
end
