/* Steps that ask for what must be refused. Whatever was there must stay as it was. */
#include "tests/guest/torture/torture.h"

#include <fcntl.h>
#include <sys/resource.h>

#define SEALED_PAGES 4

void step_limit(void)
{
    int resource = one_in(2) ? RLIMIT_DATA : RLIMIT_MEMLOCK;
    struct rlimit old;
    MUST(getrlimit(resource, &old));
    MUST(setrlimit(resource, &(struct rlimit){PAGE_SIZE, old.rlim_max}));
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | (resource == RLIMIT_MEMLOCK ? MAP_LOCKED : 0);
    EXPECT_ERROR(mmap(NULL, PAGES(2), READ_WRITE, flags, -1, 0),
                 resource == RLIMIT_MEMLOCK ? EAGAIN : ENOMEM);
    step_sweep(); /* A limit binds new mappings, and not faults. */
    MUST(setrlimit(resource, &old));
}

void step_seal(void)
{
    const int seals = F_SEAL_WRITE | F_SEAL_SHRINK;
    int file = MUST(memfd_create("sealed", MFD_ALLOW_SEALING));
    MUST(ftruncate(file, PAGES(SEALED_PAGES)));
    char *memory = map_file(file, SEALED_PAGES, MAP_SHARED);
    fill(memory, SEALED_PAGES, FIRST);
    EXPECT_ERROR(fcntl(file, F_ADD_SEALS, seals), EBUSY);
    MUST(munmap(memory, PAGES(SEALED_PAGES)));
    MUST(fcntl(file, F_ADD_SEALS, seals));
    step_sweep();

    EXPECT_ERROR(pwrite(file, "", 1, 0), EPERM);
    EXPECT_ERROR(ftruncate(file, 0), EPERM);
    memory = map_file(file, SEALED_PAGES, MAP_PRIVATE);
    EXPECT_PATTERN(memory, SEALED_PAGES, FIRST);
    MUST(munmap(memory, PAGES(SEALED_PAGES)));
    MUST(close(file));
}
