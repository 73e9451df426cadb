# shellcheck shell=bash disable=SC2034
# Where install-tools.sh puts the Luas that it builds. Sourced from the repository's root.
LUA32=.cache/lua32/lua
OWN_LUAS=$PWD/.cache/lua
PATH=$PATH:$OWN_LUAS/5.3/bin:$OWN_LUAS/5.1/bin
