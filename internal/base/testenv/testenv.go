// Package testenv gives tests their outside data and their seed.
package testenv

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"
)

// Data is a path inside the folder that SUNDER_DATA names. Without that folder the test is skipped.
func Data(t testing.TB, path ...string) string {
	t.Helper()
	root := os.Getenv("SUNDER_DATA")
	if root == "" {
		t.Skip("SUNDER_DATA is not set")
	}
	return filepath.Join(append([]string{root}, path...)...)
}

// Property checks a property with a fixed seed, unless -rapid.seed gives another.
func Property(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		if err := seed.Value.Set("1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, property)
}
