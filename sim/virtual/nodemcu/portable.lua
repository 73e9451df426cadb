-- What this board shares with Espruino's, as the build has translated it. See ../portable.ts.

local _, folder = ...
return dofile(folder .. "../../../dist/sim/dstar_portable.lua")
