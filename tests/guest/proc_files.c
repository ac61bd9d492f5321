/* The parts of /proc that describe our own memory manager. Run it with frames to spare. */
#include "tests/guest/lib/children.h"
#include "tests/guest/lib/files.h"
#include "tests/guest/lib/pages.h"
#include "user/lib/counters.h"

#include <stdlib.h>

#define ORDERS 11
#define HUGE_PAGE_SIZE PAGES(1 << (ORDERS - 1))

/* Returns the free pages that the blocks add up to. */
static long read_buddyinfo(long blocks[ORDERS])
{
    char *rest = strstr(text_of("/proc/buddyinfo"), "Normal") + strlen("Normal");
    long pages = 0;
    for (int order = 0; order < ORDERS; order++) {
        blocks[order] = strtol(rest, &rest, 10);
        pages += blocks[order] << order;
    }
    EXPECT_STRING(rest, "\n");
    return pages;
}

/* The kind, flags and mappings of the frame that we map at this address, or "" if none. */
static const char *frame_at(const void *address)
{
    static char line[64];
    char ending[32];
    snprintf(ending, sizeof ending, " %d %08lx\n", getpid(), (unsigned long)address);
    FILE *frames = fopen("/proc/frames", "r");
    char *found = NULL;
    while (!found && fgets(line, sizeof line, frames))
        found = strstr(line, ending);
    fclose(frames);
    if (!found)
        return "";
    *found = '\0';
    char *description = strchr(line, ' ') + 1;
    strchr(description, ' ')[1] = '.'; /* R is the policy's to clear at any time. */
    return description;
}

TAP_CASE(buddyinfo_adds_up_and_shows_a_block_taken_and_merged_back)
{
    long before[ORDERS], during[ORDERS], after[ORDERS];
    settle();
    long pages = read_buddyinfo(before);
    EXPECT_EQUAL(pages, counter_now(SYSTEM_COUNTERS, "free_pages"));
    char *huge = map_anonymous(HUGE_PAGE_SIZE / PAGE_SIZE, MAP_PRIVATE | MAP_HUGETLB);
    read_buddyinfo(during);
    MUST(munmap(huge, HUGE_PAGE_SIZE));
    read_buddyinfo(after);
    EXPECT_EQUAL(during[ORDERS - 1], before[ORDERS - 1] - 1);
    EXPECT_EQUAL(after[ORDERS - 1], before[ORDERS - 1]);
}

/* In smaps and in pagemap. */
static void expect_huge_page(const char *page, int users, int flags)
{
    char heading[16];
    snprintf(heading, sizeof heading, "\n%08lx-", (unsigned long)page);
    const char *entry = strstr(text_of("/proc/self/smaps"), heading);
    int size = HUGE_PAGE_SIZE / 1024;
    EXPECT_EQUAL(strtol(strstr(entry, "Pss:") + strlen("Pss:"), NULL, 10), size / users);
    EXPECT_EQUAL(strtol(strstr(entry, "Shared_Dirty:") + strlen("Shared_Dirty:"), NULL, 10),
                 users > 1 ? size : 0);

    uint64_t mapping;
    int file = MUST(open("/proc/self/pagemap", O_RDONLY));
    MUST(pread(file, &mapping, sizeof mapping, (uintptr_t)page / PAGE_SIZE * sizeof mapping));
    EXPECT_EQUAL(mapping >> 56, flags);
    close(file);
}

static bool statm_counts_a_huge_page_as_shared(void)
{
    char *rest = strchr(strchr(text_of("/proc/self/statm"), ' ') + 1, ' ');
    return strtoul(rest, NULL, 10) >= HUGE_PAGE_SIZE / PAGE_SIZE;
}

TAP_CASE(a_huge_page_is_divided_among_its_users)
{
    enum { PRESENT = 0x80, SHARED = 0x20, EXCLUSIVE = 0x01 };
    char *own = map_anonymous(HUGE_PAGE_SIZE / PAGE_SIZE, MAP_PRIVATE | MAP_HUGETLB);
    expect_huge_page(own, 1, PRESENT | EXCLUSIVE);
    MUST(munmap(own, HUGE_PAGE_SIZE));

    char *shared = map_anonymous(HUGE_PAGE_SIZE / PAGE_SIZE, MAP_SHARED | MAP_HUGETLB);
    EXPECT_SUCCESS(CHILD(expect_huge_page(shared, 2, PRESENT | SHARED)));
    EXPECT_SUCCESS(CHILD(EXPECT(statm_counts_a_huge_page_as_shared())));
    expect_huge_page(shared, 1, PRESENT | SHARED | EXCLUSIVE);
    EXPECT(!statm_counts_a_huge_page_as_shared());
}

TAP_CASE(frames_gives_kind_flags_and_owner)
{
    char *own = map_filled(2, FIRST), *shared = map_anonymous(1, MAP_SHARED);
    int file = file_filled(1, FIRST);
    char *mapped = map_file(file, 1, MAP_SHARED);
    MUST(fsync(file));
    MUST(mlock(mapped, PAGE_SIZE));
    fill(shared, 1, FIRST);
    page_out(own + PAGE_SIZE, 1);
    EXPECT_STRING(frame_at(own), "anon .D-- 1");
    EXPECT_STRING(frame_at(own + PAGE_SIZE), "");
    EXPECT_STRING(frame_at(shared), "shmem .D-- 1");
    EXPECT_STRING(frame_at(mapped), "file .-P- 1");
    EXPECT_SUCCESS(CHILD(EXPECT_STRING(frame_at(own), "anon .D-- 2")));
}

TAP_CASE(looking_brings_no_page_in)
{
    char *memory = map_filled(10, FIRST);
    page_out(memory, 10);
    EXPECT_EQUAL(counter_now("/proc/self/status", "VmSwap:"), 10 * PAGE_SIZE / 1024);
    text_of("/proc/self/smaps");
    text_of("/proc/self/stat");
    EXPECT_EQUAL(resident_pages(memory, 10), 0);
}

TAP_CASE(nothing_can_be_changed)
{
    EXPECT_ERROR(open("/proc/vmstat", O_WRONLY), EACCES);
    EXPECT_ERROR(creat("/proc/new", 0600), EPERM);
    EXPECT_ERROR(unlink("/proc/vmstat"), EPERM);
    EXPECT_ERROR(rename("/proc", "/elsewhere"), EBUSY);
    EXPECT_ERROR(open("/proc/01/stat", O_RDONLY), ENOENT);
}

int main(int argc, char **argv)
{
    return tap_main(argc, argv);
}
