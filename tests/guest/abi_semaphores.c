/* System V semaphores. */
#include "tests/guest/lib/children.h"
#include "tests/guest/lib/files.h"
#include "tests/guest/lib/pages.h"

#include <sched.h>
#include <sys/sem.h>

#define KEY 0x5e4a
#define VALUE_MAX 32767
#define TURNS 20

/* One operation. Each step is {number, amount, flags}. */
#define OPERATE(...)                                                                               \
    semop(set, (struct sembuf[]){__VA_ARGS__},                                                     \
          sizeof((struct sembuf[]){__VA_ARGS__}) / sizeof(struct sembuf))

#define SLEEPER(...)                                                                               \
    ({                                                                                             \
        pid_t sleeper = CHILD(__VA_ARGS__);                                                        \
        await_state(sleeper, "S");                                                                 \
        sleeper;                                                                                   \
    })

#define EXPECT_VALUES(first, second)                                                               \
    (EXPECT_EQUAL(semctl(set, 0, GETVAL), first), EXPECT_EQUAL(semctl(set, 1, GETVAL), second))

static int set;

static void make_pair(unsigned short first, unsigned short second)
{
    set = MUST(semget(IPC_PRIVATE, 2, 0600));
    MUST(semctl(set, 0, SETALL, (unsigned short[]){first, second}));
}

static void remove_set(void)
{
    MUST(semctl(set, 0, IPC_RMID));
}

static void do_nothing(int signal)
{
}

TAP_CASE(set_is_found_by_its_key)
{
    struct semid_ds status;
    char key[16];
    EXPECT_ERROR(semget(KEY, 1, 0), ENOENT);
    EXPECT_ERROR(semget(KEY, 0, IPC_CREAT), EINVAL);
    EXPECT_ERROR(semget(KEY, -1, IPC_CREAT), EINVAL);
    EXPECT_SUCCESS(CHILD(MUST(semget(KEY, 2, IPC_CREAT | 0640))));
    EXPECT_ERROR(semget(KEY, 2, IPC_CREAT | IPC_EXCL), EEXIST);
    EXPECT_ERROR(semget(KEY, 3, 0), EINVAL);
    set = MUST(semget(KEY, 0, 0));
    EXPECT_VALUES(0, 0);
    MUST(semctl(set, 0, IPC_STAT, &status));
    EXPECT(status.sem_nsems == 2 && status.sem_perm.mode == 0640 && status.sem_otime == 0);
    status.sem_perm.mode = 0604;
    MUST(semctl(set, 0, IPC_SET, &status));
    snprintf(key, sizeof key, "%d ", KEY);
    EXPECT(strstr(strstr(text_of("/proc/sysvipc/sem"), key), " 604 "));
    MUST(OPERATE({1, 1, 0}));
    MUST(semctl(set, 0, IPC_STAT, &status));
    EXPECT(status.sem_otime >= status.sem_ctime && status.sem_ctime > 0);
    remove_set();
    EXPECT_ERROR(OPERATE({0, 1, 0}), EINVAL);
}

TAP_CASE(bad_requests_change_nothing)
{
    static struct sembuf too_many[1000];
    make_pair(1, VALUE_MAX);
    EXPECT_ERROR(OPERATE({0, -1, 0}, {2, 1, 0}), EFBIG);
    EXPECT_ERROR(OPERATE({0, -1, 0}, {1, 1, 0}), ERANGE);
    EXPECT_ERROR(OPERATE({0, -1, 0}, {0, -1, IPC_NOWAIT}), EAGAIN);
    EXPECT_ERROR(semop(set, too_many, 1000), E2BIG);
    EXPECT_ERROR(semop(set, too_many, 0), EINVAL);
    EXPECT_ERROR(semop(set, (void *)KERNEL_ADDRESS, 1), EFAULT);
    EXPECT_ERROR(semctl(set, 0, SETVAL, -1), ERANGE);
    EXPECT_ERROR(semctl(set, 0, SETALL, (unsigned short[]){0, VALUE_MAX + 1}), ERANGE);
    EXPECT_ERROR(semctl(set, 0, SETALL, KERNEL_ADDRESS), EFAULT);
    EXPECT_ERROR(semctl(set, 2, GETVAL), EINVAL);
    unsigned short values[2];
    MUST(semctl(set, 0, GETALL, values));
    EXPECT(values[0] == 1 && values[1] == VALUE_MAX);
    remove_set();
}

