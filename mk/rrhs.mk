# make rrhs-table PAPERS=folder writes the table in docs/papers.md. The folder has the 11 problems as .nl files.

PAPERS ?= $(if $(SUNDER_DATA),$(SUNDER_DATA)/instances/papers)

.PHONY: rrhs-table

rrhs-table: deps
	@test -n "$(PAPERS)" || { echo "error: set PAPERS to the folder of the problems, or SUNDER_DATA" >&2; exit 1; }
	$(GO) run ./bench/internal/rrhstable "$(PAPERS)" docs/papers.md
