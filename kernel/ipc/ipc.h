/* How processes meet: futexes, and System V's shared segments and semaphores. */
#pragma once

#include "lib/types.h"

struct process;
struct text;

/* These make /proc/sysvipc/shm and /proc/sysvipc/sem; see struct synthetic. */
void segments_describe_next(struct text *text, struct process *process, uint32_t *cursor);
void semaphores_describe_next(struct text *text, struct process *process, uint32_t *cursor);

/* semtimedop(), which programs reach only through ipc(). `timeout` may be 0. */
int semaphores_operate(int id, vaddr_t steps, unsigned count, vaddr_t timeout);

/* The current process is ending: takes back what it did with SEM_UNDO. Never sleeps. */
void semaphores_undo(void);
