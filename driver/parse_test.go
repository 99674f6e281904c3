package driver

import (
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestOptionSpellings(t *testing.T) {
	want := defaultSettings()
	want.TimeLimit, want.RelativeGap, want.debugFile = 2500*time.Millisecond, 0.01, "it's here.sol"
	for _, c := range []struct {
		environment string
		args        []string
	}{
		{"", []string{"timelim=2.5", "mipgap=0.01", "debugsol=it's here.sol"}},
		{"", []string{"TimeLimit", "2.5", "GAP", "=", "1e-2", "debugsol", "it's here.sol"}},
		{"", []string{"lim:time=2.5 mip:gap 1D-2", "", `debugsol="it's here.sol"`}},
		{"\ttime_limit = '2.5'\r\n mipgap= .01 debugsol 'it''s here.sol' ", nil},
		{`timelim=9 debugsol="it's here.sol" mipgap=0.01`, []string{"timelim=7", "timelim=2.5", "mipgap=?"}},
	} {
		t.Setenv("sunder_options", c.environment)
		got, err := parseSettings("sunder", c.args)
		if len(got.given) != 3 {
			t.Errorf("%q: echoes %v", c, got.given)
		}
		if got.given = nil; err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %+v, %v", c, got, err)
		}
	}
}

func TestOptionsInTheVariableNamedAfterTheProgram(t *testing.T) {
	t.Setenv("sunder_options", "seed=1 objno=1 outlev=0")
	t.Setenv("mine_options", "seed=2 objno=2")
	t.Setenv("/opt/mine_options", "seed=3")
	if got, err := parseSettings("/opt/mine", nil); err != nil || got.outlev != 0 || got.objno != 2 || got.Seed != 3 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestExtremeLimits(t *testing.T) {
	got, err := parseSettings("sunder", []string{"timelim=1e100", "nodelim=Inf", "memlim=1e30", "threads=0"})
	if err != nil || got.TimeLimit != 0 || got.NodeLimit != 0 || got.MemoryLimit != 1<<40 || got.Threads < 1 {
		t.Errorf("huge limits: got %+v, %v", got, err)
	}
	got, err = parseSettings("sunder", []string{"timelim=0", "nodelim=0", "memlim=512", "FAKE.Mode=Hang"})
	if err != nil || got.TimeLimit != 1 || got.NodeLimit != 1 || got.MemoryLimit != 512 || fakeMode.Text(got.Options) != "hang" {
		t.Errorf("tiny limits: got %+v, %v", got, err)
	}
}

func TestBadOptions(t *testing.T) {
	for text, want := range map[string]string{
		"timlim=3":    `unknown option "timlim"; the nearest is "timelim"`,
		"mode=hang":   `the nearest is "fake.mode"`,
		"=3":          `unknown option ""`,
		"timelim":     "option timelim: the value is missing",
		"timelim=-1":  `option timelim: "-1" is not a number`,
		"mipgap=nan":  `option mipgap: "nan" is not a number`,
		"nodelim=1.5": "not a whole number",
		"method=nope": `"nope" is not one of auto, `,
		"debugsol='a": "the closing ' is missing",
	} {
		t.Setenv("sunder_options", text)
		_, err := parseSettings("sunder", nil)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "$sunder_options: ") {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestTableOfOptionsIsConsistent(t *testing.T) {
	taken := map[string]bool{}
	for _, o := range Options() {
		for _, name := range append([]string{o.Name}, o.Aliases...) {
			if taken[name] {
				t.Errorf("two options are called %s", name)
			}
			taken[name] = true
		}
	}
	for _, o := range generalOptions() {
		if o.Default == "none" {
			continue
		}
		s := defaultSettings()
		err := s.assign(o, o.Default)
		if s.given = nil; err != nil || !reflect.DeepEqual(s, defaultSettings()) {
			t.Errorf("%s=%s is not the default: %v", o.Name, o.Default, err)
		}
	}
}

func FuzzOptions(f *testing.F) {
	f.Add(`timelim = 3 debugsol 'a''b' GAP=1d-3 seed=?`)
	f.Fuzz(func(t *testing.T, text string) {
		s := defaultSettings()
		if s.parse(&scanner{rest: text}) != nil {
			return
		}
		if s.TimeLimit < 0 || s.NodeLimit < 0 || s.MemoryLimit < 0 || s.Threads < 1 || s.Closed(inf, -inf) {
			t.Errorf("%q gives %+v", text, s)
		}
	})
}

func TestOtherSolversNamesAndTruthWords(t *testing.T) {
	want := defaultSettings()
	want.TimeLimit, want.RelativeGap, want.AbsoluteGap, want.Threads = 7*time.Second, 0.5, 0.25, 3
	want.findConflict, want.duals = true, false
	for _, line := range []string{
		"MaxTime=7 EpsR=0.5 EpsA=0.25 threads=3 iisfind=True duals=False",
		"TimeLimit=7 MIPGap=0.5 MIPGapAbs=0.25 Threads=3 iisfind=yes duals=no OutputFlag=true",
		"limits/time=7 limits/gap=0.5 limits/absgap=0.25 parallel/maxnthreads=3 limits/nodes=-1 iisfind=ON duals=off",
	} {
		got, err := parseSettings("sunder", strings.Fields(line))
		if got.given = nil; err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", line, got, err)
		}
	}
	for _, line := range []string{"timelim=true", "threads=on", "fake.mode=yes"} {
		if _, err := parseSettings("sunder", []string{line}); err == nil {
			t.Errorf("%s is accepted", line)
		}
	}
}

func TestHintOnlyWhenClose(t *testing.T) {
	for typed, want := range map[string]string{
		"timleim": "timelim", "thread": "threads", "feas": "feastol", "limits/tme": "timelim",
		"tol": "", "Presolve": "", "max_iter": "", "NumLoc": "", "x": "",
	} {
		_, err := findOption(typed)
		_, hint, _ := strings.Cut(err.Error(), "the nearest is ")
		if (hint == "") != (want == "") || !strings.Contains(hint, want) {
			t.Errorf("%s: %v", typed, err)
		}
	}
}
