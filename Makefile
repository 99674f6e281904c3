# Each target installs what it lacks on Debian and Ubuntu. NO_INSTALL=1 forbids that.

GO     := scripts/go
PREFIX ?= /usr/local
export NO_INSTALL

.PHONY: build run test install dist docs clean deps test-deps

build: deps
	$(GO) build -o bin/ ./cmd/sunder ./cmd/sunder-server

run: build
	bin/sunder solve examples/tanks.nl

# Tests that need instances skip unless SUNDER_DATA names their folder.
test: test-deps
	$(GO) test ./...

install: build
	scripts/install "$(DESTDIR)$(PREFIX)/bin" bin/sunder bin/sunder-server

dist: deps
	scripts/dist

# Writes docs/options.md from the table of options.
docs: deps
	$(GO) test ./cmd/sunder -count=1 -run TestOptionsPage -update

clean:
	rm -rf bin dist

deps:
	@scripts/apt-install c++:g++ pkg-config:pkg-config gfortran:gfortran coinor-libclp-dev \
		coinor-libipopt-dev libblas-dev liblapack-dev libbz2-dev zlib1g-dev

# AMPL's library is the tests' reference for .nl and .sol files.
test-deps: deps
	@scripts/apt-install libamplsolver-dev

-include mk/*.mk
