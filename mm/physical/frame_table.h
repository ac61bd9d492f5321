/* The frame table: a descriptor for each page of RAM. mm/paging/frame.h has what is done to one. */
#pragma once

#include "lib/layout.h"
#include "mm/pool/pool.h"

/*
 * What a page of RAM is used for. Plain paging needs only the top two rows.
 *
 *                   kmalloc()                  a new page table
 *     FRAME_FREE <-------------> FRAME_KERNEL <----------------> FRAME_TABLE
 *       ^ ^ ^                         |
 *       | | '--> FRAME_USER           '--> FRAME_ZERO, once, at boot
 *       | |       ^      ^
 *       | |       v      '--> FRAME_WATCHER
 *       | '-- FRAME_STANDBY
 *       '---> FRAME_HUGE
 */
enum frame_kind {
    FRAME_KERNEL, /* The kernel's code or data, or not RAM at all. */
    FRAME_FREE,
    FRAME_TABLE,
    FRAME_HUGE,    /* Part of a 4 MiB page (mm/mmap/huge_page.c). */
    FRAME_ZERO,    /* The shared page of zeros (mm/tuning/zero_page.c). */
    FRAME_WATCHER, /* As the next, but outside FRAMES (mm/observe/watcher.c). */
    FRAME_USER,    /* A user's page, from frame_take() to frame_free(). */
    FRAME_STANDBY, /* A good page that is unmapped, and in no pool (mm/tuning/standby.c). */
};

struct frame {
    uint8_t kind;        /* An enum frame_kind. */
    bool referenced : 1; /* R and D, saved from PTEs that have since changed. */
    bool dirty : 1;
    bool busy : 1;       /* Being read in or evicted: wait for it, then look again. */
    bool cleaning : 1;   /* Being written, or queued for it. It may be used meanwhile. */
    bool unwritable : 1; /* Its latest write to its file failed. */
    uint16_t last_user;  /* The pid of the sharer that used it last. */
    uint32_t pins;       /* While above 0 it can be neither a victim nor freed. */

    union {                       /* Its kind says which. */
        union pte *mappings;      /* The first PTE that maps it; see mm/paging/reverse_map.h. */
        struct page_table *table; /* FRAME_TABLE */
        unsigned huge_users;      /* The first FRAME_HUGE of a page: the directories that map it. */
    };

    struct backing *backing; /* Its file or the swap disk; null if it has no place there yet. */
    uint32_t index;          /* Its page of the file, or its swap slot. */
    struct frame *next_in_bucket; /* mm/paging/page_cache.c */
    struct frame *next_to_clean;  /* mm/paging/cleaner.c */
    struct frame *next_to_try;    /* mm/paging/shortage.c */

    struct pool *pool; /* Null while it is being read in, or on standby. */
    struct list link;  /* In its pool, or among those on standby. */
    union {
        struct pool_place place;
        struct {
            struct pool_queue *queue;
            uint32_t loads_before; /* The system's count of loads, when it came here. */
            uint32_t fine_account; /* Who pays if it was read ahead in vain. */
        } standby;                 /* FRAME_STANDBY */
    };
};

extern struct frame *const frame_table; /* Indexed by physical page number. */
extern unsigned frame_table_length;
extern unsigned frames_used; /* How many count against FRAMES. */

/* Does it hold a user's page, which can come and go by itself? */
static inline bool frame_is_pageable(const struct frame *frame)
{
    return frame->kind >= FRAME_WATCHER;
}

static inline bool frame_is_counted(const struct frame *frame)
{
    return frame->kind >= FRAME_USER;
}

/* Visits each frame that counts against FRAMES. The body may sleep, and may free frames. */
#define for_each_frame(item)                                                                       \
    for (struct frame *item = frame_table; item < frame_table + frame_table_length; item++)        \
        if (frame_is_counted(item))

static inline uint32_t frame_number(const struct frame *frame)
{
    return (uint32_t)(frame - frame_table);
}

static inline void *frame_data(const struct frame *frame)
{
    return physical_to_kernel(frame_number(frame) * PAGE_SIZE);
}

static inline struct frame *frame_containing(const void *pointer)
{
    return &frame_table[kernel_to_physical(pointer) / PAGE_SIZE];
}
