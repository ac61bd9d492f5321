/*
 * Standby frames. Such a frame holds a good page that nothing maps, and is in no pool. If its page
 * is wanted, it comes back with no I/O. There are two ways in: page buffering keeps victims, and
 * prepaging reads pages ahead. A kept victim or a stale page gives its frame before a new victim.
 */
#pragma once

#include "mm/paging/frame.h"

/* Oldest first. */
extern struct pool_queue standby_victims, standby_read_ahead;

/*
 * How many frames a batch of victims, or a run that is read ahead, may take from the policy. More
 * saves disk commands. But each frame lost costs a loop one more fault in each pass, and that
 * matters most when few of its pages are out of memory. So the share grows with their number.
 */
unsigned standby_share(const struct backing *backing);

void standby_add(struct pool_queue *queue, struct frame *frame);

/* Frees the frame that has waited longest. Returns false if there is none. */
bool standby_free_oldest(struct pool_queue *queue);

/* Frees a frame that should go before any new victim. Returns false if there is none. */
bool standby_give_frame(void);

/* The pool is shrinking to this size, to make frames for standby. See pool_lasting_size(). */
void standby_note_low_water(struct pool *pool, unsigned size);
