#!/usr/bin/env bash
# Runs every *_spec.lua, or those named, under busted on Lua 5.1 and 5.3. Those that test code for a board
# run on the 32-bit Lua, and on each of NodeMCU's VMs in NODEMCU_LUAC. FILTER picks tests by a Lua pattern.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/luas.sh
. scripts/luas.sh

specs=("$@")
if [ $# = 0 ]; then
  # The starter project's spec runs only in a project that has installed the package.
  while read -r spec; do specs+=("${spec#./}"); done < <(
    find . \( -name node_modules -o -name dist -o -name '.?*' -o -path ./cli/starter \) -prune \
      -o -name '*_spec.lua' -print | sort
  )
fi

node_modules/.bin/tsx scripts/compile-scenarios.ts
export SCENARIOS_COMPILED=1

with_busted() {
  local busted=(busted --lua="lua$1")
  [ ! -x "$OWN_LUAS/$1/bin/busted" ] || busted=("$OWN_LUAS/$1/bin/busted")
  local spec chosen=()
  for spec in "${specs[@]}"; do
    # A board's Lua 5.3 has 32 bits, so that one runs the scheduler's specs.
    [[ $1 == 5.3 && -x $LUA32 && $spec =~ ^(firmware|hal)/ ]] || chosen+=("$spec")
  done
  [ ${#chosen[@]} = 0 ] || "${busted[@]}" ${FILTER:+"--filter=${FILTER// /%s}"} "${chosen[@]}"
}

without_busted() {
  local spec output status=0
  for spec in "${specs[@]}"; do
    case $spec in firmware/* | hal/* | */dstar_board_spec.lua) ;; *) continue ;; esac
    output=$(SPEC=$spec "$@" scripts/run-spec.lua 2>&1) || status=1
    echo "$output"
    [[ $output == *" skipped, 0 failed" ]] || status=1
  done
  return $status
}

# The Luas run side by side, and their logs are shown in order.
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
names=() processes=() failed=()
on() {
  "${@:2}" >"$logs/${#names[@]}" 2>&1 &
  names+=("$1") processes+=($!)
}

on "Lua 5.1" with_busted 5.1
on "Lua 5.3" with_busted 5.3

if [ -x "$LUA32" ]; then
  on "32-bit Lua" without_busted "$LUA32"
else
  echo "== 32-bit Lua: SKIPPED, because scripts/install-tools.sh has not built $LUA32"
  [ "${CI:-}" != true ] || failed+=("32-bit Lua")
fi

[ -n "${NODEMCU_LUAC:-}" ] || echo "== NodeMCU's VMs: SKIPPED, because NODEMCU_LUAC is not set"
while read -r luac; do
  [ -z "$luac" ] || on "$luac" without_busted "$luac" -e </dev/null
done < <(tr : '\n' <<<"${NODEMCU_LUAC:-}")

for index in "${!names[@]}"; do
  wait "${processes[index]}" || failed+=("${names[index]}")
  echo "== ${names[index]}"
  cat "$logs/$index"
done

[ ${#failed[@]} = 0 ] || {
  printf 'Failed on %s\n' "${failed[@]}" >&2
  exit 1
}
