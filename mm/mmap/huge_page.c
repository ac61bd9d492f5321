/* 4 MiB pages. They are never evicted, and are outside FRAMES. */
#include "mm/mmap/huge_page.h"

#include "lib/string.h"
#include "lib/wait.h"
#include "mm/paging/page_table.h"
#include "mm/paging/shortage.h"

#define HUGE_ORDER (BUDDY_ORDERS - 1)

#define for_each_huge_page(address, region)                                                        \
    for (vaddr_t address = (region)->start; address < (region)->end; address += LARGE_PAGE_SIZE)

/* Free pages are scattered, so it can take many evictions before 1,024 lie side by side. */
static void *allocate(void)
{
    unsigned evictions_left = frames_used * 2; /* Others may refill memory while we sleep. */
    while (ram_kernel_headroom() >= ENTRIES_PER_TABLE + RAM_RESERVE_PAGES) {
        void *page = frame_allocate_block(HUGE_ORDER, FRAME_HUGE);
        if (page || evictions_left-- == 0 || wait_caller_is_dying() || !shortage_free_frame(NULL))
            return page;
    }
    return NULL;
}

static void map(struct space *space, const struct region *region, vaddr_t address,
                const struct frame *first)
{
    pte_t entry = {.large = true, .user = true, .number = frame_number(first)};
    entry.present = region->accessible;
    entry.hidden = !region->accessible;
    entry.writable = region->writable;
    page_directory_store(space, address, entry);
}

static struct frame *first_frame(const struct space *space, vaddr_t address)
{
    pte_t entry = space->directory[directory_index(address)];
    return entry.large ? pte_frame(entry) : NULL;
}

unsigned huge_page_users(const struct space *space, vaddr_t address)
{
    const struct frame *first = first_frame(space, address);
    return first ? first->huge_users : 0;
}

static void add(struct space *space, const struct region *region, vaddr_t address, void *page)
{
    frame_containing(page)->huge_users++;
    space->resident += ENTRIES_PER_TABLE;
    space->peak_resident = MAX(space->peak_resident, space->resident);
    map(space, region, address, frame_containing(page));
}

int huge_page_fill(struct space *space, const struct region *region)
{
    for_each_huge_page (address, region) {
        void *page = allocate();
        if (!page)
            return -ENOMEM;
        add(space, region, address, memset(page, 0, LARGE_PAGE_SIZE));
    }
    return 0;
}

int huge_page_copy(struct space *parent, struct space *child, const struct region *region)
{
    for_each_huge_page (address, region) {
        void *original = frame_data(first_frame(parent, address));
        void *page = region->shared ? original : allocate();
        if (!page)
            return -ENOMEM;
        if (page != original)
            memcpy(page, original, LARGE_PAGE_SIZE);
        add(child, region, address, page);
    }
    return 0;
}

void huge_page_refresh(struct space *space, const struct region *region)
{
    for_each_huge_page (address, region)
        map(space, region, address, first_frame(space, address));
}

void huge_page_release(struct space *space, const struct region *region)
{
    for_each_huge_page (address, region) {
        struct frame *first = first_frame(space, address);
        page_directory_store(space, address, (pte_t){0});
        space->resident -= first ? ENTRIES_PER_TABLE : 0;
        if (first && --first->huge_users == 0)
            ram_free(frame_data(first), HUGE_ORDER);
    }
}
