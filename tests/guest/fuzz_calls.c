/*
 * fuzz_calls SEED CALLS: makes so many system calls that the kernel knows, with arguments that are
 * mostly bad. Each round is a child, which may well kill itself. The kernel must neither panic,
 * hang nor leak, and no argument may get a child at its parent's memory.
 */
#include "kernel/syscall/vmctl.h"
#include "kernel/syscall/vmctl_load.h"
#include "tests/guest/lib/files.h"
#include "tests/guest/lib/leaks.h"
#include "tests/guest/lib/pages.h"
#include "tests/guest/lib/random.h"

#include <asm/ldt.h>
#include <stdlib.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <ucontext.h>

#define CALL_NUMBERS 450
#define CALLS_PER_ROUND 2000
#define IPC_CALLS 25
#define ARGUMENTS 6
#define SCRATCH ((char *)0x30000000)
#define SCRATCH_PAGES 8
#define PATIENCE_MICROSECONDS 4000
#define SEMAPHORES 3
#define NOBODY 40000 /* Above any pid. */

/* Shared with the children. */
static volatile struct tally {
    long calls, forged_frames, forged_descriptors;
    bool is_unknown[CALL_NUMBERS];
} * tally;

static const char *const paths[] = {"a",
                                    "b",
                                    "d",
                                    "d/a",
                                    "d/../b",
                                    "",
                                    ".",
                                    "a/",
                                    "/dev/zero",
                                    "/dev/null",
                                    "d/",
                                    "/proc/self",
                                    "/proc/self/smaps",
                                    "/proc/self/pagemap",
                                    "/dev/fd/1",
                                    "/dev/fd/2",
                                    "/dev/shm/fuzz",
                                    "/proc/frames"};
static const uint32_t edges[] = {-1,         -100,       -PAGE_SIZE, 0x7FFFFFFF, 0x80000000,
                                 0xBFFFFFFF, 0xC0000000, 0xC0100000, 0xF8013000, 0x400000};

static uint32_t random_argument(void)
{
    switch (random_below(10)) {
    case 0:
        return RANDOM_ITEM(edges);
    case 1:
        return (uintptr_t)RANDOM_ITEM(paths);
    case 2:
        return (uintptr_t)SCRATCH + PAGES(random_below(SCRATCH_PAGES + 2));
    case 3:
        return (uintptr_t)SCRATCH + random_below(PAGES(SCRATCH_PAGES + 1));
    case 4:
        return PAGES(random_below(SCRATCH_PAGES));
    case 5:
        return 1u << random_below(32) | 1u << random_below(8) | random_below(4);
    case 6:
        return random_word() >> random_below(32);
    case 7:
        return 0;
    default:
        return random_below(12);
    }
}

/* The child of a fork, whose stack may be anywhere, ends without touching it. */
static long call(long number, const uint32_t *a)
{
    if (number != SYS_fork && number != SYS_vfork && number != SYS_clone)
        return syscall(number, a[0], a[1], a[2], a[3], a[4], a[5]);
    long result;
    __asm__ volatile("int $0x80; test %%eax, %%eax; jnz 1f; mov %2, %%eax; int $0x80; 1:"
                     : "=a"(result)
                     : "0"(number), "i"(SYS_exit), "b"(a[0]), "c"(a[1]), "d"(a[2]), "S"(a[3]),
                       "D"(a[4])
                     : "memory");
    if (result > 0)
        waitpid(result, NULL, 0);
    return 0;
}

static void forge_frame(int signal, siginfo_t *cause, void *context)
{
    uint32_t *words = context; /* The registers, the mask, and the start of the x87 state. */
    for (int changes = random_below(4); changes >= 0; changes--)
        words[random_below(64)] = random_argument();
    tally->forged_frames++;
}

static void forge_descriptor(void)
{
    uint32_t words[sizeof(struct user_desc) / sizeof(uint32_t)];
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        words[i] = random_argument();
    tally->forged_descriptors++;
    if (syscall(SYS_set_thread_area, words) == 0)
        __asm__ volatile("mov %0, %%fs" : : "r"(words[0] * 8 + 3));
}

/* Random arguments would almost never name a set, or make sense as steps. */
static void use_semaphores(void)
{
    struct sembuf steps[SEMAPHORES];
    for (int i = 0; i < SEMAPHORES; i++)
        steps[i] = (struct sembuf){random_below(SEMAPHORES + 1),
                                   one_in(4) ? (short)random_word() : random_below(4) - 1,
                                   (one_in(2) ? SEM_UNDO : 0) | (one_in(20) ? 0 : IPC_NOWAIT)};
    int set = semget(1 + random_below(2), SEMAPHORES, IPC_CREAT);
    if (one_in(2))
        semop(set, steps, random_below(SEMAPHORES + 1));
    else
        syscall(SYS_semctl, set, random_below(SEMAPHORES + 1), random_below(SETALL + 2),
                random_argument());
}

