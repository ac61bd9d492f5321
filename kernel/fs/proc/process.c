/* The files of /proc/PID. Reading them sets no A bit and brings no page in. See docs/proc.md. */
#include "kernel/process/process.h"
#include "drivers/timer.h"
#include "kernel/fs/file_table.h"
#include "kernel/fs/proc/proc.h"
#include "kernel/wings/wings.h"
#include "mm/mmap/huge_page.h"
#include "mm/mmap/sizes.h"
#include "mm/paging/reverse_map.h"
#include "mm/paging/statistics.h"
#include "mm/paging/swap.h"

#define DEFAULT_PRIORITY 20
#define SHARE_PARTS (KIB * KIB) /* Of a KiB, so that rounding loses nothing. */

static const char *const state_names[] = {
    [PROCESS_RUNNABLE] = "R (running)",      [PROCESS_SLEEPING] = "S (sleeping)",
    [PROCESS_BLOCKED] = "D (disk sleep)",    [PROCESS_STOPPED] = "T (stopped)",
    [PROCESS_SUSPENDED] = "W (swapped out)", [PROCESS_ZOMBIE] = "Z (zombie)",
};

static int parent_pid(const struct process *process)
{
    return process->parent ? process->parent->pid : 0;
}

static struct space_sizes sizes_of(const struct process *process)
{
    return process->space ? sizes_of_range(process->space, 0, KERNEL_BASE)
                          : (struct space_sizes){0};
}

static struct page_counts pages_of(const struct process *process)
{
    return process->space ? space_count_pages(process->space, 0, KERNEL_BASE)
                          : (struct page_counts){0};
}

void proc_print_size(struct text *text, const char *label, unsigned pages)
{
    text_printf(text, "%s:\t%8u kB\n", label, pages * KIB_PER_PAGE);
}

static void print_faults(struct text *text, const struct account *own,
                         const struct account *children)
{
    uint32_t major = account_major_faults(own), children_major = account_major_faults(children);
    text_printf(text, " %u %u %u %u", account_faults(own) - major,
                account_faults(children) - children_major, major, children_major);
}

static void print_times(struct text *text, const struct usage *usage)
{
    text_printf(text, " %u %u", proc_cycle_ticks(usage->user_cycles),
                proc_cycle_ticks(usage->kernel_cycles));
}

/* The first 24 fields of proc(5). */
static void generate_stat(struct text *text, struct process *process)
{
    text_printf(text, "%d (%s) %c %d %d %d 0 -1 0", process->pid, process->name,
                state_names[process->state][0], parent_pid(process), process->group,
                process->session);
    print_faults(text, &process->usage.events, &process->children_usage.events);
    print_times(text, &process->usage);
    print_times(text, &process->children_usage);
    text_printf(text, " %d %d 1 0 %u %u %u\n", DEFAULT_PRIORITY + process->nice, process->nice,
                proc_ticks(process->start_time), sizes_of(process).total * PAGE_SIZE,
                pages_of(process).resident);
}

static void generate_statm(struct text *text, struct process *process)
{
    struct page_counts pages = pages_of(process);
    struct space_sizes sizes = sizes_of(process);
    text_printf(text, "%u %u %u %u 0 %u 0\n", sizes.total, pages.resident, pages.shared, sizes.code,
                sizes.data + sizes.stack);
}

static void generate_status(struct text *text, struct process *process)
{
    struct space *space = process->space;
    struct page_counts pages = pages_of(process);
    text_printf(text, "Name:\t");
    text_print_name(text, process->name);
    text_printf(text, "\nState:\t%s\nTgid:\t%d\nPid:\t%d\nPPid:\t%d\n", state_names[process->state],
                process->pid, process->pid, parent_pid(process));
    text_printf(text, "Uid:\t0\t0\t0\t0\nGid:\t0\t0\t0\t0\nThreads:\t1\n");
    struct space_sizes sizes = sizes_of(process);
    proc_print_size(text, "VmSize", sizes.total);
    proc_print_size(text, "VmLck", sizes.locked);
    proc_print_size(text, "VmHWM", space ? space->peak_resident : 0);
    proc_print_size(text, "VmRSS", pages.resident);
    proc_print_size(text, "VmData", sizes.data);
    proc_print_size(text, "VmStk", sizes.stack);
    proc_print_size(text, "VmSwap", pages.swapped);
    wings_print_status(text, space);
}

static void generate_vmstat(struct text *text, struct process *process)
{
    const struct account *account = &process->usage.events;
    text_printf(text, "faults %u\n", account_faults(account));
    for (enum event_kind kind = 0; kind < EVENT_KINDS; kind++)
        text_printf(text, "%s %u\n", event_counter_name(kind), account->count[kind]);
}

/* As Linux writes them. */
static const char *region_name(const struct region *region)
{
    if (region->backing)
        return region->backing->name;
    return region->area == AREA_STACK ? "[stack]" : region->area == AREA_HEAP ? "[heap]" : NULL;
}

/* Writes the line of the first region at or after *cursor, and returns that region, or null. */
static const struct region *print_region(struct text *text, const struct space *space,
                                         uint32_t *cursor)
{
    const struct region *region = space ? region_from(space, *cursor) : NULL;
    if (!region)
        return NULL;
    *cursor = region->end;
    text_printf(text, "%08x-%08x %c%c%c%c %08llx 00:00 0", region->start, region->end,
                region->readable ? 'r' : '-', region->writable ? 'w' : '-',
                region->executable ? 'x' : '-', region->shared ? 's' : 'p',
                region->backing ? (uint64_t)region->first_index * PAGE_SIZE : 0);
    const char *name = region_name(region);
    if (name) {
        text_printf(text, "          ");
        text_print_name(text, name);
    }
    text_printf(text, "\n");
    return region;
}

