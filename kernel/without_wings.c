/*
 * What CORE=1 links in place of kernel/wings/ and of the wings of mm/: the plain answer to all that
 * is asked of them. There is one pool, no frame is on standby, and nothing is traced or checked.
 */
#include "kernel/shutdown.h"
#include "kernel/syscall/calls.h"
#include "kernel/syscall/vmctl.h"
#include "kernel/wings/load_control.h"
#include "kernel/wings/wings.h"
#include "lib/print.h"
#include "mm/allocation/allocation.h"
#include "mm/observe/check.h"
#include "mm/observe/trace.h"

static void refuse_if(bool is_asked_for, const char *option, const char *folder)
{
    if (is_asked_for)
        shutdown_refusing("%s needs %s/, which CORE=1 leaves out", option, folder);
}

void wings_start(void)
{
    refuse_if(options.allocation != ALLOC_GLOBAL, "alloc=", "mm/allocation");
    refuse_if(options.load_control, "loadctl=", "kernel/wings");
    refuse_if(options.tuned, "TUNED=1", "mm/tuning");
    refuse_if(options.buffer, "buffer=", "mm/tuning");
    refuse_if(options.prepage, "prepage=", "mm/tuning");
    refuse_if(options.zero_page, "zeropage=", "mm/tuning");
    refuse_if(options.map_ahead, "mapahead=", "mm/tuning");
    refuse_if(options.check, "check=", "mm/observe");
    refuse_if(options.profile, "a profile", "kernel/wings");
    refuse_if(options.trace, "a trace", "mm/observe");
}

int wings_vmctl(unsigned operation, uint32_t a, uint32_t b, uint32_t c)
{
    if (operation != VMCTL_STAND_ASIDE) /* A watcher works without it. */
        log_printf("vmctl: this command needs a wing of mm/, and CORE=1 leaves them out\n");
    return -ENOSYS;
}

bool wings_admit(struct space *space)
{
    space->pool = &global_pool;
    return true;
}

void *placement_allocate(unsigned order)
{
    return ram_allocate(order);
}

/* clang-format off */
int sys_set_mempolicy(int mode, vaddr_t mask, unsigned limit) { return -ENOSYS; }
int sys_mbind(vaddr_t start, uint32_t size, int mode, vaddr_t mask, unsigned limit, unsigned flags)
{ return -ENOSYS; }
int sys_get_mempolicy(vaddr_t mode, vaddr_t mask, unsigned limit, vaddr_t address, unsigned flags)
{ return -ENOSYS; }
bool allocation_has_room(void) { return true; }
bool wings_free_frame(struct pool *requester) { return false; }
bool profile_breakpoint(struct trap_frame *registers) { return false; }
void wings_dismiss(struct space *space) {}
void wings_before_fault(struct fault *fault) {}
void wings_after_fault(const struct fault *fault) {}
void wings_make_room(struct pool *pool) {}
void wings_keep_quota(struct pool *pool) {}
void allocation_set_nice(struct space *space, int nice) {}
void allocation_note_time(struct space *space) {}
void wings_print_status(struct text *text, struct space *space) {}

/* Only an option that wings_start() refuses leads to one of these. */
bool trace_is_on;
bool trace_reveal(vaddr_t address, bool is_write, const char *program) { return false; }
uint64_t trace_count_time(uint64_t cycles) { return cycles; }
void trace_pte_changed(pte_t *pte, pte_t old) {}
void check_now(void) {}
void load_control_wait_for_turn(void) {}
void standby_remove(struct frame *frame, const struct page_request *request) {}
void prepage_read(const struct page_request *request, struct page_io *outcome) {}
/* clang-format on */
