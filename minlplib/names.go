package minlplib

import (
	"fmt"
	"strings"
)

var (
	nameHeading = lazyPattern(`(?i)^(name|instance)s?$`)
	modelSuffix = lazyPattern(`(?i)\.(nl|osil)(\.gz)?$`)
)

// ReadNames reads a list of instance names, separated by line ends, blanks, commas or semicolons.
// It drops # comments, a heading "name" or "instance", a line of totals, the extension of a model file, and repeats.
func ReadNames(path string) ([]string, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	var names []string
	seen := map[string]bool{}
	for line := range strings.Lines(text) {
		cells := words(line)
		if isSeparatorHint(line) || len(cells) > 1 && isSummary(cells[0], cells) {
			continue
		}
		for _, w := range cells {
			name, _ := InstanceName(w)
			if !seen[name] && (len(names) > 0 || !nameHeading().MatchString(name)) {
				seen[name] = true
				names = append(names, name)
			}
		}
	}
	if len(names) == 0 {
		return nil, fmt.Errorf("%s lists no instance", path)
	}
	return names, nil
}

// InstanceName strips .nl or .osil, and .gz after it, from a file name, and reports whether it had one.
func InstanceName(file string) (name string, isModel bool) {
	name = modelSuffix().ReplaceAllString(file, "")
	return name, name != file
}
