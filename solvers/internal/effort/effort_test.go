package effort

import (
	"strings"
	"testing"
)

func TestWorkGoesToTheInnermostTechnique(t *testing.T) {
	m := NewMeter()
	m.Add(100)
	m.Begin()
	m.Add(1)
	search := m.Enter(m.Row("outer"))
	m.Add(10)
	outer := m.Enter(m.Row("inner"))
	m.Add(20)
	m.Leave(outer)
	m.Add(30)
	m.Leave(search)
	table := m.Table()
	if m.Work() != 61 || m.Total() != 161 || table.Of("outer") != (Counts{Calls: 1, Work: 40}) || table.Of("inner").Work != 20 {
		t.Errorf("the work is %d of %d:\n%v", m.Work(), m.Total(), table)
	}
	sum := NewMeter()
	sum.Merge(m)
	sum.Merge(m)
	if doubled := table.Plus(table); sum.Work() != 122 || sum.Table().String() != doubled.String() || !strings.Contains(doubled.String(), "80") {
		t.Errorf("merged:\n%v\nadded:\n%v", sum.Table(), doubled)
	}
}

// share runs a technique that costs 10 a call, whenever its budget allows, beside a search that costs 1 a step.
func share(b Budget, succeeds bool) float64 {
	m := NewMeter()
	account := m.Open(b)
	for range 100_000 {
		if m.Add(1); account.Within(b) {
			began := m.Total()
			m.Add(10)
			account.Record(began, succeeds)
		}
	}
	return float64(account.Spent) / float64(m.Work())
}

func TestShareFollowsSuccess(t *testing.T) {
	for _, c := range []struct {
		budget   Budget
		succeeds bool
		want     float64
	}{
		{Budget{Floor: 0.1, Reward: 0.3, Lasting: true}, false, 0.1},
		{Budget{Floor: 0.1, Reward: 0.3, Lasting: true}, true, 0.4},
		{Budget{Floor: 0.1, Reward: 0.3}, false, 0.1},
		{Budget{Floor: 0.1, Reward: 0.3}, true, 0.37}, // the misses settle at 1/3
		{Budget{Floor: 0.1, Reward: 0.3, Cap: 0.5}.Times(3), true, 0.5},
	} {
		if got := share(c.budget, c.succeeds); got < c.want-0.005 || got > c.want+0.005 {
			t.Errorf("%+v, success %v: the share is %v, want %v", c.budget, c.succeeds, got, c.want)
		}
	}
}

func TestOnlyLastingAccountsOutliveASolve(t *testing.T) {
	m := NewMeter()
	brief, lasting := m.Open(Budget{}), m.Open(Budget{Lasting: true})
	m.Add(5)
	for _, a := range []*Account{brief, lasting} {
		a.Record(0, true)
		a.Renew()
	}
	if brief.Spent != 0 || lasting.Spent != 5 {
		t.Errorf("they have spent %d and %d", brief.Spent, lasting.Spent)
	}
}
