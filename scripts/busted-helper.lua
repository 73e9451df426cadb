-- Lets a plain `busted` work too: test-lua.sh compiles the scenarios once for all its Luas.
if not os.getenv("SCENARIOS_COMPILED") then
  local status = os.execute("node_modules/.bin/tsx scripts/compile-scenarios.ts")
  assert(status == true or status == 0, "could not compile the scenarios: run `make build` first")
end
