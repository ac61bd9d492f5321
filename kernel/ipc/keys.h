/*
 * How System V names a segment or a set of semaphores. Programs agree on a number, the key, and
 * trade it for an id, which they pass to all other calls. Nothing here sleeps.
 */
#pragma once

#include "lib/types.h"
#include <linux/ipc.h>

#define IPC_OBJECTS_MAX 256 /* Of each kind. */

struct ipc_object {
    int id; /* Its place in the table, plus a multiple of the table's length that is new. */
    struct ipc64_perm access; /* The key, the owner and the mode. */
    uint32_t change_time;
};

struct ipc_table {
    struct ipc_object *objects[IPC_OBJECTS_MAX];
    uint16_t objects_made;
};

static inline unsigned ipc_place(int id)
{
    return id % IPC_OBJECTS_MAX;
}

/* These give null if there is none. ipc_from() gives the first one from that place on. */
struct ipc_object *ipc_with_id(const struct ipc_table *table, int id);
struct ipc_object *ipc_from(const struct ipc_table *table, unsigned place);

/* Obeys IPC_CREAT and IPC_EXCL. Returns 0 or -errno. A null `*found` means: make a new one. */
int ipc_find_key(const struct ipc_table *table, int key, int flags, struct ipc_object **found);

/* Fills the object in, with the mode that is in `flags`. Returns its id, or -ENOSPC. */
int ipc_add(struct ipc_table *table, struct ipc_object *object, int key, int flags);

/* IPC_SET. */
void ipc_set_access(struct ipc_object *object, const struct ipc64_perm *wanted);
