package minlplib

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/sunder-solver/sunder/internal/base/testenv"
)

const sampleCatalog = `name;adddate;convex;nvars;probtype;primalbound;opexp;source
pump;2001-05-01;False;24;MINLP;128893.741;True;"Müller; Smith"
disk;2014-02-11;True;3;QCQP;-0.5;;
pool_1;2017-09-11;False;100;QCQP;;;a/b
pool_2;2024-03-04;False;1500;NLP;1e-07;;
`

func write(t testing.TB, path, text string) string {
	t.Helper()
	if !filepath.IsAbs(path) {
		path = filepath.Join(t.TempDir(), path)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// savedForms gives a text as Windows and old Macs save it.
func savedForms(text string) map[string]string {
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(windows)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	return map[string]string{
		"clean": text, "bom": "\ufeff" + windows, "utf16": string(wide), "cr": strings.ReplaceAll(text, "\n", "\r"),
		"latin1": strings.ReplaceAll(text, "ü", "\xfc"), "no final newline": strings.TrimSuffix(text, "\n"),
	}
}

func selected(t *testing.T, c *Catalog, where string) string {
	t.Helper()
	var names []string
	for _, in := range must(c.Select(where)) {
		names = append(names, in.Name)
	}
	return strings.Join(names, " ")
}

func TestSelect(t *testing.T) {
	c := must(ReadCatalog(write(t, "c.csv", sampleCatalog)))
	for where, want := range map[string]string{
		"": "pump disk pool_1 pool_2",
		"convex=false,nvars<=100,probtype=MINLP|QCQP": "pump pool_1",
		"NVars > 24 , nvars < 1500":                   "pool_1",
		"nvars=1e2":                                   "pool_1",
		"probtype!=qcqp|nlp":                          "pump",
		"name=pool*":                                  "pool_1 pool_2",
		"source=a*":                                   "pool_1",
		"source~smith":                                "pump",
		"name!~p":                                     "disk",
		"primalbound<1":                               "disk pool_2",
		"primalbound=":                                "pool_1",
		"opexp=false":                                 "disk pool_1 pool_2",
		"adddate>=2017-09-11":                         "pool_1 pool_2",
	} {
		if got := selected(t, c, where); got != want {
			t.Errorf("%q selects %q, want %q", where, got, want)
		}
	}
	for where, want := range map[string]string{
		"nvar=1": `no column "nvar"`, "nvars": "expected COLUMN=VALUE", "nvars<many": "needs a number", "probtype<3": "c.csv:2: cannot order",
	} {
		if _, err := c.Select(where); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", where, err, want)
		}
	}
}

func TestCatalogAsSpreadsheetsSaveIt(t *testing.T) {
	forms := savedForms(sampleCatalog)
	forms["german"] = "sep=;\nInstanzen\n\n" +
		strings.NewReplacer("128893.741", "128.893,741", "0.5", "0,5", "1500", "1.500", "False", "FALSCH", "\n", ";;\n").Replace(sampleCatalog) + ";;;\n"
	forms["english"] = strings.NewReplacer("r; S", "r; S", ";", ",", "name", " Name ", "1500", `"1,500"`, "False", "FALSE").Replace(sampleCatalog)
	forms["french"] = strings.NewReplacer("128893.741", "128\u00a0893,741", "1500", "1\u00a0500", "False", "FAUX").Replace(sampleCatalog)
	forms["tabs"] = strings.NewReplacer("r; S", "r; S", ";", "\t").Replace(sampleCatalog)
	for form, text := range forms {
		c := must(ReadCatalog(write(t, "c.csv", text)))
		pump, _ := c.Lookup("pump")
		got := []string{pump.Fact("primalbound"), pump.Fact("source"), selected(t, c, "convex=false,nvars>1000"), selected(t, c, "primalbound=-0.5")}
		if want := []string{"128893.741", "Müller; Smith", "pool_2", "disk"}; !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", form, got, want)
		}
	}
}

