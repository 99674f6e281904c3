# The tables and plots of README.md, docs/performance.md and docs/papers.md: see docs/benchmarks.md.
# Each target does the runs that FIGURE_RESULTS lacks, and rewrites its part of the page.

INSTANCE_SETS    ?= $(SUNDER_DATA)/instances
FIGURE_RESULTS   ?= results/figures
TIME_FACTOR      ?= 1
OFF              ?=
ABLATION_SECONDS ?= 300

musebb-figures    := musebb-growth musebb-priority musebb-multisection
dior-figures      := dior-instances dior-families
surrogate-figures := surrogate-rootgap surrogate-presets surrogate-pooling surrogate-large surrogate-pool
rrhs-figures      := rrhs-example rrhs-table
compared-sets     := $(addprefix set-,small convex large structured twostage library applied milp)
figure-targets    := comparison techniques certificates workshops survey ablation $(compared-sets) set-open set-traps \
	$(musebb-figures) $(dior-figures) $(surrogate-figures) $(rrhs-figures)

.PHONY: figures performance papers musebb dior-tables figures-program $(figure-targets)

figures: performance papers
performance: comparison techniques certificates workshops
papers: $(musebb-figures) $(dior-figures) $(surrogate-figures) $(rrhs-figures)
musebb: $(musebb-figures)
dior-tables: $(dior-figures)

comparison musebb-growth surrogate-large $(compared-sets): peers

$(figure-targets): figures-program
	bin/figures -instances "$(INSTANCE_SETS)" -results "$(FIGURE_RESULTS)" -python "$(PEER_VENV)/bin/python" -jobs $(JOBS) \
		-time-factor $(TIME_FACTOR) -off "$(OFF)" -ablation-seconds $(ABLATION_SECONDS) $@

figures-program: build
	$(GO) build -o bin/figures ./bench/internal/figures
