package structure

import (
	"slices"

	"github.com/sunder-solver/sunder/internal/base/disjoint"
)

// none stands for a missing index.
const none = disjoint.None

func unset(n int) []int { return slices.Repeat([]int{none}, n) }

func identity(n int) []int {
	indices := make([]int, n)
	for k := range indices {
		indices[k] = k
	}
	return indices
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
