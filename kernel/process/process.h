/* Processes: what each owns, and how they begin and end. */
#pragma once

#include "kernel/process/cpu_state.h"
#include "kernel/signal/signal.h"
#include "kernel/wings/load_control.h"
#include "lib/wait.h"
#include "mm/paging/event.h"
#include <linux/resource.h>

#define PROCESS_MAX 512
#define PID_LIMIT 32768 /* Every pid is lower. */
#define COMMAND_LINE_MAX 256
#define PROCESS_NAME_MAX 16
#define INIT_PID 1

enum process_state {
    PROCESS_RUNNABLE,  /* Running, or in the run queue. */
    PROCESS_SLEEPING,  /* Waiting for something that may never come; a signal wakes it. */
    PROCESS_BLOCKED,   /* Waiting for a disk or a frame. */
    PROCESS_STOPPED,   /* By a signal. */
    PROCESS_SUSPENDED, /* By load control. */
    PROCESS_ZOMBIE,
};

/* What getrusage() reports. */
struct usage {
    struct account events;
    uint64_t user_cycles, kernel_cycles;
    uint32_t sleeps, preemptions;
    uint32_t peak_pages; /* The most that were resident, as of the last process_note_peak(). */
};

struct process {
    int pid;
    int group, session;
    char name[PROCESS_NAME_MAX];
    enum process_state state;
    struct process *parent;
    struct list link; /* In all_processes. */

    struct space *space; /* Null for a kernel thread or a zombie. */
    struct file_table *files;
    struct backing *program; /* The file it is running. */
    struct command_line {
        char text[COMMAND_LINE_MAX]; /* The start of its arguments, as exec was given them. */
        unsigned size;
    } command_line;
    struct rlimit limits[RLIM_NLIMITS];
    struct signal_state signals;
    struct usage usage, children_usage;
    uint64_t start_time;
    int nice;
    struct load_state load;
    unsigned footprint; /* Its pages, as of the last time that memory ran out. */

    void *kernel_stack;           /* Its lowest address. */
    struct trap_frame *registers; /* The user's, at the top of that stack. */
    struct cpu_state cpu;         /* The rest of the CPU, while another process has it. */
    struct list queue_link;       /* In the run queue or a wait queue. */
    uint64_t deadline;            /* When an interruptible sleep times out. */

    int status;                      /* For wait(): how it ended or why it stopped. */
    bool status_is_news;             /* Stopped or continued, and the parent has not been told. */
    bool is_exiting;                 /* It is giving back what it owns, and is not yet a zombie. */
    bool borrows_space, lends_space; /* Child and parent, from vfork() to exec or exit. */
    vaddr_t pid_store;               /* See struct fork_request. */
    struct wait_queue family;        /* It sleeps here for news of a child. */
};

extern struct process *current;
extern struct list all_processes;
extern struct wait_queue process_exits; /* Woken when a process has given its memory back. */

/* Statuses, in wait()'s encoding. That of a process killed by a signal is the signal's number. */
#define STATUS_EXITED(code) (((code)&0xFF) << 8)
#define STATUS_STOPPED(signal) ((signal) << 8 | 0x7F)
#define STATUS_CONTINUED 0xFFFF
#define STATUS_SIGNAL(status) ((status)&0x7F)
#define STATUS_CODE(status) ((status) >> 8)

/* The current process's soft limit. RLIM_INFINITY is the largest number that there is. */
static inline uint32_t limit_of(unsigned resource)
{
    return current->limits[resource].rlim_cur;
}

void usage_add(struct usage *sum, const struct usage *part);

struct process *process_find(int pid);

/* As kill() and wait() choose: a pid, 0 for the caller's group, -1 for all, or minus a group. */
bool process_is_selected(const struct process *process, int which);

/* Starts a process that runs `body` in the kernel and has no address space. Null on failure. */
struct process *process_start_kernel_thread(const char *name, void (*body)(void));

struct fork_request {
    bool borrow_space;       /* As vfork() does: the parent sleeps until exec or exit. */
    vaddr_t stack;           /* The child's stack pointer, or 0 for the parent's. */
    vaddr_t child_pid_store; /* Where the child finds its pid, or 0. */
};

/* Returns the child's pid, -EAGAIN or -ENOMEM. May sleep. */
int process_fork(const struct fork_request *request);

void process_note_peak(void);

/* Makes `space`, or null, the current process's, and destroys or returns its old one. May sleep. */
void process_replace_space(struct space *space);

/* Frees a process that has never run, or is a zombie. */
void process_free(struct process *process);

/* Ends the current process. */
_Noreturn void process_exit(int status);

/* As wait4(), but with waitid()'s flags. Returns a pid, 0, -ECHILD or -EINTR. May sleep. */
int process_wait(int which, int flags, int *status, struct usage *usage);

/* A child's status, as SIGCHLD and waitid() give it. */
struct signal_cause cause_of_status(int pid, int status);

/* Tells the parent that the process has stopped, continued or ended. */
void process_report(struct process *process, int status);
