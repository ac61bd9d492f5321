/*
 * System V semaphores. They come in sets, and live in the kernel. One operation is a list of steps,
 * each of which adds to a semaphore, takes from it, or needs it to be 0. All happen, or none does.
 */
#include "kernel/fs/synthetic.h"
#include "kernel/ipc/ipc.h"
#include "kernel/ipc/keys.h"
#include "kernel/process/process.h"
#include "kernel/syscall/calls.h"
#include "kernel/syscall/time_formats.h"
#include "lib/string.h"
#include "mm/paging/instruction.h"
#include "mm/paging/user_copy.h"
#include "mm/physical/kmalloc.h"
#include <linux/sem.h>

#define SET_SIZE_MAX 250
#define STEPS_MAX 32
#define MUST_WAIT 1 /* An operation's result, beside 0 and -errno. */

struct set {
    struct ipc_object object;
    uint32_t operation_time;
    struct list sleepers; /* Operations that must wait, the oldest first. */
    unsigned size;
    struct semaphore {
        int16_t value, last_pid;
    } semaphores[];
};

/* What to add to each semaphore of a set when a process ends, so that it leaves none locked. */
struct undo {
    struct list link;
    const struct process *process;
    struct set *set;
    int16_t amounts[];
};

/* It lives on its caller's stack. */
struct operation {
    struct sembuf steps[STEPS_MAX];
    unsigned count;
    int pid;
    struct undo *undo; /* Null if no step has SEM_UNDO. */
    int result;
    const struct sembuf *obstacle; /* The step for which it waits. */
    struct wait_queue queue;
    struct list link;
};

static struct ipc_table sets;
static struct list undos = LIST_INIT(undos);

static struct set *set_of(struct ipc_object *object)
{
    return object ? CONTAINER_OF(object, struct set, object) : NULL;
}

int sys_semget(int key, unsigned size, int flags)
{
    struct ipc_object *found;
    int error = size > SET_SIZE_MAX ? -EINVAL : ipc_find_key(&sets, key, flags, &found);
    if (error)
        return error;
    if (found)
        return size <= set_of(found)->size ? found->id : -EINVAL;
    struct set *set = size ? kmalloc(sizeof *set + size * sizeof *set->semaphores) : NULL;
    if (!set)
        return size ? -ENOMEM : -EINVAL;
    set->size = size;
    list_init(&set->sleepers);
    int id = ipc_add(&sets, &set->object, key, flags);
    if (id < 0)
        kfree(set);
    return id;
}

static int check_step(const struct set *set, const struct undo *undo, const struct sembuf *step)
{
    int value = set->semaphores[step->sem_num].value + step->sem_op;
    if (step->sem_op == 0 ? value != 0 : value < 0)
        return step->sem_flg & IPC_NOWAIT ? -EAGAIN : MUST_WAIT;
    int amount = step->sem_flg & SEM_UNDO ? undo->amounts[step->sem_num] - step->sem_op : 0;
    return value > SEMVMX || amount != (int16_t)amount ? -ERANGE : 0;
}

static void add(struct set *set, struct undo *undo, const struct sembuf *step, int amount)
{
    set->semaphores[step->sem_num].value += amount;
    if (step->sem_flg & SEM_UNDO)
        undo->amounts[step->sem_num] -= amount;
}

/* Takes all of the steps, or else none. Returns 0, MUST_WAIT or -errno. */
static int attempt(struct set *set, struct operation *operation)
{
    const struct sembuf *first = operation->steps, *end = first + operation->count;
    for (const struct sembuf *step = first; step < end; step++) {
        int result = check_step(set, operation->undo, step);
        if (result) {
            operation->obstacle = step;
            for (const struct sembuf *taken = first; taken < step; taken++)
                add(set, operation->undo, taken, -taken->sem_op);
            return result;
        }
        add(set, operation->undo, step, step->sem_op);
    }
    for (const struct sembuf *step = first; step < end; step++)
        set->semaphores[step->sem_num].last_pid = operation->pid;
    set->operation_time = timer_date_seconds();
    return 0;
}

static void wake(struct operation *sleeper, int result)
{
    sleeper->result = result;
    list_remove(&sleeper->link);
    wait_wake_all(&sleeper->queue);
}

/*
 * Whoever changes a set does the sleepers' operations for them. If they only woke up to try again,
 * the value might have changed back by then, and one could wait for ever.
 */
static void serve_sleepers(struct set *set)
{
    for (struct list *link = set->sleepers.next; link != &set->sleepers;) {
        struct operation *sleeper = CONTAINER_OF(link, struct operation, link);
        int result = attempt(set, sleeper);
        if (result != MUST_WAIT)
            wake(sleeper, result);
        link = result == MUST_WAIT ? link->next : set->sleepers.next; /* Older ones may now go. */
    }
}

/* The current process's record for the set. Null if memory is short. */
static struct undo *undo_for(struct set *set)
{
    list_for_each (struct undo, undo, &undos, link)
        if (undo->process == current && undo->set == set)
            return undo;
    struct undo *undo = kmalloc(sizeof *undo + set->size * sizeof *undo->amounts);
    if (undo) {
        *undo = (struct undo){.process = current, .set = set};
        list_append(&undos, &undo->link);
    }
    return undo;
}

static int sleep_until_served(struct set *set, struct operation *operation, uint64_t deadline)
{
    wait_queue_init(&operation->queue);
    list_append(&set->sleepers, &operation->link);
    instruction_end(); /* The caller's pages may go while we sleep. */
    int reason = 0;
    while (!reason && operation->result == MUST_WAIT)
        reason = wait_sleep_interruptible(&operation->queue, deadline);
    list_remove(&operation->link);
    if (operation->result != MUST_WAIT)
        return operation->result;
    return reason == -ETIMEDOUT ? -EAGAIN : reason;
}

