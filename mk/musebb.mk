# make musebb TWOSTAGE=folder measures the tables and the plot of docs/musebb.md.

TWOSTAGE       ?= $(SUNDER_DATA)/instances/twostage
MUSEBB_STUDIES ?= growth priority multisection
MUSEBB_PEERS   ?= scip maingo
MUSEBB_TIMELIM ?= 20

.PHONY: musebb

musebb: build $(if $(MUSEBB_PEERS),peers)
	@mkdir -p results
	$(GO) run ./bench/internal/twostage -python "$(PEER_VENV)/bin/python" -peers "$(MUSEBB_PEERS)" \
		-timelim $(MUSEBB_TIMELIM)s "$(TWOSTAGE)" $(MUSEBB_STUDIES)
	@echo; echo "The runs are in results/musebb.jsonl, and the plot is results/musebb.svg"