func TestReferences(t *testing.T) {
	const clean = "# known values\n=opt= a 2.925\n=best= b -1.5\n=bestdual= b -20\n=bestdual= c inf\n=inf= d\n=unbounded= e\n=unkn= f\n"
	forms := savedForms(clean)
	forms["german cells"] = strings.NewReplacer(" ", ";", ".", ",", "= d", "=;d;").Replace(clean)
	forms["english cells"] = strings.NewReplacer(" ", ",", "=opt=", `"=OPT="`).Replace(clean)
	forms["fortran"] = strings.Replace(clean, "-20", "-0.2D+02 # root", 1)
	want := map[string]string{
		"a": "optimum 2.925", "b": "best point -1.5, best bound -20", "c": "unknown", "d": "infeasible", "e": "unbounded", "f": "unknown",
	}
	for form, text := range forms {
		references := must(ReadReferences(write(t, "r.solu", text)))
		for name := range want {
			if got, ok := references[name]; !ok || got.String() != want[name] {
				t.Errorf("%s: %s is %v, want %s", form, name, got, want[name])
			}
		}
	}
}

func TestNames(t *testing.T) {
	forms := savedForms("Name\nalkyl # small\n\nex1.nl, \"tür 2\";\nalkyl\n")
	for form, text := range forms {
		if got := must(ReadNames(write(t, "n.txt", text))); !slices.Equal(got, []string{"alkyl", "ex1", "tür 2"}) {
			t.Errorf("%s: got %q", form, got)
		}
	}
}

func TestBadFilesNameTheirPlace(t *testing.T) {
	for _, c := range []struct{ file, text, want string }{
		{"r.solu", "=opt= a 1\n=opt= b\n", "r.solu:2: b: =opt= needs a number"},
		{"r.solu", "=opt= a 1\n=opt= a 2\n", "r.solu:2: a: two optima"},
		{"r.solu", "=opt= a 1,234\n", `r.solu:1: a: "1,234" may have decimals or thousands`},
		{"r.solu", "=opt= a 1,5\n=opt= b 0.5\n=opt= c 1.234\n", `r.solu:3: c: "1.234" may have`},
		{"r.solu", "\n", "holds no reference"},
		{"r.solu", "=top= a 1\n", "unknown tag"},
		{"r.solu", "<html>\n", "r.solu:1: expected a line"},
		{"c.csv", "title\nname;n\na;1;2\n", "c.csv:3: 3 cells under 2 headings"},
		{"c.csv", "name;n\na;1\na;2\n", "already on line 2"},
		{"c.csv", "name;n\na;\"1\n", "line 2"},
		{"c.csv", "a;b\n", "no heading"},
		{"c.csv", "PK\x03\x04", "save a workbook as CSV"},
	} {
		path := write(t, c.file, c.text)
		_, err := ReadCatalog(path)
		if c.file == "r.solu" {
			_, err = ReadReferences(path)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: error %v, want %q", c.text, err, c.want)
		}
	}
}

func TestPublishedFiles(t *testing.T) {
	cache := Cache{testenv.Data(t, "instances", "minlplib")}
	if got := len(must(must(cache.Catalog()).Select("convex=true"))); got != 377 {
		t.Errorf("%d convex instances, want 377", got)
	}
	if got := must(cache.References())["alkyl"].String(); got != "best point -1.764999646, best bound -1.765024983" {
		t.Errorf("alkyl: %s", got)
	}
}

func FuzzReaders(f *testing.F) {
	f.Add(sampleCatalog, "nvars<=3,name=p*")
	f.Add("=opt= a 1,5\n=inf= b\n", "")
	path := filepath.Join(f.TempDir(), "input")
	f.Fuzz(func(t *testing.T, text, where string) {
		write(t, path, text)
		if names, err := ReadNames(path); err == nil && len(names) == 0 {
			t.Error("an empty list is no error")
		}
		_, _ = ReadReferences(path)
		if c, err := ReadCatalog(path); err == nil {
			_, _ = c.Select(where)
		}
	})
}

func TestRowsOfTotalsAreNoInstances(t *testing.T) {
	const instance = "max;2020-01-01;True;2;LP;1;;\n"
	for _, row := range []string{"Total;;;1627;;128893.2;;", "Grand Total;;;4;;#DIV/0!;;", "Summe:;;;1627", "QCQP Total;;;103", "Total général;;;9", "AVERAGE"} {
		c := must(ReadCatalog(write(t, "instancedata.csv", sampleCatalog+instance+row+"\n"+row+"\n")))
		if got := selected(t, c, ""); got != "pump disk pool_1 pool_2 max" {
			t.Errorf("with %q the instances are %s", row, got)
		}
	}
	if got := must(ReadNames(write(t, "names.csv", "pump\nmax\nTotal;2\n"))); !slices.Equal(got, []string{"pump", "max"}) {
		t.Errorf("the names are %q", got)
	}
}
