/* What a signal handler finds on its stack, from which the interrupted code is resumed. */
#pragma once

#include "kernel/signal/signal.h"
#include "kernel/trap/trap.h"

/* Saves the registers and the mask to restore, and aims at the handler. 0 or -EFAULT. May sleep. */
int signal_frame_push(struct trap_frame *registers, int signal, signal_set blocked);

/* Resumes from the frame, which user code may have forged. 0 or -EFAULT. May sleep. */
int signal_frame_pop(struct trap_frame *registers, vaddr_t address);

/* `info` starts out zeroed. */
void signal_fill_info(siginfo_t *info, int signal, struct signal_cause cause);

/* The alternate stack, as sigaltstack() describes it. */
stack_t signal_frame_alternate_stack(void);
