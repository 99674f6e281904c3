package slurm

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"os/user"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// errNoAnswer marks a command that was stopped, so that nothing is known of what it did.
var errNoAnswer = errors.New("no answer")

// command is a variable for the tests.
var command = runCommand

// runCommand runs one of Slurm's programs. Its error holds what the program said.
func runCommand(ctx context.Context, input, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), &stdout, &stderr, 5*time.Second
	// The user's defaults could hide tasks from squeue, or keep sbatch from returning.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(entry string) bool {
		return strings.HasPrefix(entry, "SQUEUE_") || strings.HasPrefix(entry, "SBATCH_WAIT=")
	})
	err := cmd.Run()
	said := strings.TrimSpace(stderr.String())
	switch {
	case err == nil:
		return stdout.String(), nil
	case ctx.Err() != nil || cmd.ProcessState != nil && !cmd.ProcessState.Exited():
		return "", fmt.Errorf("%s: %w: %w", name, errNoAnswer, err)
	case said == "":
		return "", fmt.Errorf("%s: %w", name, err)
	}
	return "", errors.New(strings.ReplaceAll(said, "\n", "; "))
}

// limits are what the site allows. Those that cannot be read are learnt from sbatch's refusals.
type limits struct {
	// arraySize is the number of tasks in an array, and queued that of the user's in the queue.
	arraySize, queued int
	// recall is the time for which squeue lists a task that has run, or 0 if that is not known.
	recall time.Duration
}

// largestArray keeps the file small that each task reads.
const largestArray = 2000

func readLimits(ctx context.Context, o Options) (limits, error) {
	config, _ := command(ctx, "", "scontrol", "show", "config") // some sites hide it
	setting := func(name string) int {
		if m := regexp.MustCompile(`(?i)\b` + name + ` *= *(\d+)`).FindStringSubmatch(config); m != nil {
			return number(m[1])
		}
		return math.MaxInt
	}
	l := limits{
		arraySize: min(largestArray, setting("MaxArraySize"), setting("max_array_tasks")),
		// MaxJobCount is for all users, and counts jobs that have just ended.
		queued: min(max(1, setting("MaxJobCount")/2), submitLimit(ctx, o)),
	}
	if seconds := setting("MinJobAge"); seconds <= math.MaxInt32 {
		l.recall = time.Duration(seconds) * time.Second
	}
	if l.arraySize == 0 {
		return l, errors.New("this cluster allows no job arrays: its MaxArraySize is 0")
	}
	return l, nil
}

// submitLimit is the largest MaxSubmitJobs among the user's associations that may apply.
func submitLimit(ctx context.Context, o Options) int {
	me, err := user.Current()
	if err != nil {
		return math.MaxInt
	}
	// This fails at a site without accounting.
	rows, _ := command(ctx, "", "sacctmgr", "--noheader", "--parsable2", "show", "associations",
		"where", "users="+me.Username, "format=account,partition,maxsubmitjobs")
	applies := func(has, wanted string) bool { return has == "" || wanted == "" || strings.EqualFold(has, wanted) }
	limit := 0
	for row := range strings.Lines(rows) {
		if cells := strings.Split(strings.TrimSpace(row), "|"); len(cells) == 3 && applies(cells[0], o.Account) && applies(cells[1], o.Partition) {
			limit = max(limit, number(cells[2]))
		}
	}
	return cmp.Or(limit, math.MaxInt)
}

// number takes anything else, such as an empty cell, as no limit.
func number(text string) int {
	if n, err := strconv.Atoi(text); err == nil {
		return n
	}
	return math.MaxInt
}

// entry is a line of squeue.
type entry struct{ id, state, reason string }

func (e entry) ended() bool {
	return slices.Contains([]string{
		"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
	}, e.state)
}

// queue is the user's jobs, with those that ended in the last minutes. So there is no need for sacct.
type queue struct {
	// tasks are by job name and index.
	tasks map[string]map[int]entry
	// active counts those that have not ended.
	active int
	asked  time.Time
}

func readQueue(ctx context.Context) (queue, error) {
	q := queue{tasks: map[string]map[int]entry{}, asked: time.Now()}
	lines, err := command(ctx, "", "squeue", "--user="+strconv.Itoa(os.Getuid()), "--all", "--array", "--states=all",
		"--noheader", "--format=%F|%K|%T|%r|%j")
	for line := range strings.Lines(lines) {
		cells := strings.SplitN(strings.TrimSpace(line), "|", 5)
		if len(cells) < 5 {
			continue
		}
		e, name := entry{cells[0], cells[2], cells[3]}, cells[4]
		if !e.ended() {
			q.active++
		}
		if index, err := strconv.Atoi(cells[1]); err == nil {
			if q.tasks[name] == nil {
				q.tasks[name] = map[int]entry{}
			}
			q.tasks[name][index] = e
		}
	}
	return q, err
}
