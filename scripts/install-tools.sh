#!/usr/bin/env bash
# Finds or installs what `make test` needs beyond Node, and builds a 32-bit Lua into .cache/lua32.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=scripts/luas.sh
. scripts/luas.sh

has() { command -v "$1" >/dev/null; }
say() { echo "install-tools: $*" >&2; }

# The Debian packages whose tools cannot be found.
missing() {
  has lua5.1 || echo lua5.1
  has lua5.3 || echo lua5.3
  has busted || echo lua-busted
  has luacheck || echo lua-check
  has socat || echo socat
  has chromium || has chromium-browser || has google-chrome || [ -d /Applications/Chromium.app ] || echo chromium
  has cc || echo gcc libc6-dev
}

install_with_apt() {
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  if [ "$(id -u)" != 0 ]; then
    has sudo || return
    as_root=(sudo "${as_root[@]}")
  fi
  # One broken third-party source should not stop the rest.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" apt-get install -qq -y --no-install-recommends "$@"
}

install_with_brew() {
  local package
  for package in "$@"; do
    case $package in
      socat) brew install socat ;;
      chromium) brew install --cask chromium ;;
      gcc) say "a C compiler comes with: xcode-select --install" ;;
      lua-check) brew install luacheck ;;
      lua*) [ -x "$OWN_LUAS/5.3/bin/lua5.3" ] || build_luas ;;
    esac
  done
}

# Homebrew keeps only recent Luas. Hererocks builds any version, with its own rocks.
build_luas() {
  local version
  brew install lua pipx
  for version in 5.1 5.3; do
    pipx run hererocks "$OWN_LUAS/$version" --lua "$version" --luarocks latest
    "$OWN_LUAS/$version/bin/luarocks" install busted
    ln -sf lua "$OWN_LUAS/$version/bin/lua$version"
  done
}

# Downloads the lua5.3 source package into $1. Apt is given a copy of the machine's own sources, turned into
# deb-src ones, and keeps its state in $1 too.
download_lua_source() {
  local work=$1 list parts file
  eval "$(apt-config shell list Dir::Etc::SourceList/f parts Dir::Etc::SourceParts/d)"
  mkdir -p "$work/sources" "$work/lists/partial" "$work/cache/archives/partial"
  for file in "$list" "$parts"*.list "$parts"*.sources; do
    [ -r "$file" ] || continue
    sed -E -e '/^[[:space:]]*deb-src[[:space:]]/d' -e 's/^[[:space:]]*deb[[:space:]]/deb-src /' \
      -e 's/^Types:.*/Types: deb-src/' "$file" >"$work/sources/${file##*/}"
  done
  local apt=(apt-get -qq -o Dir::Etc::SourceList=/dev/null -o Dir::Etc::SourceParts="$work/sources"
    -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work/cache" -o APT::Sandbox::User="$(id -un)")
  # Third-party sources often have no source packages.
  "${apt[@]}" update || true
  (cd "$work" && "${apt[@]}" source --download-only lua5.3)
}

# Whole numbers of 32 bits and single floats, as on NodeMCU's ESP32. The sources stay for the benchmark.
build_lua32() {
  local work=$1 folder=${LUA32%/*}
  has apt-get || { echo "its source comes from apt, which this machine lacks" && return 1; }
  download_lua_source "$work" &&
    tar -xf "$work"/lua5.3_*.orig.tar.?z -C "$work" &&
    mkdir -p "$folder" &&
    cp "$work"/lua-5.3*/src/*.[ch] "$folder" &&
    rm "$folder/luac.c" &&
    cc -O2 -DLUA_32BITS -DLUA_USE_POSIX -o "$work/lua" "$folder"/*.c -lm &&
    "$work/lua" -e 'assert(math.maxinteger == 2147483647 and 2^24 + 1 == 2^24)' &&
    mv "$work/lua" "$LUA32"
}

read -ra wanted <<<"$(missing | xargs)"
if [ ${#wanted[@]} -gt 0 ]; then
  say "installing ${wanted[*]}"
  if has apt-get; then
    install_with_apt "${wanted[@]}" || true
  elif has brew; then
    install_with_brew "${wanted[@]}" || true
  fi
  hash -r
  if [ -n "$(missing)" ]; then
    say "please install these (Debian's names), then try again: $(missing | xargs)"
    exit 1
  fi
fi

if [ ! -x "$LUA32" ]; then
  say "building a 32-bit Lua"
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  if ! build_lua32 "$work" >"$work/log" 2>&1; then
    tail -n 20 "$work/log" >&2
    say "could not build a 32-bit Lua"
    [ "${CI:-}" != true ] || exit 1
    say "its tests will be skipped"
  fi
fi
