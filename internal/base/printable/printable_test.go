package printable

import "testing"

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		`flow["a b", 'débit'] \n 流量`: `flow["a b", 'débit'] \n 流量`,
		"a\r\nb\tc\x1b[2J\x00":       `a\r\nb\tc\x1b[2J\x00`,
		"a\u0085b\u2028c\u202ed\x9b": `a\u0085b\u2028c\u202ed\x9b`,
	} {
		if got := Line(text); got != want {
			t.Errorf("%q gives %s", text, got)
		}
	}
}
