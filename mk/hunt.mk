# make hunt SUNDER_DATA=FOLDER SEED=7 looks for wrong answers: see docs/correctness.md.

SEED        ?= 1
HUNT_SETS   ?= library structured milp minlplib/quick.txt
HUNT_CPU    ?= 500ms
HUNT_RANDOM ?= 2000
HUNT_FLAGS  ?=
HUNT_FOLDER ?= results/hunt

.PHONY: hunt

# Without SUNDER_DATA it has only the random models.
hunt: deps
	$(GO) run ./solvers/internal/hunt -seed $(SEED) -cpu $(HUNT_CPU) -random $(HUNT_RANDOM) \
		-points "$(HUNT_FOLDER)/points" -keep "$(HUNT_FOLDER)/findings" $(HUNT_FLAGS) \
		$(if $(SUNDER_DATA),$(HUNT_SETS:%="$(SUNDER_DATA)/instances/%"))