static bool ends_the_round(long number)
{
    return number == SYS_exit || number == SYS_exit_group || number == SYS_pause ||
           number == SYS_sigreturn || number == SYS_rt_sigreturn || number == SYS_rt_sigsuspend ||
           number == SYS_nanosleep || number == SYS_clock_nanosleep || number == SYS_poll ||
           number == SYS_ppoll || number == SYS__newselect || number == SYS_pselect6;
}

static void make_one_call(void)
{
    long number = one_in(100) ? SYS_vmctl : random_below(CALL_NUMBERS);
    if ((number != SYS_vmctl && tally->is_unknown[number]) ||
        (ends_the_round(number) && !one_in(50)))
        return;
    uint32_t arguments[ARGUMENTS];
    for (int i = 0; i < ARGUMENTS; i++)
        arguments[i] = random_argument();
    if (number == SYS_kill || number == SYS_tkill || number == SYS_tgkill) /* Root may kill us. */
        arguments[number == SYS_tgkill] = one_in(50) ? getpid() : NOBODY;
    if (number == SYS_prlimit64) /* Or starve us. */
        arguments[0] = one_in(2) ? 0 : NOBODY;
    if (number == SYS_ipc)
        arguments[0] = random_below(IPC_CALLS);
    if (number == SYS_vmctl)
        arguments[0] = VMCTL_REFERENCES + random_below(4 * VMCTL_FAMILY_SIZE);
    ((uint32_t *)SCRATCH)[random_below(PAGES(SCRATCH_PAGES) / 4)] = random_argument();

    if (call(number, arguments) == -1 && errno == ENOSYS && number != SYS_futex &&
        number != SYS_ipc && number != SYS_vmctl)
        tally->is_unknown[number] = true;
    else
        tally->calls++;
}

static void play_round(uint32_t seed)
{
    random_seed(seed);
    for (int descriptor = 0; descriptor < 3; descriptor++)
        close(descriptor);
    pipe2((int[2]){0}, O_NONBLOCK);
    open("a", O_RDWR | O_CREAT, 0777);
    open(".", O_RDONLY);
    open("a", O_RDWR | O_DIRECT);
    memfd_create("fuzz", MFD_ALLOW_SEALING);
    MUST(mmap(SCRATCH, PAGES(SCRATCH_PAGES), READ_WRITE, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS,
              -1, 0));
    signal(SIGSEGV, _exit); /* Or the kernel would print a line for each round. */
    signal(SIGPIPE, SIG_IGN);
    sigaction(SIGUSR1, &(struct sigaction){.sa_sigaction = forge_frame, .sa_flags = SA_SIGINFO}, 0);
    for (long end = tally->calls + CALLS_PER_ROUND; tally->calls < end;) {
        if (one_in(1000))
            raise(SIGUSR1);
        else if (one_in(1000))
            forge_descriptor();
        else if (one_in(200))
            use_semaphores();
        else
            make_one_call();
    }
}

/* A child that waits or spins for ever is within its rights. It must still be killable. */
static void supervise(pid_t child)
{
    for (long seen = -1; waitpid(child, NULL, WNOHANG) == 0; usleep(PATIENCE_MICROSECONDS)) {
        if (tally->calls == seen && state_of(child) != 'D')
            kill(child, SIGKILL);
        seen = tally->calls;
    }
}

static void remove_what_lasts(void)
{
    struct shmid_ds status;
    struct shm_info use;
    for (int place = MUST(shmctl(0, SHM_INFO, (struct shmid_ds *)&use)); place >= 0; place--)
        shmctl(shmctl(place, SHM_STAT, &status), IPC_RMID, NULL);
    unlink("/dev/shm/fuzz");
    int set;
    while (sscanf(strchr(text_of("/proc/sysvipc/sem"), '\n'), "%*d %d", &set) == 1)
        MUST(semctl(set, 0, IPC_RMID));
}

static void fuzz(uint32_t seed, long calls)
{
    char *canary = map_filled(4, FIRST);
    tally = (struct tally *)map_anonymous(1, MAP_SHARED);
    enter_new_directory();
    random_seed(seed);
    while (tally->calls < calls) {
        uint32_t own_seed = random_word();
        supervise(CHILD(play_round(own_seed)));
        remove_what_lasts();
    }
    EXPECT_PATTERN(canary, 4, FIRST);
    dprintf(STDOUT_FILENO, "%ld calls, %ld forged signal frames, %ld forged TLS descriptors\n",
            tally->calls, tally->forged_frames, tally->forged_descriptors);
}

int main(int argc, char **argv)
{
    EXPECT_EQUAL(argc, 3);
    /* A child may start load control's thread, which would look like a leak. */
    syscall(SYS_vmctl, VMCTL_LOAD + LOAD_SWITCH, syscall(SYS_vmctl, VMCTL_LOAD + LOAD_SWITCH, 1));
    EXPECT_NO_LEAK(fuzz(strtoul(argv[1], NULL, 0), atol(argv[2])));
    return 0;
}
