/* Processes: fork, exec, wait and kill, and the CPU state that each must keep to itself. */
#include "tests/guest/lib/children.h"
#include "tests/guest/lib/pages.h"

#include <fcntl.h>
#include <sched.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>

#define AFTER_EXEC "--after-exec"
#define LONG_ARGUMENT_SIZE 20000
#define KEPT_DESCRIPTOR 20
#define CLOSED_DESCRIPTOR 21
#define ROUND_TO_ZERO 0x7f80 /* MXCSR, with every exception masked. */
#define DEFAULT_MXCSR 0x1f80

static char *program;
static __thread volatile int thread_local_number = 7;

TAP_CASE(all_ids_are_roots)
{
    uid_t ids[6] = {1, 1, 1, 1, 1, 1};
    MUST(getresuid(&ids[0], &ids[1], &ids[2]));
    MUST(getresgid(&ids[3], &ids[4], &ids[5]));
    EXPECT_BYTES(ids, sizeof ids, 0);
    EXPECT_ERROR(getresuid(&ids[0], &ids[1], (uid_t *)KERNEL_ADDRESS), EFAULT);
}

static void expect_news(idtype_t kind, pid_t child, int flags, int code, int status)
{
    siginfo_t info;
    EXPECT_EQUAL(waitid(kind, child, &info, flags), 0);
    EXPECT(info.si_signo == SIGCHLD && info.si_pid == child);
    EXPECT_EQUAL(info.si_code, code);
    EXPECT_EQUAL(info.si_status, status);
}

TAP_CASE(waitid_tells_only_what_is_asked_and_can_leave_it)
{
    siginfo_t info = {.si_pid = 1};
    pid_t child = CHILD(pause());
    MUST(setpgid(child, child));
    EXPECT_ERROR(waitid(P_ALL, 0, &info, WNOHANG), EINVAL);
    EXPECT_ERROR(waitid(P_PID, 0, &info, WEXITED), EINVAL);
    EXPECT_ERROR(waitid(P_PGID, getpgrp(), &info, WEXITED), ECHILD);
    MUST(waitid(P_ALL, 0, &info, WEXITED | WNOHANG));
    EXPECT_EQUAL(info.si_pid, 0);
    MUST(kill(child, SIGSTOP));
    expect_news(P_PGID, child, WSTOPPED, CLD_STOPPED, SIGSTOP);
    MUST(kill(child, SIGCONT));
    expect_news(P_PID, child, WCONTINUED, CLD_CONTINUED, SIGCONT);
    MUST(kill(child, SIGKILL));
    expect_news(P_PID, child, WEXITED | WNOWAIT, CLD_KILLED, SIGKILL);
    EXPECT_ERROR(waitid(P_PID, child, &info, WSTOPPED), ECHILD);
    EXPECT_KILLED(child, SIGKILL);
    expect_news(P_ALL, CHILD(_exit(7)), WEXITED, CLD_EXITED, 7);
    EXPECT_ERROR(waitid(P_ALL, 0, &info, WEXITED), ECHILD);
}

TAP_CASE(wait_gives_each_childs_status_once)
{
    struct gate gate = gate_create();
    pid_t parent = getpid();
    pid_t slow = CHILD({
        gate_wait(gate);
        _exit(255);
    });
    EXPECT_EQUAL(outcome(CHILD(_exit(getppid() == parent ? 42 : 1))), 42);
    EXPECT_EQUAL(waitpid(-1, NULL, WNOHANG), 0);
    gate_open(gate);
    EXPECT_EQUAL(outcome(slow), 255);
    EXPECT_ERROR(wait(NULL), ECHILD);
    EXPECT_ERROR(kill(slow, 0), ESRCH);
}

static _Noreturn void spin(void)
{
    for (;;)
        __asm__ volatile("");
}

static _Noreturn void page_for_ever(struct gate started)
{
    char *memory = map_filled(MANY, FIRST);
    gate_open(started);
    for (;;) {
        page_out(memory, MANY);
        fill(memory, MANY, SECOND);
    }
}

