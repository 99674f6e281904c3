package printable

import "fmt"

// Count gives a number with its noun, as "1 block" or "2 blocks".
func Count(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
