package main

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/sunder-solver/sunder/driver"
	"github.com/sunder-solver/sunder/solvers"
)

var update = flag.Bool("update", false, "write docs/options.md")

const optionsIntroduction = `# Options

<!-- Written by "make docs" from the table in driver/options.go and the methods' own Params. -->

Options are given as ` + "`key=value`" + `. [The command line](usage.md#options) has the syntax. ` + "`sunder -=`" + ` prints this list.

Most runs need no more than ` + "`timelim`, `mipgap` and `threads`" + `. The first table applies to every method, and each further table to
[one method](auto.md). The default method also obeys the options of ` + "`bnb` and `bnp`" + `. In a switch, 1 means on and 0 means off.
`

// optionsPage is here, and not in the driver, because only this package has all the methods.
func optionsPage() string {
	cell := strings.NewReplacer("|", `\|`, "\n", " ").Replace
	rows := map[string]string{} // by method
	for _, o := range driver.Options() {
		method, _, own := strings.Cut(o.Name, ".")
		if !own {
			method = ""
		}
		help := o.Help
		if len(o.Aliases) > 0 {
			help += " Also `" + strings.Join(o.Aliases, "`, `") + "`."
		}
		rows[method] += fmt.Sprintf("| `%s` | %s | %s | %s |\n", o.Name, o.Values(), o.Default, cell(help))
	}
	const header = "\n| option | values | default | meaning |\n| --- | --- | --- | --- |\n"
	page := optionsIntroduction + header + rows[""]
	for _, m := range solvers.Methods() {
		page += fmt.Sprintf("\n## method=%s\n\n%s\n", m.Name, m.Summary)
		if rows[m.Name] != "" {
			page += header + rows[m.Name]
		}
	}
	return page
}

func TestOptionsPageIsCurrent(t *testing.T) {
	const path = "../../docs/options.md"
	if *update {
		if err := os.WriteFile(path, []byte(optionsPage()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if page, err := os.ReadFile(path); err != nil || string(page) != optionsPage() {
		t.Errorf("docs/options.md is out of date (%v): run make docs", err)
	}
}