TAP_CASE(kill_ends_a_process_whatever_it_is_doing)
{
    pid_t spinner = CHILD(spin()), sleeper = CHILD(pause());
    struct gate started = gate_create();
    pid_t pager = CHILD(page_for_ever(started));
    gate_wait(started);
    MUST(kill(spinner, SIGTERM));
    MUST(kill(sleeper, SIGINT));
    MUST(kill(pager, SIGKILL));
    EXPECT_KILLED(spinner, SIGTERM);
    EXPECT_KILLED(sleeper, SIGINT);
    EXPECT_KILLED(pager, SIGKILL);
}

TAP_CASE(kill_reaches_a_whole_group_and_no_further)
{
    pid_t leader = CHILD(pause()), member = CHILD(pause()), outsider = CHILD(pause());
    MUST(setpgid(leader, leader));
    MUST(setpgid(member, leader));
    MUST(kill(-leader, SIGTERM));
    EXPECT_KILLED(leader, SIGTERM);
    EXPECT_KILLED(member, SIGTERM);
    MUST(kill(outsider, SIGUSR1));
    EXPECT_KILLED(outsider, SIGUSR1);
}

TAP_CASE(forty_children_share_one_page)
{
    char *memory = map_filled(1, FIRST);
    struct gate all_forked = gate_create();
    for (int i = 0; i < 40; i++) {
        CHILD({
            gate_wait(all_forked);
            EXPECT_PATTERN(memory, 1, FIRST);
            fill(memory, 1, SECOND + i);
        });
    }
    evict(memory, 1);
    gate_open(all_forked);
    expect_all_succeed();
    EXPECT_PATTERN(memory, 1, FIRST);
}

/* The compiler is not told of SSE, so it leaves these registers alone. */
static void load_registers(int number)
{
    const int mxcsr = number % 2 ? ROUND_TO_ZERO : DEFAULT_MXCSR;
    thread_local_number = number;
    __asm__ volatile("fildl %0; movss %0, %%xmm7; ldmxcsr %1" : : "m"(number), "m"(mxcsr));
}

static void expect_registers(int number)
{
    int x87, sse, mxcsr;
    __asm__ volatile("fistpl %0; movss %%xmm7, %1; stmxcsr %2" : "=m"(x87), "=m"(sse), "=m"(mxcsr));
    EXPECT_EQUAL(x87, number);
    EXPECT_EQUAL(sse, number);
    EXPECT_EQUAL(mxcsr, number % 2 ? ROUND_TO_ZERO : DEFAULT_MXCSR);
    EXPECT_EQUAL(thread_local_number, number);
}

/* No system call is made, so only the timer can give the other process its turn. */
static void take_turns(volatile int *turn, int first)
{
    for (int mine = first; mine < 6; mine += 2) {
        load_registers(mine + 1);
        while (*turn < mine)
            continue;
        *turn = mine + 1;
        expect_registers(mine + 1);
    }
}

TAP_CASE(preemption_keeps_x87_sse_and_tls)
{
    int *turn = (int *)map_anonymous(1, MAP_SHARED);
    pid_t child = CHILD(take_turns(turn, 1));
    take_turns(turn, 0);
    EXPECT_SUCCESS(child);
}

TAP_CASE(fork_copies_x87_sse_and_tls)
{
    load_registers(5);
    EXPECT_SUCCESS(CHILD({
        expect_registers(5);
        load_registers(6);
        sched_yield();
    }));
    expect_registers(5);
}

static void use_registers(int signal)
{
    int mxcsr;
    __asm__ volatile("stmxcsr %0" : "=m"(mxcsr));
    EXPECT_EQUAL(mxcsr, DEFAULT_MXCSR);
    int kept = thread_local_number;
    load_registers(2 * signal);
    thread_local_number = kept;
}

TAP_CASE(handler_has_its_own_x87_and_sse)
{
    signal(SIGUSR1, use_registers);
    load_registers(9);
    kill(getpid(), SIGUSR1);
    expect_registers(9);
}

