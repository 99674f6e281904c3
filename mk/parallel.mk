# What more threads and more workers gain: see docs/performance.md. CLUSTER_MODELS are names in the folder MINLPLIB.

MINLPLIB        ?= $(INSTANCE_SETS)/minlplib
CLUSTER_MODELS  ?= blend852 edgecross10-060 edgecross10-080 flay05h fo8_ar3_1 graphpart_3pm-0444-0444 kall_circles_c8a \
	no7_ar25_1 no7_ar5_1 slay10h
CLUSTER_TIMELIM ?= 120
CLUSTER_ADDRESS ?= 127.0.0.1:14222
CLUSTER_RESULTS ?= results/cluster.jsonl
THREADS         ?= 2
THREADS_RESULTS ?= results/threads.jsonl

.PHONY: threads cluster-workers cluster-simulation

cluster-files = $(CLUSTER_MODELS:%=$(MINLPLIB)/%.nl)
parallel-run  = bin/sunder bench run $(cluster-files) --timelim $(CLUSTER_TIMELIM)
cluster-run   = $(parallel-run) --output "$(CLUSTER_RESULTS)"

threads: build
	$(parallel-run) --output "$(THREADS_RESULTS)" $(foreach n,1 $(THREADS),-c 'threads$(n)=sunder threads=$(n)')
	bin/sunder bench compare "$(THREADS_RESULTS)"

cluster-workers: build
	$(cluster-run) -c 'local=sunder method=bnb' --jobs $(JOBS)
	for n in 1 2; do \
		scripts/with-workers $$n $(CLUSTER_ADDRESS) $(cluster-run) -c "workers$$n=sunder method=bnb cluster=nats://$(CLUSTER_ADDRESS)" || exit; \
	done
	bin/sunder bench compare "$(CLUSTER_RESULTS)"

cluster-simulation: deps
	$(GO) run ./solvers/internal/speedup -timelim $(CLUSTER_TIMELIM)s $(cluster-files)