TAP_CASE(sleeper_takes_all_at_once_or_nothing)
{
    make_pair(1, 0);
    pid_t child = SLEEPER(MUST(OPERATE({0, -1, 0}, {1, -2, 0})));
    MUST(OPERATE({1, 1, 0}));
    EXPECT_VALUES(1, 1);
    EXPECT(semctl(set, 0, GETNCNT) == 0 && semctl(set, 1, GETNCNT) == 1);
    MUST(semctl(set, 1, SETVAL, 3));
    EXPECT_VALUES(0, 1);
    EXPECT_EQUAL(semctl(set, 0, GETPID), child);
    EXPECT_SUCCESS(child);
    remove_set();
}

TAP_CASE(sleepers_see_a_value_that_does_not_last)
{
    make_pair(1, 0);
    SLEEPER(MUST(OPERATE({1, -1, 0})));
    SLEEPER(MUST(OPERATE({0, 0, 0}, {1, 1, 0}))); /* This one lets the older one go. */
    EXPECT(semctl(set, 0, GETZCNT) == 1 && semctl(set, 0, GETNCNT) == 0);
    MUST(OPERATE({0, -1, 0}));
    MUST(OPERATE({0, 1, 0}));
    expect_all_succeed();
    EXPECT_VALUES(1, 0);
    remove_set();
}

TAP_CASE(sleep_ends_with_time_a_signal_or_the_set)
{
    make_pair(0, 0);
    EXPECT_ERROR(semtimedop(set, &(struct sembuf){0, -1, 0}, 1, &(struct timespec){0, 1000}),
                 EAGAIN);
    signal(SIGUSR1, do_nothing);
    pid_t child = SLEEPER(EXPECT_ERROR(OPERATE({0, -1, 0}), EINTR));
    MUST(kill(child, SIGUSR1));
    EXPECT_SUCCESS(child);
    EXPECT_EQUAL(semctl(set, 0, GETNCNT), 0);
    child = SLEEPER(EXPECT_ERROR(OPERATE({0, -1, SEM_UNDO}), EIDRM));
    remove_set();
    EXPECT_SUCCESS(child);
}

TAP_CASE(killed_holder_gives_its_lock_back)
{
    make_pair(1, 0);
    pid_t holder = SLEEPER(MUST(OPERATE({0, -1, SEM_UNDO}, {1, 5, SEM_UNDO})), pause());
    pid_t next = SLEEPER(MUST(OPERATE({0, -1, 0})));
    MUST(OPERATE({1, -2, 0})); /* Taking 5 back will stop at 0. */
    MUST(kill(holder, SIGKILL));
    EXPECT_KILLED(holder, SIGKILL);
    EXPECT_SUCCESS(next);
    EXPECT_VALUES(0, 0);
    remove_set();
}

TAP_CASE(undoing_is_not_inherited_and_setting_cancels_it)
{
    make_pair(0, 0);
    EXPECT_SUCCESS(CHILD({
        MUST(OPERATE({0, 3, SEM_UNDO}, {1, 3, SEM_UNDO}));
        EXPECT_SUCCESS(CHILD());
        EXPECT_VALUES(3, 3);
        MUST(semctl(set, 1, SETVAL, 7));
    }));
    EXPECT_VALUES(0, 7);
    remove_set();
}

TAP_CASE(lock_guards_a_counter_that_is_evicted)
{
    make_pair(1, 0);
    volatile int *counter = (int *)map_anonymous(1, MAP_SHARED);
    for (int i = 0; i < 2; i++) {
        CHILD(for (int turn = 0; turn < TURNS; turn++) {
            MUST(OPERATE({0, -1, SEM_UNDO}));
            int seen = *counter;
            page_out((void *)counter, 1);
            sched_yield();
            *counter = seen + 1;
            MUST(OPERATE({0, 1, SEM_UNDO}));
        });
    }
    expect_all_succeed();
    EXPECT_EQUAL(*counter, 2 * TURNS);
    remove_set();
}

int main(int argc, char **argv)
{
    return tap_main(argc, argv);
}
