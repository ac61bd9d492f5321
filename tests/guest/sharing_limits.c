/* Our own limits on what outlives a process, and on locks. Each is reached, and then given back. */
#include "tests/guest/lib/files.h"
#include "tests/guest/lib/leaks.h"
#include "tests/guest/lib/pages.h"

#include <stdlib.h>
#include <sys/sem.h>
#include <sys/shm.h>

#define SEGMENTS 256
#define SETS 256
#define SET_SIZE 250
#define LOCKS 1024

TAP_CASE(files_and_segments_share_one_allowance)
{
    long pages = strtol(text_of("/proc/sys/kernel/shmall"), NULL, 10);
    EXPECT_ERROR(shmget(IPC_PRIVATE, PAGES(pages) + 1, 0), EINVAL);
    int segment = MUST(shmget(IPC_PRIVATE, PAGES(pages - 2), 0));
    int file = file_holding("/dev/shm/allowance", "x");
    MUST(unlink("/dev/shm/allowance"));
    MUST(ftruncate(file, PAGES(2)));
    EXPECT_ERROR(ftruncate(file, PAGES(2) + 1), ENOSPC);
    EXPECT_ERROR(pwrite(file, "x", 1, PAGES(2)), ENOSPC);
    EXPECT_ERROR(shmget(IPC_PRIVATE, 1, 0), ENOSPC);
    MUST(ftruncate(MUST(memfd_create("apart", 0)), PAGES(2 * pages)));
    MUST(shmctl(segment, IPC_RMID, NULL));
    MUST(ftruncate(file, PAGES(pages)));
    EXPECT_ERROR(mkdir("/dev/shm/directory", 0700), EPERM);
}

TAP_CASE(shrunken_file_gives_its_tables_back)
{
    enum { TABLES = 8, PAGES_PER_TABLE = 1024 };
    int file = MUST(memfd_create("shrinks", 0));
    MUST(ftruncate(file, 1));
    long long before = kernel_bytes_at_rest();
    for (int table = 0; table < TABLES; table++)
        EXPECT_EQUAL(pwrite(file, "x", 1, PAGES(table * PAGES_PER_TABLE)), 1);
    EXPECT(kernel_bytes_at_rest() >= before + PAGES(TABLES - 1));
    MUST(ftruncate(file, 1));
    EXPECT_EQUAL(kernel_bytes_at_rest(), before);
}

TAP_CASE(segments_run_out_and_ids_are_not_used_again)
{
    int ids[SEGMENTS];
    for (int i = 0; i < SEGMENTS; i++)
        ids[i] = MUST(shmget(IPC_PRIVATE, 1, 0));
    EXPECT_ERROR(shmget(IPC_PRIVATE, 1, 0), ENOSPC);
    MUST(shmctl(ids[0], IPC_RMID, NULL));
    int old = ids[0];
    ids[0] = MUST(shmget(IPC_PRIVATE, 1, 0));
    EXPECT_ERROR(shmat(old, NULL, 0), EINVAL);
    for (int i = 0; i < SEGMENTS; i++)
        MUST(shmctl(ids[i], IPC_RMID, NULL));
}

TAP_CASE(sets_of_semaphores_run_out)
{
    int ids[SETS];
    EXPECT_ERROR(semget(IPC_PRIVATE, SET_SIZE + 1, 0), EINVAL);
    for (int i = 0; i < SETS; i++)
        ids[i] = MUST(semget(IPC_PRIVATE, SET_SIZE, 0));
    EXPECT_ERROR(semget(IPC_PRIVATE, 1, 0), ENOSPC);
    for (int i = 0; i < SETS; i++)
        MUST(semctl(ids[i], 0, IPC_RMID));
}

static int lock(int file, short type, off_t start, off_t length)
{
    return fcntl(file, F_SETLK, &(struct flock){type, SEEK_SET, start, length, 0});
}

TAP_CASE(locks_run_out_but_can_still_be_released)
{
    int file = MUST(memfd_create("locks", 0));
    for (int i = 0; i < LOCKS; i++)
        MUST(lock(file, F_WRLCK, 4 * i, 3));
    EXPECT_ERROR(lock(file, F_WRLCK, 4 * LOCKS, 1), ENOLCK);
    EXPECT_ERROR(lock(file, F_UNLCK, 1, 1), ENOLCK); /* That would cut one in two. */
    MUST(lock(file, F_UNLCK, 4, 3));
    MUST(lock(file, F_UNLCK, 1, 1));
}

int main(int argc, char **argv)
{
    return tap_main(argc, argv);
}
