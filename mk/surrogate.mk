# The tables of docs/surrogate.md. MINLPLIB is a folder with the models, their reference values and the list surrogate.txt.

MINLPLIB                  ?= $(SUNDER_DATA)/instances/minlplib
SURROGATE_SET             ?= $(MINLPLIB)/surrogate.txt
SURROGATE_LARGE           ?= polygon25 polygon50 sfacloc1_3_95 sfacloc1_4_80 sfacloc1_4_90 sfacloc1_4_95
SURROGATE_TIMELIM         ?= 30
SURROGATE_POOLING_TIMELIM ?= 120
SURROGATE_LARGE_TIMELIM   ?= 300
SURROGATE_RESULTS         ?= results/surrogate

.PHONY: surrogate-rootgap surrogate-presets surrogate-pooling surrogate-large surrogate-pool

# $(call surrogate-config,NAME,OPTIONS) is a configuration of the method.
surrogate-config = -c '$(1)=sunder method=surrogate $(2)'
surrogate-milp   = $(call surrogate-config,milp,surrogate.iterlim=0)
surrogate-ks     = $(foreach k,$(1),$(call surrogate-config,k$(k),surrogate.k=$(k)))

# $(call surrogate-table,INSTANCES,SECONDS,CONFIGURATIONS) compares with the first configuration. The CSV file has each bound.
define surrogate-table
	bin/sunder bench run $(1) $(3) --timelim $(2) --jobs $(JOBS) --output "$(SURROGATE_RESULTS)/$@.jsonl" $(BENCH_FLAGS)
	bin/sunder bench compare "$(SURROGATE_RESULTS)/$@.jsonl" $(foreach format,md csv,-o "$(SURROGATE_RESULTS)/$@.$(format)")
endef

surrogate-rootgap: build
	$(call surrogate-table,$(SURROGATE_SET),$(SURROGATE_TIMELIM),$(surrogate-milp) $(call surrogate-ks,1 2 3))

surrogate-presets: build
	$(call surrogate-table,$(SURROGATE_SET),$(SURROGATE_TIMELIM),$(surrogate-milp) \
		$(foreach preset,default plain nostab nosupp noearly,$(call surrogate-config,$(preset),surrogate.k=3 surrogate.preset=$(preset))))

surrogate-pooling: build
	$(call surrogate-table,$(MINLPLIB)/genpooling_lee1.nl,$(SURROGATE_POOLING_TIMELIM),$(surrogate-milp) $(call surrogate-ks,1 2))

surrogate-large: build peers
	$(call surrogate-table,$(SURROGATE_LARGE:%=$(MINLPLIB)/%.nl),$(SURROGATE_LARGE_TIMELIM),-c 'bnb=sunder method=bnb' \
		$(call surrogate-ks,3) -c scip --python "$(PEER_VENV)/bin/python")

surrogate-pool: build
	$(call surrogate-table,$(SURROGATE_SET),$(SURROGATE_TIMELIM),-c 'bnb=sunder method=bnb' -c 'pool=sunder method=bnb bnb.surrogates=3')
