/*
 * Prepaging (BOOT=prepage=N): when a page has to be read, its neighbours are read with it. They
 * wait on standby, so the policy sees only pages that were really used.
 */
#pragma once

#include "mm/paging/page_cache.h"

/* The request has found a page that was read ahead. */
void prepage_reward(const struct page_request *request, const struct frame *frame);

/* A page that was read ahead is losing its frame, unused. */
void prepage_fine(const struct frame *frame);

/* Has a page that was read ahead had its chance? Then it should go before any victim. */
bool prepage_is_stale(const struct frame *frame);
