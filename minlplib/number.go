package minlplib

import (
	"fmt"
	"strings"
)

// A spreadsheet writes 1234.5 as "1234,5", "1,234.5" or "1.234,5", by its locale. Most numbers
// show which; "1,234" does not, and is read like the others in its file.
var (
	pointNumber = lazyPattern(`^[-+]?(\d*|[1-9]\d{0,2}((,\d{3})+|([ ']\d{3})+))(\.\d*)?([eEdD][-+]?\d+)?$`)
	commaNumber = lazyPattern(`^[-+]?(\d*|[1-9]\d{0,2}((\.\d{3})+|([ ']\d{3})+))(,\d*)?([eEdD][-+]?\d+)?$`)

	typography = strings.NewReplacer("\u2212", "-", "\u00a0", " ", "\u202f", " ", "\u2019", "'")
	fromPoint  = strings.NewReplacer(",", "", " ", "", "'", "", "d", "e", "D", "e")
	fromComma  = strings.NewReplacer(".", "", " ", "", "'", "", "d", "e", "D", "e", ",", ".")
)

// decimalMarks are the marks that the unambiguous numbers of a file use.
type decimalMarks struct{ point, comma bool }

// readings says with which decimal marks text is a number.
func readings(text string) decimalMarks {
	text = typography.Replace(text)
	if mantissa := strings.TrimLeft(text, "+-.,"); mantissa == "" || mantissa[0] < '0' || mantissa[0] > '9' {
		return decimalMarks{}
	}
	return decimalMarks{pointNumber().MatchString(text), commaNumber().MatchString(text)}
}

func (m *decimalMarks) observe(text string) {
	if !strings.ContainsAny(text, ".,") {
		return
	}
	if r := readings(text); r.point != r.comma {
		m.point, m.comma = m.point || r.point, m.comma || r.comma
	}
}

// normalize spells a number as strconv reads it, and leaves other text alone.
func (m decimalMarks) normalize(text string) (string, error) {
	if strings.Trim(text, "0123456789") == "" {
		return text, nil
	}
	r := readings(text)
	if r.point && r.comma {
		if strings.Contains(text, ",") && m.point == m.comma || strings.Contains(text, ".") && m.point && m.comma {
			return "", fmt.Errorf("%q may have decimals or thousands: save the file with decimal points only", text)
		}
		r.point = !m.comma
	}
	switch {
	case r.point:
		return fromPoint.Replace(typography.Replace(text)), nil
	case r.comma:
		return fromComma.Replace(typography.Replace(text)), nil
	}
	return text, nil
}
