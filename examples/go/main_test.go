package main

func Example() {
	main()
	// Output:
	// optimal, cost 118.35
	// tanks = 2.00
	// radius = 2.50
	// height = 5.09
}
