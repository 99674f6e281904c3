package structure

import "slices"

// none stands for a missing index.
const none = -1

func unset(n int) []int { return slices.Repeat([]int{none}, n) }

func identity(n int) []int {
	indices := make([]int, n)
	for k := range indices {
		indices[k] = k
	}
	return indices
}

// disjointSets is a union-find structure in which the smallest member names a set.
type disjointSets []int

func newSets(n int) disjointSets { return identity(n) }

func (s disjointSets) find(a int) int {
	for s[a] != a {
		s[a] = s[s[a]]
		a = s[a]
	}
	return a
}

func (s disjointSets) join(members ...int) {
	for k := 1; k < len(members); k++ {
		a, b := s.find(members[0]), s.find(members[k])
		s[max(a, b)] = min(a, b)
	}
}

// number numbers the sets of the included items by their first such item; other items get none.
func (s disjointSets) number(included func(int) bool) (part []int, count int) {
	part, numberOf := unset(len(s)), unset(len(s))
	for item := range s {
		if !included(item) {
			continue
		}
		root := s.find(item)
		if numberOf[root] == none {
			numberOf[root] = count
			count++
		}
		part[item] = numberOf[root]
	}
	return part, count
}

// members lists the items of each part in ascending order.
func members(part []int, count int) [][]int {
	lists := make([][]int, count)
	for item, p := range part {
		if p != none {
			lists[p] = append(lists[p], item)
		}
	}
	return lists
}

// images lists the distinct values of image[item] other than none, in ascending order.
func images(items, image []int) []int {
	list := make([]int, 0, len(items))
	for _, item := range items {
		if image[item] != none {
			list = append(list, image[item])
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}
