package specimen

import (
	"math"
	"testing"
)

func TestEachFamilyKnowsAFeasiblePoint(t *testing.T) {
	for _, family := range Families {
		for seed := range uint64(10) {
			c := family.Draw(seed)
			if value, violation := Judge(c.Model, c.Points[0]); violation > 0 || value != c.Best {
				t.Errorf("%s %d: the value is %v, not %v, or the violation %v in\n%s", family.Name, seed, value, c.Best, violation, Format(c.Model))
			}
		}
	}
}

func TestADisguiseKeepsPointsAndTheirValues(t *testing.T) {
	Each(t, 300, func(t *testing.T, c *Case) {
		d := Disguise(c.Model, 0, c.Random)
		for _, x := range c.Points {
			y := d.Image(x)
			if value, violation := Judge(d.Model, y); violation > 1e-9 || Differ(value, c.Value(x)) {
				t.Fatalf("the image of %v has the value %v and the violation %v in\n%s", x, value, violation, Format(d.Model))
			}
			for j, back := range d.Original(y) {
				if math.Abs(back-x[j]) > 1e-12 {
					t.Fatalf("%v comes back as %v", x, d.Original(y))
				}
			}
		}
	})
}
