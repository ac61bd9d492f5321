/* Clearing and copying whole pages, which is most of the work of a fault that needs no disk. */
#pragma once

#include "lib/types.h"

STACK_ARGUMENTS void page_clear(void *page);

/* The source starts a page. The destination may be anywhere. */
STACK_ARGUMENTS void page_copy(void *destination, const void *source);
