/*
 * 4 MiB pages for MAP_HUGETLB: one directory entry, no page table, and one TLB entry for all of it.
 * They are allocated at mmap(), never swapped, and not counted in FRAMES=.
 */
#pragma once

#include "mm/paging/region.h"

/* Gives a new region its pages, zeroed. Returns 0 or -ENOMEM. May sleep. */
int huge_page_fill(struct space *space, const struct region *region);

/* For fork: copies private pages at once, and shares shared ones. 0 or -ENOMEM. May sleep. */
int huge_page_copy(struct space *parent, struct space *child, const struct region *region);

/* How many processes map the 4 MiB page at this address; 0 if there is none. */
unsigned huge_page_users(const struct space *space, vaddr_t address);

/* Applies the region's protection. */
void huge_page_refresh(struct space *space, const struct region *region);

void huge_page_release(struct space *space, const struct region *region);
