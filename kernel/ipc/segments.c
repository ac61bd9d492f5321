/*
 * System V shared memory. A segment is a shared-memory object that is found by a number, its key.
 * It stays until it has been removed and nobody maps it any more.
 */
#include "drivers/timer.h"
#include "kernel/fs/synthetic.h"
#include "kernel/ipc/ipc.h"
#include "kernel/ipc/keys.h"
#include "kernel/process/process.h"
#include "kernel/syscall/calls.h"
#include "mm/mmap/map.h"
#include "mm/mmap/shared_memory.h"
#include "mm/paging/page_cache.h"
#include "mm/paging/user_copy.h"
#include "mm/physical/kmalloc.h"
#include <linux/mman.h>
#include <linux/shm.h>

#define REMOVED 01000 /* In the mode: SHM_DEST. */

struct segment {
    struct ipc_object object;
    struct shared_memory *memory;
    struct shmid64_ds status; /* Read it through status_of(). */
};

static struct ipc_table segments;

static struct segment *segment_of(struct ipc_object *object)
{
    return object ? CONTAINER_OF(object, struct segment, object) : NULL;
}

#define for_each_segment(item)                                                                     \
    for (struct segment *item = segment_of(ipc_from(&segments, 0)); item;                          \
         item = segment_of(ipc_from(&segments, ipc_place(item->object.id) + 1)))

static struct segment *segment_backed_by(const struct backing *backing)
{
    for_each_segment (segment)
        if (&segment->memory->backing == backing)
            return segment;
    return NULL;
}

/* Each region that maps it is one attachment, whether shmat() made it or fork(). */
static const struct shmid64_ds *status_of(struct segment *segment)
{
    segment->status.shm_nattch = segment->memory->references - 1;
    segment->status.shm_perm = segment->object.access;
    segment->status.shm_ctime = segment->object.change_time;
    return &segment->status;
}

static void destroy_if_unwanted(struct segment *segment)
{
    if (!(segment->object.access.mode & REMOVED) || status_of(segment)->shm_nattch > 0)
        return;
    segments.objects[ipc_place(segment->object.id)] = NULL;
    shared_memory_release(segment->memory);
    kfree(segment);
}

static void note_detachment(struct shared_memory *memory)
{
    struct segment *segment = segment_backed_by(&memory->backing);
    segment->status.shm_dtime = timer_date_seconds();
    segment->status.shm_lpid = current->pid;
    destroy_if_unwanted(segment);
}

static int create(int key, uint32_t size, int flags)
{
    if (size == 0 || size > (uint64_t)shared_memory_lasting_limit() * PAGE_SIZE ||
        (flags & SHM_HUGETLB))
        return -EINVAL;
    char name[sizeof "12345678"];
    format_string(name, sizeof name, "%08x", key);
    struct segment *segment = kmalloc(sizeof *segment);
    struct shared_memory *memory = segment ? shared_memory_create("/SYSV", name) : NULL;
    if (!memory) {
        kfree(segment);
        return -ENOMEM;
    }
    memory->is_lasting = true;
    memory->after_release = note_detachment;
    *segment =
        (struct segment){.memory = memory, .status = {.shm_segsz = size, .shm_cpid = current->pid}};
    int id = shared_memory_resize(memory, page_round_up(size))
                 ?: ipc_add(&segments, &segment->object, key, flags);
    if (id < 0) {
        shared_memory_release(memory);
        kfree(segment);
    }
    return id;
}

int sys_shmget(int key, uint32_t size, int flags)
{
    struct ipc_object *found;
    int error = ipc_find_key(&segments, key, flags, &found);
    if (error || !found)
        return error ?: create(key, size, flags);
    return size <= segment_of(found)->status.shm_segsz ? found->id : -EINVAL;
}

int sys_shmat(int id, vaddr_t address, int flags)
{
    struct segment *segment = segment_of(ipc_with_id(&segments, id));
    unsigned placing = !address ? 0 : flags & SHM_REMAP ? MAP_FIXED : MAP_FIXED_NOREPLACE;
    if (flags & SHM_RND)
        address = page_round_down(address);
    if (!segment || page_offset(address) != 0 || (!address && (flags & SHM_REMAP)))
        return -EINVAL;
    struct backing *backing = &segment->memory->backing;
    struct region model = {.backing = backing};
    model.shared = true;
    model.never_writable = flags & SHM_RDONLY;
    region_set_protection(&model, PROT_READ | (flags & SHM_RDONLY ? 0 : PROT_WRITE) |
                                      (flags & SHM_EXEC ? PROT_EXEC : 0));
    segment->status.shm_atime = timer_date_seconds();
    segment->status.shm_lpid = current->pid;
    segment->memory->references++; /* SHM_REMAP can sleep, and can replace its last attachment. */
    int result = memory_map(&model, address, backing->size, placing);
    segment->memory->references--;
    destroy_if_unwanted(segment);
    return result == -EEXIST ? -EINVAL : result;
}

