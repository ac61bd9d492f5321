/* The calls that tell what a process has used. */
#include "kernel/process/process.h"
#include "kernel/signal/signal_frame.h"
#include "kernel/syscall/calls.h"
#include "kernel/syscall/time_formats.h"
#include "lib/layout.h"
#include "mm/paging/user_copy.h"
#include <asm/param.h>
#include <linux/resource.h>
#include <linux/times.h>
#include <linux/wait.h>

#define BLOCKS_PER_PAGE (PAGE_SIZE / 512)
#define WAITID_EVENTS (WEXITED | WSTOPPED | WCONTINUED)

static int store_usage(vaddr_t address, const struct usage *usage)
{
    const uint32_t *count = usage->events.count;
    uint32_t major_faults = account_major_faults(&usage->events);
    struct rusage result = {
        .ru_utime = to_timeval(timer_cycles_to_nanoseconds(usage->user_cycles)),
        .ru_stime = to_timeval(timer_cycles_to_nanoseconds(usage->kernel_cycles)),
        .ru_maxrss = usage->peak_pages * (PAGE_SIZE / KIB),
        .ru_minflt = account_faults(&usage->events) - major_faults,
        .ru_majflt = major_faults,
        .ru_inblock = (count[EVENT_SWAP_READ] + count[EVENT_FILE_READ] + count[EVENT_DIRECT_READ]) *
                      BLOCKS_PER_PAGE,
        .ru_oublock =
            (count[EVENT_SWAP_WRITE] + count[EVENT_FILE_WRITE] + count[EVENT_DIRECT_WRITE]) *
            BLOCKS_PER_PAGE,
        .ru_nvcsw = usage->sleeps,
        .ru_nivcsw = usage->preemptions,
    };
    return copy_to_user(address, &result, sizeof result);
}

int sys_wait4(int which, vaddr_t status_address, int flags, vaddr_t usage_address)
{
    if (flags & ~(WNOHANG | WUNTRACED | WCONTINUED | __WALL))
        return -EINVAL;
    int status;
    struct usage usage;
    int pid = process_wait(which, flags | WEXITED, &status, &usage);
    if (pid > 0 && status_address && copy_to_user(status_address, &status, sizeof status))
        return -EFAULT;
    return pid > 0 && usage_address && store_usage(usage_address, &usage) ? -EFAULT : pid;
}

int sys_waitpid(int which, vaddr_t status, int flags)
{
    return sys_wait4(which, status, flags, 0);
}

int sys_waitid(int kind, int id, vaddr_t info_address, int flags, vaddr_t usage_address)
{
    int which = kind == P_PID ? id : -1;
    if (kind == P_PGID && id >= 0)
        which = id == current->group ? 0 : -id;
    bool is_chosen = kind == P_ALL || (kind == P_PID && id > 0) || (kind == P_PGID && which != -1);
    if (!is_chosen || !(flags & WAITID_EVENTS) ||
        (flags & ~(WAITID_EVENTS | WNOHANG | WNOWAIT | __WALL)))
        return -EINVAL;
    int status;
    struct usage usage;
    int pid = process_wait(which, flags, &status, &usage);
    if (pid < 0)
        return pid;
    siginfo_t info = {0};
    if (pid > 0)
        signal_fill_info(&info, SIGCHLD, cause_of_status(pid, status));
    if (info_address && copy_to_user(info_address, &info, sizeof info))
        return -EFAULT;
    return pid > 0 && usage_address ? store_usage(usage_address, &usage) : 0;
}

int sys_getrusage(int who, vaddr_t usage)
{
    if (who != RUSAGE_SELF && who != RUSAGE_THREAD && who != RUSAGE_CHILDREN)
        return -EINVAL;
    process_note_peak();
    return store_usage(usage, who == RUSAGE_CHILDREN ? &current->children_usage : &current->usage);
}

static long clock_ticks(uint64_t cycles)
{
    return timer_cycles_to_nanoseconds(cycles) / (NANOSECONDS_PER_SECOND / HZ);
}

int sys_times(vaddr_t result)
{
    const struct usage *own = &current->usage, *children = &current->children_usage;
    struct tms times = {clock_ticks(own->user_cycles), clock_ticks(own->kernel_cycles),
                        clock_ticks(children->user_cycles), clock_ticks(children->kernel_cycles)};
    if (result && copy_to_user(result, &times, sizeof times))
        return -EFAULT;
    return timer_now() / (NANOSECONDS_PER_SECOND / HZ);
}
