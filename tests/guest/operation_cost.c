/*
 * operation_cost NAME SIZE...: what each named operation costs at that size. With ICOUNT=1 the
 * figure is in instructions. It uses only Linux's ABI.
 */
#include "tests/guest/lib/children.h"
#include "tests/guest/lib/pages.h"
#include "user/lib/arguments.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/stat.h>

#define USAGE "NAME SIZE [NAME SIZE]..."
#define ROUNDS 200
#define SHARED_PAGES 2048
#define FILE_PAGES 512 /* More than the frames that the benchmark leaves for it. */
#define HOG_PAGES (1 << 18)

/* The cycles that a block takes, over a count. */
#define CYCLES_EACH(count, ...)                                                                    \
    ({                                                                                             \
        uint64_t began = __builtin_ia32_rdtsc();                                                   \
        __VA_ARGS__;                                                                               \
        (long)((__builtin_ia32_rdtsc() - began) / (count));                                        \
    })

struct usage {
    long long nanoseconds, faults;
};

/* The kernel's time leaves out waiting for a disk, which the cycle counter does not. */
static struct usage usage_of(int who)
{
    struct rusage usage;
    MUST(getrusage(who, &usage));
    return (struct usage){(usage.ru_stime.tv_sec * 1000000LL + usage.ru_stime.tv_usec) * 1000,
                          usage.ru_majflt + usage.ru_minflt};
}

static long cost_of_a_fault_since(struct usage before, int who)
{
    struct usage now = usage_of(who);
    return (long)((now.nanoseconds - before.nanoseconds) / (now.faults - before.faults));
}

static void read_each(const volatile char *memory, int pages)
{
    for (int page = 0; page < pages; page++)
        (void)memory[PAGES(page)];
}

static char *map_written(int pages, int flags)
{
    char *memory = map_anonymous(pages, flags);
    for (int page = 0; page < pages; page++)
        memory[PAGES(page)] = 1;
    return memory;
}

static long first_read(int pages)
{
    char *memory = map_anonymous(pages, MAP_PRIVATE);
    return CYCLES_EACH(pages, read_each(memory, pages));
}

static long cached_touch(int pages)
{
    char *memory = map_file(file_filled(pages, FIRST), pages, MAP_SHARED);
    return CYCLES_EACH(pages, read_each(memory, pages));
}

static long cached_pread(int pages)
{
    int file = file_filled(pages, FIRST);
    char *buffer = map_written(1, MAP_PRIVATE);
    return CYCLES_EACH(pages, for (int page = 0; page < pages; page++)
                                  MUST(pread(file, buffer, PAGE_SIZE, PAGES(page))));
}

static long protect(int pages)
{
    char *memory = map_written(pages, MAP_PRIVATE);
    return CYCLES_EACH(2 * pages, MUST(mprotect(memory, PAGES(pages), PROT_READ));
                       MUST(mprotect(memory, PAGES(pages), READ_WRITE)));
}

static long move(int pages)
{
    char *memory = map_written(pages, MAP_PRIVATE), *target = unmapped_range(pages + 1);
    return CYCLES_EACH(pages, EXPECT(mremap(memory, PAGES(pages), PAGES(pages),
                                            MREMAP_MAYMOVE | MREMAP_FIXED, target) == target));
}

static long sharer_exit(int children)
{
    map_written(SHARED_PAGES, MAP_PRIVATE);
    struct gate ready = gate_create(), go = gate_create();
    for (int i = 0; i < children; i++)
        CHILD(gate_open(ready); gate_wait(go));
    gate_wait(ready);
    return CYCLES_EACH(children, gate_open(go); expect_all_succeed());
}

/* Alternating rights keep the regions from merging. */
static void add_regions(int count)
{
    for (int i = 0; i < count; i++)
        EXPECT(mmap(NULL, PAGE_SIZE, i % 2 ? PROT_READ : PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1,
                    0) != MAP_FAILED);
}

static long map_among(int regions)
{
    add_regions(regions);
    return CYCLES_EACH(ROUNDS, add_regions(ROUNDS));
}

static long unmap_shared_among(int regions)
{
    char *memories[ROUNDS];
    add_regions(regions);
    for (int i = 0; i < ROUNDS; i++)
        memories[i] = map_written(1, MAP_SHARED);
    return CYCLES_EACH(ROUNDS,
                       for (int i = 0; i < ROUNDS; i++) MUST(munmap(memories[i], PAGE_SIZE)));
}