static char **exec_arguments(void)
{
    static char long_argument[LONG_ARGUMENT_SIZE + 1];
    static char *arguments[] = {NULL, AFTER_EXEC, "", "two words", long_argument, NULL};
    memset(long_argument, 'x', LONG_ARGUMENT_SIZE);
    arguments[0] = program;
    return arguments;
}

/* Sets up all that check_after_exec() looks at. */
static void prepare_for_exec(void)
{
    MUST(setenv("GREETING", "hello", 1));
    MUST(dup2(STDOUT_FILENO, KEPT_DESCRIPTOR));
    MUST(dup3(STDOUT_FILENO, CLOSED_DESCRIPTOR, O_CLOEXEC));
    signal(SIGUSR1, use_registers);
    signal(SIGUSR2, SIG_IGN);
}

static int check_after_exec(int argc, char **argv)
{
    int mxcsr;
    __asm__ volatile("stmxcsr %0" : "=m"(mxcsr));
    EXPECT_EQUAL(mxcsr, DEFAULT_MXCSR);
    EXPECT_EQUAL(thread_local_number, 7);
    EXPECT_EQUAL(argc, 5);
    for (int i = 1; i < argc; i++)
        EXPECT_STRING(argv[i], exec_arguments()[i]);
    EXPECT_STRING(getenv("GREETING"), "hello");
    EXPECT_EQUAL(getauxval(AT_PAGESZ), PAGE_SIZE);
    MUST(fcntl(KEPT_DESCRIPTOR, F_GETFD));
    EXPECT_ERROR(fcntl(CLOSED_DESCRIPTOR, F_GETFD), EBADF);
    EXPECT(signal(SIGUSR1, SIG_DFL) == SIG_DFL);
    EXPECT(signal(SIGUSR2, SIG_DFL) == SIG_IGN);
    return 42;
}

TAP_CASE(exec_starts_afresh_with_arguments_that_were_swapped_out)
{
    prepare_for_exec();
    pid_t child = CHILD({
        char **arguments = exec_arguments();
        evict((void *)((uintptr_t)arguments[4] & PAGE_MASK), LONG_ARGUMENT_SIZE / PAGE_SIZE);
        load_registers(1);
        MUST(execvp(program, arguments));
    });
    EXPECT_EQUAL(outcome(child), 42);
}

TAP_CASE(failed_exec_leaves_the_process_as_it_was)
{
    char *memory = map_anonymous(MANY, MAP_PRIVATE);
    memset(memory, 'x', PAGES(MANY) - 1);
    EXPECT_ERROR(execl("/no/such/program", "program", NULL), ENOENT);
    EXPECT_ERROR(execl("/tmp", "tmp", NULL), EACCES);
    EXPECT_ERROR(execlp(program, program, memory, memory, memory, NULL), E2BIG);
    EXPECT_BYTES(memory, PAGES(MANY) - 1, 'x');
}

TAP_CASE(vfork_lends_the_parents_memory_until_exit)
{
    char *memory = map_filled(MANY, FIRST);
    pid_t child = vfork();
    if (child == 0) {
        fill(memory, MANY, SECOND);
        _exit(5);
    }
    EXPECT_PATTERN(memory, MANY, SECOND);
    EXPECT_EQUAL(outcome(child), 5);
}

TAP_CASE(posix_spawn_runs_a_program_or_says_why_not)
{
    pid_t child;
    prepare_for_exec();
    EXPECT_EQUAL(posix_spawnp(&child, program, NULL, NULL, exec_arguments(), environ), 0);
    EXPECT_EQUAL(outcome(child), 42);
    EXPECT_EQUAL(posix_spawn(&child, "/nothing", NULL, NULL, exec_arguments(), environ), ENOENT);
}

int main(int argc, char **argv)
{
    program = argv[0];
    if (argc > 1 && strcmp(argv[1], AFTER_EXEC) == 0)
        return check_after_exec(argc, argv);
    return tap_main(argc, argv);
}
