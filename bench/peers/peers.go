// Package peers holds the Python scripts that run other solvers, so that sunder needs no checkout to call them.
package peers

import "embed"

// Scripts are run_KIND.py for each peer, and the modules that they import.
//
//go:embed *.py
var Scripts embed.FS
