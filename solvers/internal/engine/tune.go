package engine

import (
	"os"
	"runtime/pprof"
	"strconv"
	"strings"

	"github.com/sunder-solver/sunder/solvers/internal/relax"
)

var tuned = func() map[string]float64 {
	m := map[string]float64{}
	for _, kv := range strings.Fields(os.Getenv("TUNE")) {
		k, v, _ := strings.Cut(kv, "=")
		m[k], _ = strconv.ParseFloat(v, 64)
	}
	return m
}()

// Tune is a constant under study.
func Tune(name string, value float64) float64 {
	if v, ok := tuned[name]; ok {
		return v
	}
	return value
}

func profile() func() {
	if Tune("prof", 0) == 0 {
		return func() {}
	}
	f, _ := os.Create("/tmp/r/cpu.prof")
	_ = pprof.StartCPUProfile(f)
	return pprof.StopCPUProfile
}

func init() { relax.SetMaxAge(Tune("maxage", 6)) }
