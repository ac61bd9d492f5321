/* How much an address space maps, by kind, in pages. They need not have been touched. */
#pragma once

#include "mm/paging/region.h"

struct space_sizes {
    unsigned total, code, data, stack, locked;
};

/* What RLIMIT_DATA counts: memory that can come to need swap of its own. */
static inline bool region_is_data(const struct region *region)
{
    return region->writable && !region->shared && !region->is_stack;
}

/* Of the part that lies in [start, end). */
struct space_sizes sizes_of_range(const struct space *space, vaddr_t start, vaddr_t end);

/* The running process's resource limits. kernel/process/limits.c has these. */

/* May its space have so many pages more (or fewer) in all, and of data? */
bool limits_allow(const struct space *space, int total, int data);
uint32_t limit_of_stack(void), limit_of_locking(void); /* In bytes. */
