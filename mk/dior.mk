# make dior-tables measures cg, dior1 and dior2, and rewrites the tables in docs/papers.md.
# It fetches the paper's nine instances, unless the MINLPLib cache has them.

.PHONY: dior-tables

dior-tables: build
	$(GO) build -o bin/dior-tables ./bench/internal/diortables
	bin/sunder minlplib fetch $$(bin/dior-tables -names)
	bin/dior-tables -page docs/papers.md
