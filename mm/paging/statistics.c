/* Naming the system's counters and gauges, and counting a space's pages. */
#include "mm/paging/statistics.h"

#include "drivers/disk.h"
#include "mm/paging/event.h"
#include "mm/paging/page_table.h"
#include "mm/paging/region.h"
#include "mm/paging/swap.h"
#include "mm/physical/kmalloc.h"
#include "mm/physical/ram.h"

void statistics_for_each(void (*visit)(const char *name, uint32_t value, void *context),
                         void *context)
{
    visit("faults", account_faults(&system_account), context);
    for (enum event_kind kind = 0; kind < EVENT_KINDS; kind++)
        visit(event_counter_name(kind), system_account.count[kind], context);
    visit("policy_fallbacks", victim_counts.fallbacks, context);
    visit("victims_being_written", victim_counts.being_written, context);
    visit("swap_commands", swap.disk ? swap.disk->commands - swap.probe_commands : 0, context);

    unsigned file_frames = 0;
    for_each_frame (frame)
        file_frames += frame->backing && !frame->backing->lives_in_swap;
    visit("ram_pages", ram_total_pages, context);
    visit("free_pages", ram.free_pages, context);
    visit("frames_limit", frames_limit, context);
    visit("frames_used", frames_used, context);
    visit("frames_anonymous", frames_used - file_frames, context);
    visit("frames_file", file_frames, context);
    visit("swap_slots", swap_slots(), context);
    visit("swap_slots_used", swap.used, context);
    visit("swap_slots_bad", swap.bad, context);
    visit("kernel_pages", ram_kernel_pages(), context);
    visit("kernel_pages_peak", ram_kernel_peak, context);
    visit("kernel_bytes", kmalloc_bytes_in_use(), context);
}

struct page_counts space_count_pages(const struct space *space, vaddr_t start, vaddr_t end)
{
    struct page_counts counts = {0};
    for (unsigned i = directory_index(start); i <= directory_index(end - 1); i++) {
        if (space->directory[i].large) {
            counts.resident += ENTRIES_PER_TABLE;
            counts.shared += pte_frame(space->directory[i])->huge_users > 1 ? ENTRIES_PER_TABLE : 0;
        }
    }
    for_each_pte (pte, space, start, end) {
        if (pte->swapped) {
            counts.swapped++;
            continue;
        }
        struct frame *frame = pte_frame(*pte);
        if (!frame_is_pageable(frame))
            continue;
        counts.resident++;
        counts.shared += pte_side(frame->mappings)->next_mapping != NULL;
        counts.dirty += frame_is_dirty(frame);
    }
    return counts;
}

unsigned space_footprint(const struct space *space)
{
    unsigned pages = space->resident + space->table_count * PAGES_PER_TABLE;
    list_for_each (struct region, region, &space->regions, link) {
        for (vaddr_t start = region->start, end; start < region->end; start = end) {
            end = page_table_end(start, region->end);
            const pte_t *first = pte_find(space, start);
            for (unsigned i = 0; first && i < (end - start) / PAGE_SIZE; i++)
                pages += first[i].swapped;
        }
    }
    return pages;
}

unsigned space_size(const struct space *space)
{
    unsigned pages = 0;
    list_for_each (struct region, region, &space->regions, link)
        pages += region_pages(region);
    return pages;
}
