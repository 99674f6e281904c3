package native

// present tells, by Library, whether it can be called. It is nil for one that the build lacks.
var present [Ipopt + 1]func() bool

// Register notes, during initialization, that the build has a library. It can be called if available says so.
func Register(l Library, available func() bool) { present[l] = available }

// Libraries says in words which libraries this program can call.
func Libraries() string {
	switch clp, ipopt := present[CLP] != nil, present[Ipopt] != nil; {
	case ipopt && !present[Ipopt]() && clp:
		return "with CLP; Ipopt is not installed"
	case ipopt && clp:
		return "with CLP and Ipopt"
	case ipopt && present[Ipopt]():
		return "with Ipopt, without CLP"
	case clp:
		return "with CLP, without Ipopt"
	}
	return "without CLP and Ipopt"
}
