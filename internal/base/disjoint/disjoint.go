// Package disjoint is a union-find structure.
package disjoint

import "slices"

// None is the number of an item that is in no part.
const None = -1

// Sets partitions the items from 0 on. The smallest member names a set.
type Sets []int

// New puts each of n items in a set of its own.
func New(n int) Sets {
	s := make(Sets, n)
	for item := range s {
		s[item] = item
	}
	return s
}

// Find names the set of an item.
func (s Sets) Find(a int) int {
	for s[a] != a {
		s[a] = s[s[a]]
		a = s[a]
	}
	return a
}

// Join makes one set of those of the members.
func (s Sets) Join(members ...int) {
	for k := 1; k < len(members); k++ {
		a, b := s.Find(members[0]), s.Find(members[k])
		s[max(a, b)] = min(a, b)
	}
}

// Number numbers the sets of the included items by their first such item; other items get None.
func (s Sets) Number(included func(int) bool) (part []int, count int) {
	part, numberOf := slices.Repeat([]int{None}, len(s)), slices.Repeat([]int{None}, len(s))
	for item := range s {
		if !included(item) {
			continue
		}
		root := s.Find(item)
		if numberOf[root] == None {
			numberOf[root] = count
			count++
		}
		part[item] = numberOf[root]
	}
	return part, count
}