/* mprotect() or munmap() may have cut the attachment into pieces. Each says where it began. */
int sys_shmdt(vaddr_t address)
{
    const struct backing *attached = NULL;
    int result = -EINVAL;
    vaddr_t next = page_offset(address) ? KERNEL_BASE : address, end = KERNEL_BASE;
    for (struct region *region;
         (region = region_from(active_space, next)) && region->start < end;) {
        next = region->end;
        if (region->start - region->first_index * PAGE_SIZE != address ||
            !(attached ? region->backing == attached : segment_backed_by(region->backing) != NULL))
            continue;
        attached = region->backing;
        end = address + MIN(attached->size, KERNEL_BASE - address);
        result = map_remove(active_space, region->start, region->end);
    }
    return result;
}

/* Returns the highest place in use. */
static int report_system(int command, vaddr_t result)
{
    unsigned pages = shared_memory_lasting_limit();
    struct shminfo64 limits = {.shmmax = pages * PAGE_SIZE,
                               .shmmin = 1,
                               .shmmni = IPC_OBJECTS_MAX,
                               .shmseg = IPC_OBJECTS_MAX,
                               .shmall = pages};
    struct shm_info use = {0};
    int highest = 0;
    for_each_segment (segment) {
        highest = ipc_place(segment->object.id);
        use.used_ids++;
        use.shm_tot += backing_pages(&segment->memory->backing);
        use.shm_rss += segment->memory->backing.cached_pages;
        use.shm_swp += shared_memory_swapped_pages(segment->memory);
    }
    return (command == IPC_INFO ? copy_to_user(result, &limits, sizeof limits)
                                : copy_to_user(result, &use, sizeof use))
               ?: highest;
}

int sys_shmctl(int id, int command, vaddr_t argument)
{
    struct shmid64_ds status; /* A copy, since the segment can go while we sleep for a page. */
    if (command == IPC_INFO || command == SHM_INFO)
        return report_system(command, argument);
    if (command == IPC_SET && copy_from_user(&status, argument, sizeof status))
        return -EFAULT;
    bool by_place = command == SHM_STAT || command == SHM_STAT_ANY;
    struct segment *segment = segment_of(by_place && id >= 0 ? segments.objects[ipc_place(id)]
                                                             : ipc_with_id(&segments, id));
    if (!segment)
        return -EINVAL;

    if (command == IPC_STAT || by_place) {
        status = *status_of(segment);
        id = by_place ? segment->object.id : 0;
        return copy_to_user(argument, &status, sizeof status) ?: id;
    }
    if (command == IPC_SET) {
        ipc_set_access(&segment->object, &status.shm_perm);
    } else if (command == IPC_RMID) {
        segment->object.access.key = IPC_PRIVATE;
        segment->object.access.mode |= REMOVED;
        destroy_if_unwanted(segment);
    }
    return command == IPC_SET || command == IPC_RMID ? 0 : -EINVAL;
}

void segments_describe_next(struct text *text, struct process *process, uint32_t *cursor)
{
    if (*cursor == 0)
        text_printf(
            text,
            "key shmid perms size cpid lpid nattch uid gid cuid cgid atime dtime ctime rss swap\n");
    struct segment *segment = segment_of(ipc_from(&segments, *cursor));
    *cursor = segment ? ipc_place(segment->object.id) + 1 : IPC_OBJECTS_MAX;
    if (!segment)
        return;
    const struct shmid64_ds *s = status_of(segment);
    text_printf(text, "%d %d %o %u %d %d %lu %u %u 0 0 %lu %lu %lu %u %u\n", s->shm_perm.key,
                segment->object.id, s->shm_perm.mode, s->shm_segsz, s->shm_cpid, s->shm_lpid,
                s->shm_nattch, s->shm_perm.uid, s->shm_perm.gid, s->shm_atime, s->shm_dtime,
                s->shm_ctime, segment->memory->backing.cached_pages * PAGE_SIZE,
                shared_memory_swapped_pages(segment->memory) * PAGE_SIZE);
}
