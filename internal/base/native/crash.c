//go:build cgo && unix

// Whatever runs after a crash uses only async-signal-safe calls: any lock may be held.
#include "crash.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int sunder_calls[2];

static sunder_document *prepared;
static char writing;
static const char *volatile fault;
static struct sigaction go_actions[NSIG];

static int put(int fd, const char *text, size_t size) {
	while (size > 0) {
		ssize_t written = write(fd, text, size);
		if (written < 0 && errno != EINTR) return 0;
		if (written > 0) text += written, size -= written;
	}
	return 1;
}

static int put_string(int fd, const char *text) { return put(fd, text, strlen(text)); }

static int write_document(const sunder_document *d, const char *cause, const char *place) {
	int fd = d->temporary ? open(d->temporary, O_WRONLY | O_CREAT | O_EXCL, 0666) : d->path ? open(d->path, O_WRONLY) : d->fd;
	int ok = fd >= 0 && put(fd, d->head, d->head_size) &&
		(!d->tail || (put_string(fd, cause) && put_string(fd, place) && put(fd, d->tail, d->tail_size)));
	if (!d->temporary) return ok;
	if (ok && fsync(fd) == 0 && rename(d->temporary, d->path) == 0) return 1;
	unlink(d->temporary);
	return 0;
}

// write_and_exit writes the prepared documents and ends the process. It returns only if there are none.
static void write_and_exit(const char *cause) {
	while (__atomic_test_and_set(&writing, __ATOMIC_SEQ_CST)) sleep(1);  // another thread has crashed first
	const sunder_document *d = __atomic_exchange_n(&prepared, NULL, __ATOMIC_SEQ_CST);
	if (!d) {
		__atomic_clear(&writing, __ATOMIC_SEQ_CST);
		return;
	}
	const char *place = __atomic_load_n(&sunder_calls[0], __ATOMIC_RELAXED) ? " while CLP was running"
		: __atomic_load_n(&sunder_calls[1], __ATOMIC_RELAXED) ? " while Ipopt was running" : "";
	int status = d->status;
	for (; d; d = d->next) {
		if (write_document(d, cause, place) || !d->path) continue;
		put_string(STDERR_FILENO, "sunder: cannot write ");
		put_string(STDERR_FILENO, d->path);
		put_string(STDERR_FILENO, "\n");
		status = 2;
	}
	_exit(status);
}

// A fault goes on to Go, which makes it a panic or else prints where it happened and aborts.
static void on_signal(int number, siginfo_t *info, void *context) {
	if (number == SIGABRT) {
		write_and_exit(fault ? fault : "an abort (SIGABRT)");
	} else {
		fault = number == SIGFPE ? "an arithmetic fault (SIGFPE)" : "a memory fault (SIGSEGV or SIGBUS)";
	}
	go_actions[number].sa_sigaction(number, info, context);
}

// MUMPS ends the process by Fortran's STOP. Go's own exit does not come here.
static void on_exit_call(void) { write_and_exit("a call of exit"); }

void sunder_crash_install(void) {
	static const int numbers[] = {SIGABRT, SIGSEGV, SIGBUS, SIGFPE};
	for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++) {
		struct sigaction action;
		if (sigaction(numbers[k], NULL, &action) != 0 || !(action.sa_flags & SA_SIGINFO)) continue;  // not Go's
		go_actions[numbers[k]] = action;
		action.sa_sigaction = on_signal;
		sigaction(numbers[k], &action, NULL);
	}
	atexit(on_exit_call);
}

void sunder_crash_replace(sunder_document *next) {
	sunder_document *d = __atomic_exchange_n(&prepared, next, __ATOMIC_SEQ_CST);
	for (; d; d = next) {
		next = d->next;
		free(d->path), free(d->temporary), free(d->head), free(d->tail), free(d);
	}
}
