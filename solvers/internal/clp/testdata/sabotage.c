// Preloaded, this takes the place of ClpSimplex::dual(int, int), and fails as $SABOTAGE says.
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int _ZN10ClpSimplex4dualEii(void *model, int values_pass, int options) {
	const char *how = getenv("SABOTAGE");
	if (!strcmp(how, "abort")) abort();
	if (!strcmp(how, "exit")) exit(0);
	if (!strcmp(how, "fault")) return *(volatile int *)8;
	for (;;) pause();
}
