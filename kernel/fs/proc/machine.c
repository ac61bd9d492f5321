/* The files of /proc that Linux's own tools expect: the CPU, its time, and the kernel's settings.
 */
#include "drivers/irq.h"
#include "drivers/timer.h"
#include "kernel/fs/proc/proc.h"
#include "kernel/ipc/keys.h"
#include "kernel/process/accounting.h"
#include "kernel/process/scheduler.h"
#include "kernel/syscall/calls.h"
#include "mm/mmap/shared_memory.h"
#include "mm/paging/region.h"
#include "mm/physical/ram.h"
#include <cpuid.h>

#define DIGITS(number) #number "\n"
#define AS_TEXT(constant) DIGITS(constant)
#define KILOHERTZ_PER_MEGAHERTZ 1000

void proc_generate_stat(struct text *text, struct process *process)
{
    struct census census = accounting_census();
    uint32_t idle = proc_cycle_ticks(scheduler_idle_cycles());
    uint32_t waiting = MIN(proc_ticks(disk_wait_time), idle);
    for (int line = 0; line < 2; line++)
        text_printf(text, "%-4s %u 0 %u %u %u 0 0 0 0 0\n", line ? "cpu0" : "cpu",
                    proc_cycle_ticks(census.usage.user_cycles),
                    proc_cycle_ticks(census.usage.kernel_cycles), idle - waiting, waiting);
    text_printf(text, "intr %u\nctxt %u\nbtime %llu\n", irq_count,
                census.usage.sleeps + census.usage.preemptions,
                (timer_date() - timer_now()) / NANOSECONDS_PER_SECOND);
    text_printf(text, "processes %u\nprocs_running %u\nprocs_blocked %u\n", processes_started,
                census.running, census.blocked);
}

void proc_generate_loadavg(struct text *text, struct process *process)
{
    struct census census = accounting_census();
    for (unsigned i = 0; i < LOAD_AVERAGES; i++)
        text_printf(text, "%u.%02u ", load_averages[i] / LOAD_SCALE,
                    load_averages[i] % LOAD_SCALE * 100 / LOAD_SCALE);
    text_printf(text, "%u/%u %d\n", census.running, census.processes, last_pid);
}

/* The leaves of CPUID are in the Intel SDM, volume 2. */
void proc_generate_cpuinfo(struct text *text, struct process *process)
{
    static const char *const features[] = {"fpu", "vme",  "de",   "pse",   "tsc", "msr",     "pae",
                                           "mce", "cx8",  "apic", NULL,    "sep", "mtrr",    "pge",
                                           "mca", "cmov", "pat",  "pse36", "pn",  "clflush", NULL,
                                           "dts", "acpi", "mmx",  "fxsr",  "sse", "sse2"};
    const unsigned first_name_leaf = 0x80000002;
    unsigned vendor[4] = {0}, name[3][4] = {0}, unused, flags;
    __cpuid(0, unused, vendor[0], vendor[2], vendor[1]);
    __cpuid(1, unused, unused, unused, flags);
    for (unsigned i = 0; i < ARRAY_LENGTH(name); i++)
        __get_cpuid(first_name_leaf + i, &name[i][0], &name[i][1], &name[i][2], &name[i][3]);
    uint32_t speed = timer_cycles_per_millisecond();
    text_printf(text, "processor\t: 0\nvendor_id\t: %s\nmodel name\t: %.*s\n", (char *)vendor,
                (int)sizeof name, (char *)name);
    text_printf(text,
                "cpu MHz\t\t: %u.%03u\ncpu cores\t: 1\nflags\t\t:", speed / KILOHERTZ_PER_MEGAHERTZ,
                speed % KILOHERTZ_PER_MEGAHERTZ);
    for (unsigned bit = 0; bit < ARRAY_LENGTH(features); bit++)
        if (features[bit] && (flags >> bit & 1))
            text_printf(text, " %s", features[bit]);
    text_printf(text, "\n\n");
}

static void generate_shmall(struct text *text, struct process *process)
{
    text_printf(text, "%u\n", shared_memory_lasting_limit());
}

static void generate_shmmax(struct text *text, struct process *process)
{
    text_printf(text, "%u\n", shared_memory_lasting_limit() * PAGE_SIZE);
}

static void generate_reserve(struct text *text, struct process *process)
{
    text_printf(text, "%u\n", RAM_RESERVE_PAGES * KIB_PER_PAGE);
}

static const struct synthetic kernel_settings[] = {
    {"osrelease", .fixed_text = ABI_RELEASE "\n"},
    {"pid_max", .fixed_text = AS_TEXT(PID_LIMIT)},
    {"shmall", .generate = generate_shmall},
    {"shmmax", .generate = generate_shmmax},
    {"shmmni", .fixed_text = AS_TEXT(IPC_OBJECTS_MAX)},
    {0},
};

static const struct synthetic memory_settings[] = {
    {"max_map_count", .fixed_text = AS_TEXT(REGIONS_MAX)},
    {"min_free_kbytes", .generate = generate_reserve},
    {"overcommit_memory", .fixed_text = "1\n"}, /* Which means always. */
    {0},
};

const struct synthetic proc_settings[] = {
    {"kernel", .entries = kernel_settings},
    {"vm", .entries = memory_settings},
    {0},
};
