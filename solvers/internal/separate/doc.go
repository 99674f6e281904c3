// Package separate has the techniques that add cuts to the LP, a file each. The estimators of
// terms and structures are not among them: package relax draws those in every round.
package separate
