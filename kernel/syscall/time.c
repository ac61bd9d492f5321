/* The calls that tell the time, sleep and set alarms. */
#include "kernel/process/deadline.h"
#include "kernel/process/process.h"
#include "kernel/syscall/calls.h"
#include "kernel/syscall/time_formats.h"
#include "mm/paging/user_copy.h"
#include <linux/time.h>

static int read_clock(int clock, uint64_t *time)
{
    switch (clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
        *time = timer_date();
        return 0;
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
        *time = timer_now();
        return 0;
    case CLOCK_PROCESS_CPUTIME_ID:
    case CLOCK_THREAD_CPUTIME_ID:
        *time =
            timer_cycles_to_nanoseconds(current->usage.user_cycles + current->usage.kernel_cycles);
        return 0;
    default:
        return -EINVAL;
    }
}

int sys_time(vaddr_t result)
{
    int32_t seconds = timer_date_seconds();
    return result && copy_to_user(result, &seconds, sizeof seconds) ? -EFAULT : seconds;
}

int sys_gettimeofday(vaddr_t result)
{
    struct __kernel_old_timeval date = to_timeval(timer_date());
    return result ? copy_to_user(result, &date, sizeof date) : 0;
}

static int store_timespec(vaddr_t address, uint64_t nanoseconds)
{
    struct __kernel_old_timespec value = to_timespec(nanoseconds);
    return copy_to_user(address, &value, sizeof value);
}

int sys_clock_gettime(int clock, vaddr_t result)
{
    uint64_t time;
    return read_clock(clock, &time) ?: store_timespec(result, time);
}

int sys_clock_gettime64(int clock, vaddr_t result)
{
    uint64_t time;
    if (read_clock(clock, &time))
        return -EINVAL;
    struct __kernel_timespec value = {time / NANOSECONDS_PER_SECOND, time % NANOSECONDS_PER_SECOND};
    return copy_to_user(result, &value, sizeof value);
}

int sys_clock_getres(int clock, vaddr_t result)
{
    uint64_t time;
    return read_clock(clock, &time) ?: result ? store_timespec(result, 1) : 0;
}

/* Seconds, and a part of one that is counted in units of so many nanoseconds. */
static int to_nanoseconds(long seconds, unsigned long part, uint32_t unit, uint64_t *result)
{
    *result = (uint64_t)seconds * NANOSECONDS_PER_SECOND + part * unit;
    return seconds >= 0 && part < NANOSECONDS_PER_SECOND / unit ? 0 : -EINVAL;
}

int time_fetch(vaddr_t address, uint32_t unit, uint64_t *nanoseconds)
{
    struct __kernel_old_timespec given;
    return copy_from_user(&given, address, sizeof given)
               ?: to_nanoseconds(given.tv_sec, given.tv_nsec, unit, nanoseconds);
}

int sys_clock_nanosleep(int clock, int flags, vaddr_t duration, vaddr_t left)
{
    uint64_t time, length;
    int error = time_fetch(duration, 1, &length) ?: read_clock(clock, &time);
    if (error)
        return error;
    if (flags & TIMER_ABSTIME)
        length -= MIN(length, time);

    uint64_t deadline = timer_now() + length;
    int reason;
    do
        reason = wait_sleep_interruptible(NULL, deadline);
    while (!reason);
    if (reason == -ETIMEDOUT)
        return 0;
    time = timer_now();
    bool tells_rest = left && !(flags & TIMER_ABSTIME);
    return tells_rest && store_timespec(left, deadline - MIN(deadline, time)) ? -EFAULT : -EINTR;
}

int sys_nanosleep(vaddr_t duration, vaddr_t left)
{
    return sys_clock_nanosleep(CLOCK_MONOTONIC, 0, duration, left);
}

/* Never 0 for an alarm that is set. */
static uint64_t time_to_alarm(void)
{
    uint64_t due = current->signals.alarm_time, now = timer_now();
    return due ? MAX(due, now + NANOSECONDS_PER_MICROSECOND) - now : 0;
}

static void set_alarm(uint64_t delay, uint64_t interval)
{
    current->signals.alarm_time = delay ? timer_now() + delay : 0;
    current->signals.alarm_interval = interval;
    if (delay)
        deadline_watch(current->signals.alarm_time);
}

int sys_getitimer(int timer, vaddr_t value)
{
    struct __kernel_old_itimerval result = {to_timeval(current->signals.alarm_interval),
                                            to_timeval(time_to_alarm())};
    return timer == ITIMER_REAL ? copy_to_user(value, &result, sizeof result) : -EINVAL;
}

static int from_timeval(struct __kernel_old_timeval value, uint64_t *result)
{
    return to_nanoseconds(value.tv_sec, value.tv_usec, NANOSECONDS_PER_MICROSECOND, result);
}

int sys_setitimer(int timer, vaddr_t value, vaddr_t old_value)
{
    struct __kernel_old_itimerval wanted = {0};
    uint64_t delay, interval;
    if (value && copy_from_user(&wanted, value, sizeof wanted))
        return -EFAULT;
    if (timer != ITIMER_REAL || from_timeval(wanted.it_value, &delay) ||
        from_timeval(wanted.it_interval, &interval))
        return -EINVAL;
    int error = old_value ? sys_getitimer(timer, old_value) : 0;
    set_alarm(delay, interval);
    return error;
}

int sys_alarm(unsigned seconds)
{
    uint64_t left = time_to_alarm();
    set_alarm((uint64_t)seconds * NANOSECONDS_PER_SECOND, 0);
    return (left + NANOSECONDS_PER_SECOND - 1) / NANOSECONDS_PER_SECOND;
}
