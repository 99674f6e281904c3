package modelfile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"

	"github.com/sunder-solver/sunder/internal/base/textio"
)

var (
	nlStart  = regexp.MustCompile(`^\s*(#.*\s+)*[gbGB](\d[^\r\n]*|[ \t]*(#.*)?)[\r\n]\s*\d+[ \t]+\d+[ \t]+\d`)
	xmlStart = regexp.MustCompile(`^\s*<`)
)

// foreign is a kind of file that users bring and sunder does not read.
type foreign struct {
	what, advice string
	extensions   []string
	content      string // a pattern that its start matches
}

const viaSCIP = `convert it to .nl, for example with SCIP 10 or later: scip -c "read FILE write problem model.nl quit"`

var foreigners = []foreign{
	{"an archive", "unpack it first (only gzip of a single file is read directly)",
		[]string{".zip", ".tar", ".tgz", ".bz2", ".xz", ".zst", ".7z"}, `^(PK\x03\x04|BZh\d1AY|.7zXZ\x00)`},
	{"a solution, not a model", "give the .nl or .osil file that it answers",
		[]string{".sol", ".osrl"}, `(?m)^Options\r?$|<(\w+:)?osrl\b`},
	{"an MPS file", viaSCIP, []string{".mps", ".qps"}, `(?m)^ROWS\s*$`},
	{"an LP file", viaSCIP, []string{".lp"}, `(?im)^\s*(subject to|such that|s\.t\.|st)\s*$`},
	{"a GAMS model", "run GAMS with its Convert solver and the option AmplNL or OSiL, and give the file that it writes",
		[]string{".gms"}, `(?im)^(\$(title|ontext|offlisting)|\s*(positive |binary )?(variables|equations)\s)|=[elg]=`},
	{"an AMPL model", `solve it from AMPL with "option solver sunder; solve;", or make model.nl there with "write gmodel;"`,
		[]string{".mod", ".run", ".dat", ".ampl"}, `(?m)^\s*(var|param|set)\s+\w[^;]*;`},
	{"a Python program", `in Pyomo, solve with SolverFactory("sunder"), or make a file with model.write("model.nl")`,
		[]string{".py"}, `(?m)^(import|from) pyomo`},
	{"a Julia program", `in JuMP, solve through AmplNLWriter, or make a file with write_to_file(model, "model.nl")`,
		[]string{".jl"}, `(?m)^using JuMP`},
}

func detect(path string, start []byte) (Format, error) {
	_, extension := textio.SplitExtension(path)
	k := slices.IndexFunc(foreigners, func(f foreign) bool { return slices.Contains(f.extensions, extension) })
	switch {
	case len(bytes.TrimSpace(start)) == 0:
		return 0, fmt.Errorf("%s: the file is empty", path)
	case nlStart.Match(start):
		return NL, nil
	case xmlStart.Match(start) && !bytes.Contains(start, []byte("osrl")) || bytes.Contains(start, []byte("<osil")):
		return OSiL, nil
	case k < 0:
		k = slices.IndexFunc(foreigners, func(f foreign) bool { return regexp.MustCompile(f.content).Match(start) })
	}
	if k >= 0 {
		return 0, fmt.Errorf("%s is %s; sunder reads .nl and OSiL: %s", path, foreigners[k].what, foreigners[k].advice)
	}
	if format, ok := extensions[extension]; ok {
		return format, nil // its reader says what is wrong
	}
	return 0, fmt.Errorf("%s is neither a .nl file nor OSiL: it starts with %s", path, textio.Quote(string(start)))
}
