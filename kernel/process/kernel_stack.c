/* Kernel stacks: single pages from anywhere in RAM, mapped side by side above a gap. */
#include "kernel/process/kernel_stack.h"

#include "lib/panic.h"
#include "mm/paging/page_table.h"
#include "mm/physical/kmalloc.h"

#define STACK_STRIDE (PAGE_SIZE + KERNEL_STACK_SIZE) /* The guard, then the stack. */
#define AREA_SIZE (KERNEL_STACKS_MAX * STACK_STRIDE)

void kernel_stack_init(void)
{
    for (uintptr_t offset = 0; offset < AREA_SIZE; offset += LARGE_PAGE_SIZE) {
        void *table = kmalloc(PAGE_SIZE);
        ASSERT(table);
        kernel_directory[directory_index(KERNEL_STACKS_BASE + offset)] = (pte_t){
            .present = true, .writable = true, .number = kernel_to_physical(table) / PAGE_SIZE};
    }
}

static pte_t *entry_for(const char *page)
{
    pte_t *table = frame_data(pte_frame(kernel_directory[directory_index((uintptr_t)page)]));
    return &table[table_index((uintptr_t)page)];
}

static void *map_pages(char *stack)
{
    for (char *page = stack; page < stack + KERNEL_STACK_SIZE; page += PAGE_SIZE) {
        /* Zeroed. If code were left in a part of it, QEMU would check each store to the rest. */
        void *memory = kmalloc(PAGE_SIZE);
        if (!memory) {
            kernel_stack_destroy(stack);
            return NULL;
        }
        *entry_for(page) = (pte_t){
            .present = true, .writable = true, .number = kernel_to_physical(memory) / PAGE_SIZE};
    }
    return stack;
}

void *kernel_stack_create(void)
{
    for (uintptr_t offset = 0; offset < AREA_SIZE; offset += STACK_STRIDE) {
        char *stack = (char *)(KERNEL_STACKS_BASE + offset + PAGE_SIZE);
        if (!entry_for(stack)->present)
            return map_pages(stack);
    }
    return NULL;
}

void kernel_stack_destroy(void *stack)
{
    for (char *page = stack; page < (char *)stack + KERNEL_STACK_SIZE; page += PAGE_SIZE) {
        pte_t *pte = entry_for(page);
        if (pte->present)
            kfree(frame_data(pte_frame(*pte)));
        pte->bits = 0;
        cpu_flush_page((uintptr_t)page);
    }
}

bool kernel_stack_is_guard(uintptr_t address)
{
    uintptr_t offset = address - KERNEL_STACKS_BASE;
    return offset < AREA_SIZE && offset % STACK_STRIDE < PAGE_SIZE;
}
