# Each target installs what it lacks on Debian and Ubuntu. NO_INSTALL=1 forbids that.

GO      := scripts/go
PREFIX  ?= /usr/local
TARGETS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
export NO_INSTALL

.PHONY: build run test test-python test-windows install dist dist-full dist-portable docs clean deps test-deps

build: deps
	$(GO) build -o bin/ ./cmd/sunder ./cmd/sunder-server

run: build
	bin/sunder solve examples/tanks.nl

# Tests that need instances skip unless SUNDER_DATA names their folder.
test: test-deps
	$(GO) test ./...

# Installs the Python package as its users do, and tests it there.
test-python:
	scripts/venv .tools/python -r python/tests/requirements.txt .
	.tools/python/bin/pytest -q python/tests

# Tests, under Wine, the packages that have code of their own for Windows.
test-windows:
	GOOS=windows GOARCH=amd64 CGO_ENABLED=0 $(GO) test -trimpath -p 1 -exec "$(CURDIR)/scripts/wine" ./internal/base/memory \
		./internal/base/system ./bench/internal/process

install: build
	scripts/install "$(DESTDIR)$(PREFIX)/bin" bin/sunder bin/sunder-server

dist: dist-full dist-portable

# A tarball for this Linux, with CLP and Ipopt.
dist-full: deps
	scripts/dist

# A wheel and an archive for each of TARGETS, without them.
dist-portable:
	scripts/dist-portable dist $(TARGETS)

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
