# make bench INSTANCES=names.txt runs sunder and SCIP, and writes the report: see docs/benchmarks.md.

PEERS       ?= scip
TIMELIM     ?= 10
JOBS        ?= 1
RESULTS     ?= results/$(basename $(notdir $(patsubst %/,%,$(firstword $(INSTANCES) bench))))
BENCH_FLAGS ?=
PEER_VENV   ?= .tools/peers

.PHONY: bench peers

bench: build $(if $(PEERS),peers)
	bin/sunder bench run $(INSTANCES) -c sunder $(addprefix -c ,$(PEERS)) --python "$(PEER_VENV)/bin/python" \
		--timelim $(TIMELIM) --jobs $(JOBS) --output "$(RESULTS).jsonl" $(BENCH_FLAGS)
	bin/sunder bench compare "$(RESULTS).jsonl" $(foreach format,html md csv summary.csv trc,-o "$(RESULTS).$(format)")
	@echo; echo "The report is $(RESULTS).html"

peers: $(PEER_VENV)/installed

$(PEER_VENV)/installed: bench/peers/requirements.txt
	@test -z "$(NO_INSTALL)" || { echo "error: NO_INSTALL forbids installing $< in $(PEER_VENV)" >&2; exit 1; }
	scripts/venv "$(PEER_VENV)" -r $<
	touch $@
