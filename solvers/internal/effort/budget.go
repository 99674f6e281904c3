package effort

// Budget is the share of the search's work that a technique may take. The share is
//
//	Floor + Reward·success, but at most Cap,
//
// where success runs from 0 to 1. It applies to the work so far plus the Allowance.
type Budget struct {
	Floor, Reward float64
	// Cap is absent when zero.
	Cap float64
	// Allowance lets a technique start before the search has done any work.
	Allowance float64
	// Lasting suits a technique whose success depends on the model and not on the stage of the search. Its account is
	// kept from one solve of a program to the next, and its success is that of all calls and not of the latest.
	Lasting bool
}

// Times scales the share, but not its Cap.
func (b Budget) Times(urgency float64) Budget {
	b.Floor, b.Reward = urgency*b.Floor, urgency*b.Reward
	return b
}

// Allows reports whether what a technique has spent is within its share of the work.
func (b Budget) Allows(spent, work int64, success float64) bool {
	share := b.Floor + b.Reward*success
	if b.Cap > 0 {
		share = min(share, b.Cap)
	}
	return float64(spent) <= share*(b.Allowance+float64(work))
}

// Account records what a technique has spent of its Budget, and with what success.
type Account struct {
	Budget       Budget
	Spent, Calls int64

	wins int64
	// misses counts the calls, and each success cuts it to a quarter.
	misses float64
	meter  *Meter
	// since is the reading of the meter from which on the search's work counts.
	since int64
}

// Open starts an account.
func (m *Meter) Open(b Budget) *Account { return &Account{Budget: b, meter: m, since: m.total} }

// Renew empties the account for a new search, unless its Budget is lasting.
func (a *Account) Renew() {
	if !a.Budget.Lasting {
		*a = Account{Budget: a.Budget, meter: a.meter, since: a.meter.start}
	}
}

// Record enters one call, which has begun at the given reading of the Meter's Total.
func (a *Account) Record(began int64, succeeded bool) {
	a.Spent += a.meter.total - began
	a.Calls++
	a.misses++
	if succeeded {
		a.wins++
		a.misses /= 4
	}
}

// Success estimates the chance that the next call succeeds.
func (a *Account) Success() float64 {
	if a.Budget.Lasting {
		return float64(a.wins+1) / float64(a.Calls+2) // Laplace's rule of succession
	}
	return 3 / (a.misses + 3)
}

// Within reports whether a budget, which is the account's own or made from it, allows another call.
func (a *Account) Within(b Budget) bool { return b.Allows(a.Spent, a.meter.total-a.since, a.Success()) }
