#include <stddef.h>

// A document is written to temporary and renamed to path. Without a temporary it is written to
// path in place, and without a path to fd. The cause goes between head and tail, if there is a tail.
typedef struct sunder_document {
	struct sunder_document *next;
	char *path, *temporary, *head, *tail;
	size_t head_size, tail_size;
	int fd, status;
} sunder_document;

// The calls of CLP and of Ipopt that are under way.
extern int sunder_calls[2];

void sunder_crash_install(void);

// sunder_crash_replace takes over a list from malloc, or NULL, and frees the one before.
void sunder_crash_replace(sunder_document *prepared);
