// Command speedup records the trees of bnb, and simulates their search on a cluster. It prints
// a table of the speed-ups in Markdown.
//
//	speedup [-timelim 60s] MODEL ...
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sunder-solver/sunder/expr"
	"github.com/sunder-solver/sunder/internal/model/modelfile"
	"github.com/sunder-solver/sunder/solvers"
	"github.com/sunder-solver/sunder/solvers/internal/engine"
	"github.com/sunder-solver/sunder/solvers/internal/tree"
	"github.com/sunder-solver/sunder/solvers/internal/treesearch"
)

func main() {
	limit := flag.Duration("timelim", time.Minute, "how much of each tree to record")
	flag.Parse()
	if err := run(os.Stdout, flag.Args(), *limit); err != nil {
		fmt.Fprintln(os.Stderr, "speedup:", err)
		os.Exit(1)
	}
}

func run(out io.Writer, paths []string, limit time.Duration) error {
	fmt.Fprint(out, "| model | nodes split | seconds | of which the root | 2 workers | 16 | 128 | 1,024 |\n| --- |", strings.Repeat(" ---: |", 7), "\n")
	for _, path := range paths {
		file, err := modelfile.Read(path)
		if err != nil {
			return err
		}
		nodes, whole, err := record(file.Model, limit)
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
		name, alone := "`"+strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))+"`", totalCost(nodes)
		if !whole {
			name += ", unfinished"
		}
		fmt.Fprintf(out, "| %s | %d | %.1f | %.2f |", name, len(nodes), alone.Seconds(), nodes[0].cost.Seconds())
		for _, workers := range []int{2, 16, 128, 1024} {
			fmt.Fprintf(out, " %.1f |", alone.Seconds()/simulate(nodes[0], workers).Seconds())
		}
		fmt.Fprintln(out)
	}
	return nil
}

// node is one that the search has split. It is charged all the time since the last, and so also that of leaves.
type node struct {
	bound    float64
	cost     time.Duration
	children []*node
}

func totalCost(nodes []*node) (total time.Duration) {
	for _, n := range nodes {
		total += n.cost
	}
	return total
}

// record gives the nodes of a search on one thread, the root first, and reports whether the search has ended.
func record(model *expr.Model, limit time.Duration) (nodes []*node, whole bool, _ error) {
	options := solvers.DefaultOptions()
	options.Threads, options.TimeLimit = 1, limit
	monitor, ctx, cancel := tree.Start(context.Background(), model, options)
	defer cancel()
	last := time.Now()
	result, err := treesearch.RunWith(ctx, model, options, monitor, func(_ context.Context, v engine.Visit) {
		if !v.Relaxed {
			return
		}
		now := time.Now()
		n := &node{bound: v.Bound(), cost: now.Sub(last)}
		if v.Root() {
			nodes = nil // a model that seems infeasible is searched twice
		} else {
			parent := nodes[*v.Marks()]
			parent.children = append(parent.children, n)
		}
		last, *v.Marks(), nodes = now, uint64(len(nodes)), append(nodes, n)
	})
	if err == nil && len(nodes) == 0 {
		err = errors.New("the search has not branched")
	}
	return nodes, result.Status != solvers.Limit, err
}
