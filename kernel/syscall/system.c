/* The calls about the machine as a whole, and those that one user makes trivial. */
#include "drivers/timer.h"
#include "kernel/process/accounting.h"
#include "kernel/process/process.h"
#include "kernel/shutdown.h"
#include "kernel/syscall/calls.h"
#include "lib/random.h"
#include "mm/paging/swap.h"
#include "mm/paging/user_copy.h"
#include "mm/physical/ram.h"
#include <linux/reboot.h>
#include <linux/sysinfo.h>
#include <linux/utsname.h>

#define RANDOM_BYTES_PER_CALL 256

int sys_uname(vaddr_t result)
{
    static const struct new_utsname names = {"Faultline", "faultline", ABI_RELEASE,
                                             "1",         "i686",      ""};
    return copy_to_user(result, &names, sizeof names);
}

int sys_sysinfo(vaddr_t result)
{
    struct sysinfo info = {
        .uptime = timer_now() / NANOSECONDS_PER_SECOND,
        .totalram = ram_total_pages,
        .freeram = frames_available(),
        .totalswap = swap_slots(),
        .freeswap = swap_slots() - swap.used - swap.bad,
        .mem_unit = PAGE_SIZE,
    };
    for (unsigned i = 0; i < LOAD_AVERAGES; i++)
        info.loads[i] = load_averages[i];
    list_for_each (struct process, process, &all_processes, link)
        info.procs++;
    return copy_to_user(result, &info, sizeof info);
}

int sys_getcpu(vaddr_t cpu, vaddr_t node)
{
    int error = cpu ? copy_to_user(cpu, &(unsigned){0}, sizeof(unsigned)) : 0;
    return error || !node ? error : copy_to_user(node, &topology.local, sizeof topology.local);
}

int sys_getrandom(vaddr_t buffer, size_t size)
{
    char bytes[RANDOM_BYTES_PER_CALL];
    size = MIN(size, sizeof bytes);
    random_fill(bytes, size);
    return copy_to_user(buffer, bytes, size) ?: (int)size;
}

int sys_reboot(uint32_t magic, uint32_t second_magic, uint32_t command)
{
    if (magic != LINUX_REBOOT_MAGIC1 || second_magic != LINUX_REBOOT_MAGIC2 ||
        (command != LINUX_REBOOT_CMD_POWER_OFF && command != LINUX_REBOOT_CMD_HALT))
        return -EINVAL;
    shutdown(0);
}

int sys_get_root_id(void)
{
    return 0;
}

int sys_getresuid32(vaddr_t real, vaddr_t effective, vaddr_t saved)
{
    const uint32_t root = 0;
    int error =
        copy_to_user(real, &root, sizeof root) ?: copy_to_user(effective, &root, sizeof root);
    return error ?: copy_to_user(saved, &root, sizeof root);
}

int sys_set_root_id(uint32_t id)
{
    return id == 0 ? 0 : -EPERM;
}

/* For seteuid() and its like, where -1 leaves an id as it is. */
int sys_set_root_ids(uint32_t real, uint32_t effective, uint32_t saved)
{
    return real + 1 <= 1 && effective + 1 <= 1 && saved + 1 <= 1 ? 0 : -EPERM;
}