static long lock_among(int regions)
{
    add_regions(regions);
    char *memory = map_written(1, MAP_PRIVATE);
    return CYCLES_EACH(ROUNDS, for (int i = 0; i < ROUNDS; i++)
                                   MUST(i % 2 ? munlock(memory, 1) : mlock(memory, 1)));
}

static long attach_among(int regions)
{
    add_regions(regions);
    int segment = MUST(shmget(IPC_PRIVATE, PAGE_SIZE, 0600));
    return CYCLES_EACH(ROUNDS,
                       for (int i = 0; i < ROUNDS; i++) MUST(shmdt(shmat(segment, NULL, 0))));
}

static long usage_among(int regions)
{
    add_regions(regions);
    return CYCLES_EACH(ROUNDS, for (int i = 0; i < ROUNDS; i++) usage_of(RUSAGE_SELF));
}

static long stat_among(int files)
{
    char path[32];
    for (int i = 0; i < files; i++) {
        snprintf(path, sizeof path, "/tmp/%d", i % 64);
        mkdir(path, 0777);
        snprintf(path, sizeof path, "/tmp/%d/%d", i % 64, i);
        int file = MUST(open(path, O_CREAT | O_WRONLY, 0666));
        MUST(write(file, "", 1));
        MUST(close(file));
    }
    struct stat status;
    return CYCLES_EACH(ROUNDS, for (int i = 0; i < ROUNDS; i++) MUST(stat("/tmp/0/0", &status)));
}

static long sync_a_byte(int rounds)
{
    int file = file_filled(1, FIRST);
    MUST(fsync(file));
    struct usage before = usage_of(RUSAGE_SELF);
    for (int i = 0; i < rounds; i++) {
        MUST(pwrite(file, "", 1, 0));
        MUST(fsync(file));
    }
    return (long)((usage_of(RUSAGE_SELF).nanoseconds - before.nanoseconds) / rounds);
}

static long cycle_through_a_file(int pages)
{
    int file = MUST(open("/tmp/holes", O_CREAT | O_RDWR, 0666));
    MUST(ftruncate(file, PAGES(pages)));
    char *memory = map_file(file, pages, MAP_PRIVATE);
    read_each(memory, pages);
    struct usage before = usage_of(RUSAGE_SELF);
    read_each(memory, pages);
    return cost_of_a_fault_since(before, RUSAGE_SELF);
}

/* With no swap, the written pages can never be victims. */
static long fault_beside_written(int pages)
{
    map_written(pages, MAP_PRIVATE);
    return cycle_through_a_file(8 * FILE_PAGES);
}

static long fault_beside_locked(int pages)
{
    MUST(mlock(map_written(pages, MAP_PRIVATE), PAGES(pages)));
    return cycle_through_a_file(16 * FILE_PAGES);
}

/* Each writes new pages until it is killed. */
static long fault_among_hogs(int hogs)
{
    struct usage before = usage_of(RUSAGE_CHILDREN);
    struct gate go = gate_create();
    for (int i = 0; i < hogs; i++)
        CHILD(gate_wait(go); map_written(HOG_PAGES, MAP_PRIVATE));
    gate_open(go);
    while (wait(NULL) > 0)
        continue;
    return cost_of_a_fault_since(before, RUSAGE_CHILDREN);
}

static const struct operation {
    const char *name;
    long (*cost)(int size);
} operations[] = {
    {"first_read", first_read},
    {"cached_touch", cached_touch},
    {"pread", cached_pread},
    {"mprotect", protect},
    {"mremap", move},
    {"exit", sharer_exit},
    {"mmap", map_among},
    {"munmap_shared", unmap_shared_among},
    {"mlock", lock_among},
    {"shmat", attach_among},
    {"getrusage", usage_among},
    {"stat", stat_among},
    {"fsync", sync_a_byte},
    {"written", fault_beside_written},
    {"locked", fault_beside_locked},
    {"hogs", fault_among_hogs},
    {0},
};

int main(int argc, char **argv)
{
    if (argc < 3 || argc % 2 == 0)
        usage_error(USAGE);
    for (int i = 1; i < argc; i += 2) {
        const struct operation *operation = operations;
        while (operation->name && strcmp(operation->name, argv[i]) != 0)
            operation++;
        if (!operation->name)
            usage_error(USAGE);
        int size = (int)parse_number(argv[i + 1], 1, HOG_PAGES);
        EXPECT_SUCCESS(CHILD(printf("%s %ld\n", argv[i], operation->cost(size)); fflush(stdout)));
    }
    return 0;
}
