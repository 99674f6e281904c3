package table

import (
	"io"
	"strings"
	"testing"
)

func TestCellsStayText(t *testing.T) {
	table := Table{Heading: []string{"name", "value"}}
	table.Add("=1+1<b>", "-2.5")
	table.Add("_a_b|\x1b", "10")
	for _, c := range []struct {
		write func(io.Writer) error
		want  string
	}{
		{table.WriteText, "name     value\n=1+1<b>   -2.5\n_a_b|       10\n"},
		{table.WriteCSV, "name,value\n'=1+1<b>,-2.5\n_a_b|\x1b,10\n"},
		{table.WriteMarkdown, "| name      | value |\n| --------- | ----: |\n| =1+1\\<b\\> |  -2.5 |\n| \\_a_b\\|   |    10 |\n"},
	} {
		var got strings.Builder
		if err := c.write(&got); err != nil || got.String() != c.want {
			t.Errorf("got %q, %v; want %q", got.String(), err, c.want)
		}
	}
}