int semaphores_operate(int id, vaddr_t steps, unsigned count, vaddr_t timeout)
{
    if (count == 0 || count > STEPS_MAX)
        return count ? -E2BIG : -EINVAL;
    struct operation operation = {.count = count, .pid = current->pid};
    uint64_t patience = 0;
    int error = copy_from_user(operation.steps, steps, count * sizeof *operation.steps);
    if (!error && timeout)
        error = time_fetch(timeout, 1, &patience);
    struct set *set = set_of(ipc_with_id(&sets, id)); /* Only now, since copying can sleep. */
    if (error || !set)
        return error ?: -EINVAL;
    for (const struct sembuf *step = operation.steps; step < operation.steps + count; step++) {
        if (step->sem_num >= set->size)
            return -EFBIG;
        if ((step->sem_flg & SEM_UNDO) && !(operation.undo = undo_for(set)))
            return -ENOMEM;
    }

    operation.result = attempt(set, &operation);
    if (operation.result == MUST_WAIT)
        return sleep_until_served(set, &operation, timeout ? timer_now() + patience : NO_DEADLINE);
    serve_sleepers(set);
    return operation.result;
}

void semaphores_undo(void)
{
    list_for_each_safe (struct undo, undo, &undos, link) {
        if (undo->process != current)
            continue;
        for (unsigned i = 0; i < undo->set->size; i++) {
            struct semaphore *semaphore = &undo->set->semaphores[i];
            int value = MAX(0, MIN(semaphore->value + undo->amounts[i], SEMVMX));
            if (undo->amounts[i])
                *semaphore = (struct semaphore){value, current->pid};
        }
        serve_sleepers(undo->set);
        list_remove(&undo->link);
        kfree(undo);
    }
}

static int destroy(struct set *set)
{
    list_for_each_safe (struct operation, sleeper, &set->sleepers, link)
        wake(sleeper, -EIDRM);
    list_for_each_safe (struct undo, undo, &undos, link) {
        if (undo->set == set) {
            list_remove(&undo->link);
            kfree(undo);
        }
    }
    sets.objects[ipc_place(set->object.id)] = NULL;
    kfree(set);
    return 0;
}

/* A value that is set outright leaves nothing to undo. */
static int set_values(struct set *set, unsigned first, unsigned count, const uint16_t *values)
{
    for (unsigned i = 0; i < count; i++)
        if (values[i] > SEMVMX)
            return -ERANGE;
    for (unsigned i = 0; i < count; i++)
        set->semaphores[first + i] = (struct semaphore){values[i], current->pid};
    list_for_each (struct undo, undo, &undos, link)
        if (undo->set == set)
            memset(&undo->amounts[first], 0, count * sizeof *undo->amounts);
    set->object.change_time = timer_date_seconds();
    serve_sleepers(set);
    return 0;
}

static int control_one(struct set *set, unsigned number, int command, uint32_t value)
{
    if (command == SETVAL)
        return value > SEMVMX ? -ERANGE : set_values(set, number, 1, &(uint16_t){value});
    if (command == GETVAL)
        return set->semaphores[number].value;
    if (command == GETPID)
        return set->semaphores[number].last_pid;
    int waiting = 0;
    list_for_each (struct operation, sleeper, &set->sleepers, link)
        waiting += sleeper->obstacle->sem_num == number &&
                   (sleeper->obstacle->sem_op == 0) == (command == GETZCNT);
    return command == GETNCNT || command == GETZCNT ? waiting : -EINVAL;
}

int sys_semctl(int id, unsigned number, int command, uint32_t argument)
{
    struct semid64_ds status;
    uint16_t values[SET_SIZE_MAX] = {0};
    struct set *set = set_of(ipc_with_id(&sets, id));
    if (set && command == SETALL && copy_from_user(values, argument, set->size * sizeof *values))
        return -EFAULT;
    if (command == IPC_SET && copy_from_user(&status, argument, sizeof status))
        return -EFAULT;
    set = set_of(ipc_with_id(&sets, id)); /* It may have gone while we slept for a page. */
    if (!set)
        return -EINVAL;

    switch (command) {
    case IPC_RMID:
        return destroy(set);
    case IPC_SET:
        ipc_set_access(&set->object, &status.sem_perm);
        return 0;
    case IPC_STAT:
        status = (struct semid64_ds){set->object.access, .sem_otime = set->operation_time,
                                     .sem_ctime = set->object.change_time, .sem_nsems = set->size};
        return copy_to_user(argument, &status, sizeof status);
    case SETALL:
        return set_values(set, 0, set->size, values);
    case GETALL:
        for (unsigned i = 0; i < set->size; i++)
            values[i] = set->semaphores[i].value;
        return copy_to_user(argument, values, set->size * sizeof *values);
    default:
        return number < set->size ? control_one(set, number, command, argument) : -EINVAL;
    }
}

void semaphores_describe_next(struct text *text, struct process *process, uint32_t *cursor)
{
    if (*cursor == 0)
        text_printf(text, "key semid perms nsems uid gid cuid cgid otime ctime\n");
    const struct set *set = set_of(ipc_from(&sets, *cursor));
    *cursor = set ? ipc_place(set->object.id) + 1 : IPC_OBJECTS_MAX;
    if (!set)
        return;
    const struct ipc64_perm *access = &set->object.access;
    text_printf(text, "%d %d %o %u %u %u 0 0 %u %u\n", access->key, set->object.id, access->mode,
                set->size, access->uid, access->gid, set->operation_time, set->object.change_time);
}