static void next_map(struct text *text, struct process *process, uint32_t *cursor)
{
    print_region(text, process->space, cursor);
}

static void next_map_in_detail(struct text *text, struct process *process, uint32_t *cursor)
{
    const struct region *region = print_region(text, process->space, cursor);
    if (!region)
        return;
    unsigned shared[2] = {0}, private[2] = {0}; /* Clean, and dirty. */
    unsigned resident = 0, swapped = 0, locked = 0;
    uint64_t share = 0;
    for (vaddr_t page = region->start; region->huge && page < region->end; page += PAGE_SIZE) {
        unsigned users = huge_page_users(process->space, page);
        (users > 1 ? shared : private)[true] += users > 0;
        resident += users > 0;
        share += users ? KIB_PER_PAGE * SHARE_PARTS / users : 0;
    }
    for_each_pte (pte, process->space, region->start, region->end) {
        if (pte->swapped) {
            swapped++;
            continue;
        }
        if (pte_frame(*pte)->kind == FRAME_ZERO)
            continue;
        unsigned mappings = 1;
        for_each_mapping (other, pte_frame(*pte))
            mappings += other != pte;
        (mappings > 1 ? shared : private)[frame_is_dirty(pte_frame(*pte))]++;
        resident++;
        locked += pte->locked;
        share += KIB_PER_PAGE * SHARE_PARTS / mappings; /* Mapped n times, it counts 1/n. */
    }
    proc_print_pages(text, "Size:", region_pages(region));
    proc_print_pages(text, "MMUPageSize:", region->huge ? ENTRIES_PER_TABLE : 1);
    proc_print_pages(text, "Rss:", resident);
    text_printf(text, "%-15s %8llu kB\n", "Pss:", (share + SHARE_PARTS / 2) / SHARE_PARTS);
    proc_print_pages(text, "Shared_Clean:", shared[0]);
    proc_print_pages(text, "Shared_Dirty:", shared[1]);
    proc_print_pages(text, "Private_Clean:", private[0]);
    proc_print_pages(text, "Private_Dirty:", private[1]);
    proc_print_pages(text, "Swap:", swapped);
    proc_print_pages(text, "Locked:", locked);
}

static void generate_comm(struct text *text, struct process *process)
{
    text_printf(text, "%s\n", process->name);
}

static void link_program(struct text *text, struct process *process)
{
    if (process->program && process->program->name)
        text_printf(text, "%s", process->program->name);
}

static void generate_cmdline(struct text *text, struct process *process)
{
    for (unsigned i = 0; process->space && i < process->command_line.size; i++)
        text_printf(text, "%c", process->command_line.text[i]);
}

/* Linux's format: flags at the top, and below them the frame's number or the swap slot. */
static uint64_t pagemap_entry(struct process *process, vaddr_t page)
{
    const uint64_t present = 1ull << 63, swapped = 1ull << 62, not_private = 1ull << 61,
                   exclusive = 1ull << 56;
    const unsigned slot_shift = 5; /* The bits below say which swap disk. */
    if (!process->space)
        return 0;
    pte_t huge = process->space->directory[directory_index(page)];
    if (huge.large)
        return present | (huge.number + table_index(page)) |
               (region_from(process->space, page)->shared ? not_private : 0) |
               (huge_page_users(process->space, page) == 1 ? exclusive : 0);
    const pte_t *pte = pte_find(process->space, page);
    if (!pte || !pte_has_frame(*pte))
        return pte && pte->swapped ? swapped | (uint64_t)pte->number << slot_shift : 0;
    const struct frame *frame = pte_frame(*pte);
    if (frame->kind == FRAME_ZERO)
        return present | pte->number;
    return present | pte->number | (frame_is_anonymous(frame) ? 0 : not_private) |
           (pte_side(frame->mappings)->next_mapping ? 0 : exclusive);
}

static struct node *open_node(struct process *process, int descriptor)
{
    const struct file *file = process->files ? process->files->files[descriptor] : NULL;
    return file ? file->node : NULL;
}

static int next_descriptor(struct process *process, int lowest)
{
    while (lowest < DESCRIPTOR_MAX && !open_node(process, lowest))
        lowest++;
    return lowest < DESCRIPTOR_MAX ? lowest : -1;
}

static const struct synthetic no_files[] = {{0}}, descriptor_link = {"N", .opened = open_node};

static const struct synthetic process_files[] = {
    {"cmdline", .generate = generate_cmdline},
    {"comm", .generate = generate_comm},
    {"exe", .link = link_program},
    {"fd", .entries = no_files, .numbered = &descriptor_link, .next_number = next_descriptor},
    {"maps", .next = next_map},
    {"numa_maps", .next = proc_next_numa_map},
    {"pagemap", .word = pagemap_entry},
    {"smaps", .next = next_map_in_detail},
    {"stat", .generate = generate_stat},
    {"statm", .generate = generate_statm},
    {"status", .generate = generate_status},
    {"vmstat", .generate = generate_vmstat},
    {0},
};

const struct synthetic proc_process_directory = {"PID", .entries = process_files};
