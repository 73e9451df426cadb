BIN := node_modules/.bin
MODULES := node_modules/.package-lock.json

.PHONY: build demo test lint test-node test-lua test-lua-gently tools bench flash clean

build: $(MODULES)
	@$(BIN)/tsx build/main.ts

demo: build
	@$(BIN)/tsx examples/demo.ts

test: tools $(MODULES)
	@$(MAKE) --no-print-directory -j2 lint build
	@$(MAKE) --no-print-directory -j2 test-node test-lua-gently

# The specs run in virtual time, so they can make do with the processor while Node's tests wait for a serial line.
test-lua-gently:
	nice -n 19 scripts/test-lua.sh

lint: $(MODULES)
	$(BIN)/eslint .
	$(BIN)/prettier --check --log-level warn "**/*.{ts,js}"
	luacheck --quiet .
	$(BIN)/tsc
	$(BIN)/tsc -p hal/espruino
	$(BIN)/tsc -p hal/nodemcu

test-node:
	$(BIN)/vitest run

test-lua:
	scripts/test-lua.sh

tools:
	@scripts/install-tools.sh

bench: build
	@$(BIN)/tsx bench/main.ts $(PARTS)

# make flash APP=app.js BOARD=espruino-esp32 PORT=/dev/ttyUSB0
flash: build
	node dist/cli/dstar.js flash "$$APP" --board "$$BOARD" --port "$$PORT"

clean:
	rm -rf dist .cache

$(MODULES): package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
