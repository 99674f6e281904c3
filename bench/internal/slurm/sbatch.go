package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// What a task asks for beyond the limits at which its solver is killed: to wait for its files,
// start, read the model, and check the answer.
const (
	spareMinutes  = 5
	spareMemoryMB = 512
)

const batchScript = `#!/bin/sh
exec %s bench task %[2]s "$SLURM_ARRAY_TASK_ID" >>%[2]s/"$SLURM_ARRAY_TASK_ID"` + logSuffix + ` 2>&1
`

var (
	reservedArgument = regexp.MustCompile(`^(-[aeJMoW]|--(array|error|job-name|clusters?|output|wait|wrap|requeue|test-only)(=|$))`)
	memoryArgument   = regexp.MustCompile(`^--mem(-per-.pu)?=`)
	jobID            = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)

	// The refusals of sbatch that are not final. Each of Slurm's submit limits has SubmitJob in its name.
	queueIsFull   = regexp.MustCompile(`SubmitJob|` + clusterIsFull.String())
	clusterIsFull = regexp.MustCompile(`temporarily (unable|unavailable)`)
	arrayTooLarge = regexp.MustCompile(`Invalid job array specification`)
	lostContact   = regexp.MustCompile(`Socket timed out|Unable to contact slurm controller|Zero Bytes were transmitted|Communication \w+ failure|in standby mode`)
)

func checkArguments(arguments []string) error {
	for _, argument := range arguments {
		if !strings.HasPrefix(argument, "-") || strings.Trim(argument, "-") == "" {
			return fmt.Errorf("the sbatch argument %q must have the form --NAME or --NAME=VALUE", argument)
		}
		if reservedArgument.MatchString(argument) {
			return fmt.Errorf("the sbatch argument %q would keep sunder from following its tasks", argument)
		}
	}
	return nil
}

// sbatch submits an array, and gives its ID. No shell sees the arguments, and the script has no directives.
func (o Options) sbatch(ctx context.Context, a *array) (string, error) {
	script := fmt.Sprintf(batchScript, quote(o.Sunder), quote(a.dir))
	reply, err := command(ctx, script, "sbatch", o.arguments(a)...)
	if err != nil {
		return "", err
	}
	if m := jobID.FindStringSubmatch(reply); m != nil {
		return m[1], nil
	}
	return "", fmt.Errorf("sbatch: %w: expected a job ID, and found %q", errNoAnswer, reply)
}

func (o Options) arguments(a *array) []string {
	job := a.Jobs[0] // all have the same settings
	kill, memory := job.KillLimits(), o.Memory
	if memory == "" && kill.MemoryMB > 0 && !slices.ContainsFunc(o.Arguments, memoryArgument.MatchString) {
		memory = fmt.Sprintf("%dM", kill.MemoryMB+spareMemoryMB)
	}
	args := []string{
		"--nodes=1", "--ntasks=1", "--cpus-per-task=" + strconv.Itoa(job.Settings.Threads),
		"--time=" + cmp.Or(o.Time, strconv.Itoa(int(math.Ceil(kill.Time.Minutes()))+spareMinutes)),
	}
	for _, flag := range [][2]string{{"--partition=", o.Partition}, {"--account=", o.Account}, {"--mem=", memory}} {
		if flag[1] != "" {
			args = append(args, flag[0]+flag[1])
		}
	}
	tasks := fmt.Sprintf("--array=0-%d", len(a.Jobs)-1)
	if o.AtOnce > 0 {
		tasks += fmt.Sprintf("%%%d", o.AtOnce)
	}
	// Slurm adds to the log why it ended a task. It takes the path as a pattern, but not if that has a backslash.
	log := filepath.Join(strings.ReplaceAll(a.dir, "%", "%%"), "%a"+logSuffix)
	if strings.Contains(log, `\`) {
		log = os.DevNull
	}
	// Slurm must not requeue, or a task could be run any number of times.
	return slices.Concat(args, o.Arguments, []string{
		"--no-requeue", "--parsable", tasks, "--job-name=" + a.name(), "--open-mode=append", "--output=" + log, "--error=" + log,
	})
}

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// inDoubt reports whether Slurm may have taken an array, although sbatch failed.
func inDoubt(err error) bool {
	return errors.Is(err, errNoAnswer) || lostContact.MatchString(err.Error())
}
