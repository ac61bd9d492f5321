/* System V's keys and ids. */
#include "kernel/ipc/keys.h"

#include "drivers/timer.h"
#include <linux/stat.h>

#define ACCESS_BITS (S_IRWXU | S_IRWXG | S_IRWXO)

struct ipc_object *ipc_with_id(const struct ipc_table *table, int id)
{
    struct ipc_object *object = id >= 0 ? table->objects[ipc_place(id)] : NULL;
    return object && object->id == id ? object : NULL;
}

struct ipc_object *ipc_from(const struct ipc_table *table, unsigned place)
{
    while (place < IPC_OBJECTS_MAX && !table->objects[place])
        place++;
    return place < IPC_OBJECTS_MAX ? table->objects[place] : NULL;
}

int ipc_find_key(const struct ipc_table *table, int key, int flags, struct ipc_object **found)
{
    *found = key == IPC_PRIVATE ? NULL : ipc_from(table, 0);
    while (*found && (*found)->access.key != key)
        *found = ipc_from(table, ipc_place((*found)->id) + 1);
    if (*found)
        return (flags & IPC_CREAT) && (flags & IPC_EXCL) ? -EEXIST : 0;
    return key == IPC_PRIVATE || (flags & IPC_CREAT) ? 0 : -ENOENT;
}

int ipc_add(struct ipc_table *table, struct ipc_object *object, int key, int flags)
{
    for (int place = 0; place < IPC_OBJECTS_MAX; place++) {
        if (table->objects[place])
            continue;
        table->objects[place] = object;
        object->access = (struct ipc64_perm){.key = key, .mode = flags & ACCESS_BITS};
        object->change_time = timer_date_seconds();
        return object->id = table->objects_made++ * IPC_OBJECTS_MAX + place;
    }
    return -ENOSPC;
}

void ipc_set_access(struct ipc_object *object, const struct ipc64_perm *wanted)
{
    object->access.uid = wanted->uid;
    object->access.gid = wanted->gid;
    object->access.mode = (object->access.mode & ~ACCESS_BITS) | (wanted->mode & ACCESS_BITS);
    object->change_time = timer_date_seconds();
}
