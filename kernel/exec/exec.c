/*
 * exec: a new address space whose regions say where each page of the program can be found. Only the
 * headers are read, and the arguments written. The program's first instruction is a page fault.
 */
#include "kernel/exec/exec.h"

#include "kernel/exec/elf.h"
#include "kernel/fs/fs.h"
#include "kernel/process/process.h"
#include "kernel/trap/trap.h"
#include "lib/print.h"
#include "lib/random.h"
#include "lib/string.h"
#include "mm/mmap/file_pages.h"
#include "mm/mmap/map.h"
#include "mm/mmap/sizes.h"
#include "mm/paging/user_copy.h"
#include "mm/physical/kmalloc.h"
#include <asm/processor-flags.h>
#include <linux/auxvec.h>
#include <linux/elf.h>
#include <linux/mman.h>

#define MOVABLE_PROGRAM_BASE 0x56555000 /* Where Linux puts one too. */
#define RANDOM_BYTES 16
#define CLOCK_TICKS_PER_SECOND 100

/* A program, or its dynamic linker. */
struct binary {
    struct backing *file;
    struct elf_image image;
    uint32_t bias; /* Added to each of the image's addresses. */
};

struct loader {
    struct binary program, linker;
    char *buffer;    /* A page, for the start of a file. */
    int buffer_size; /* How much of it the file has filled. */
    struct space *space;
};

static void close_binary(struct binary *binary)
{
    if (binary->file)
        binary->file->operations->release(binary->file);
    binary->file = NULL;
}

/* `path` may lie in the buffer. */
static int open_binary(struct loader *loader, struct binary *binary, const char *path)
{
    close_binary(binary);
    int error = fs_open_program(path, &binary->file);
    if (error)
        return error;
    loader->buffer_size = file_pages_read(binary->file, 0, loader->buffer, PAGE_SIZE);
    return MIN(loader->buffer_size, 0);
}

static int parse_binary(const struct loader *loader, struct binary *binary)
{
    const char *reason =
        elf_parse(loader->buffer, loader->buffer_size, binary->file->size, &binary->image);
    if (!reason)
        return 0;
    log_printf("exec: cannot run %s: %s\n", binary->file->name, reason);
    return -ENOEXEC;
}

static int open_linker(struct loader *loader)
{
    const struct elf_image *image = &loader->program.image;
    int size = file_pages_read(loader->program.file, image->interpreter_offset, loader->buffer,
                               image->interpreter_size);
    if (size <= 0)
        return size ? size : -ENOEXEC;
    loader->buffer[size - 1] = '\0';
    int error = open_binary(loader, &loader->linker, loader->buffer);
    return error ? error : parse_binary(loader, &loader->linker);
}

static int map_segment(struct space *space, const struct binary *binary,
                       const struct elf_segment *segment)
{
    vaddr_t start = segment->address + binary->bias;
    struct region bss = {.start = page_round_down(start),
                         .end = page_round_up(start + segment->memory_size)};
    region_set_protection(&bss, segment->protection);
    bss.area = AREA_BSS;

    int error = 0;
    if (segment->file_size > 0) {
        struct region data = bss;
        data.end = bss.start = page_round_up(start + segment->file_size);
        data.area = data.executable ? AREA_CODE : data.writable ? AREA_DATA : AREA_CONSTANTS;
        data.backing = binary->file;
        data.first_index = segment->offset / PAGE_SIZE;
        if (segment->memory_size > segment->file_size)
            data.data_end = segment->offset + segment->file_size;
        error = map_add(space, &data);
    }
    return error || bss.start == bss.end ? error : map_add(space, &bss);
}

/* A movable binary goes to `base`. */
static int map_binary(struct space *space, struct binary *binary, vaddr_t base)
{
    const struct elf_image *image = &binary->image;
    if (image->is_movable && (!base || image->end - image->start > MAPPINGS_TOP - base))
        return -ENOMEM;
    binary->bias = image->is_movable ? base - image->start : 0;
    int error = 0;
    for (unsigned i = 0; !error && i < image->segment_count; i++)
        error = map_segment(space, binary, &image->segments[i]);
    return error;
}

static int build_space(struct loader *loader)
{
    struct space *space = loader->space = space_create(current->limits);
    if (!space)
        return -ENOMEM;
    int error = map_binary(space, &loader->program, MOVABLE_PROGRAM_BASE);
    space->heap_start = space->heap_end = loader->program.image.end + loader->program.bias;
    if (!error && loader->linker.file) {
        uint32_t size = loader->linker.image.end - loader->linker.image.start;
        error = map_binary(space, &loader->linker, map_find_gap(space, size, PAGE_SIZE));
    }
    struct region stack = {.start = STACK_TOP - PAGE_SIZE, .end = STACK_TOP};
    stack.is_stack = true;
    stack.area = AREA_STACK;
    region_set_protection(&stack, PROT_READ | PROT_WRITE);
    return error ?: limits_allow(space, 1, 1) ? map_add(space, &stack) : -ENOMEM;
}

static int build_stack(const struct loader *loader, const struct arguments *arguments, vaddr_t *top)
{
    char random[RANDOM_BYTES];
    random_fill(random, sizeof random);
    *top = STACK_TOP - sizeof random;
    const struct binary *program = &loader->program;
    const struct auxiliary vector[] = {
        {AT_PHDR, program->image.headers + program->bias},
        {AT_PHENT, sizeof(Elf32_Phdr)},
        {AT_PHNUM, program->image.header_count},
        {AT_ENTRY, program->image.entry + program->bias},
        {AT_BASE, loader->linker.bias},
        {AT_PAGESZ, PAGE_SIZE},
        {AT_CLKTCK, CLOCK_TICKS_PER_SECOND},
        {AT_RANDOM, *top},
        {AT_SECURE, false},
        {AT_NULL, 0},
    };
    int error = copy_to_user(*top, random, sizeof random);
    return error ? error : arguments_push(arguments, vector, sizeof vector, top);
}

/* The point of no return. From here on, a failure kills the process. */
static void become_program(struct loader *loader, const char *path,
                           const struct arguments *arguments)
{
    const char *slash = strrchr(path, '/');
    string_copy(current->name, slash ? slash + 1 : path, sizeof current->name);
    struct command_line *line = &current->command_line;
    line->size = arguments_copy_argv(arguments, line->text, sizeof line->text);
    struct backing *old_program = current->program;
    current->program = loader->program.file;
    loader->program.file = old_program; /* To be closed in its place. */
    process_replace_space(loader->space);
    loader->space = NULL;
    event_announce(EVENT_EXEC, NULL);
    file_table_close_on_exec(current->files);
    signal_reset_for_exec();

    const struct binary *first = loader->linker.file ? &loader->linker : &loader->program;
    struct trap_frame *registers = current->registers;
    *registers = (struct trap_frame){.eip = first->image.entry + first->bias, .cs = USER_CODE};
    registers->ss = registers->ds = registers->es = USER_DATA;
    registers->eflags = X86_EFLAGS_IF;
    memset(current->cpu.tls_bases, 0, sizeof current->cpu.tls_bases);
    segments_set_tls(current->cpu.tls_bases, (struct tls_selectors){0});
    floats_reset();
    if (build_stack(loader, arguments, &registers->esp))
        signal_kill(current);
}

static int run_binary(struct loader *loader, const char *path, const struct arguments *arguments)
{
    int error = parse_binary(loader, &loader->program);
    if (!error && loader->program.image.interpreter_size > 0)
        error = open_linker(loader);
    if (!error)
        error = build_space(loader);
    if (!error)
        become_program(loader, path, arguments);
    return error;
}

static char *skip(char *text, bool blanks)
{
    while (*text && (strchr(" \t\r", *text) != NULL) == blanks)
        text++;
    return text;
}

/* A file that begins `#!INTERPRETER [OPTION]` runs as `INTERPRETER [OPTION] PATH ARGUMENT...`. */
static int run_script(struct loader *loader, const char *path, const struct arguments *arguments)
{
    loader->buffer[MIN(loader->buffer_size, PAGE_SIZE - 1)] = '\0';
    char *end = strchr(loader->buffer, '\n') ?: loader->buffer + strlen(loader->buffer);
    while (strchr(" \t\r", end[-1]))
        end--;
    *end = '\0';
    char *interpreter = skip(loader->buffer + strlen("#!"), true);
    char *option = skip(skip(interpreter, false), true);
    *skip(interpreter, false) = '\0';

    struct arguments longer = {0};
    int error = *interpreter ? arguments_add(&longer, interpreter) : -ENOEXEC;
    if (!error && *option)
        error = arguments_add(&longer, option);
    error = error ?: arguments_add(&longer, path);
    error = error ?: arguments_add_rest(&longer, arguments);
    error = error ?: open_binary(loader, &loader->program, interpreter);
    error = error ?: run_binary(loader, path, &longer);
    arguments_free(&longer);
    return error;
}

int exec_program(const char *path, const struct arguments *arguments)
{
    struct loader loader = {.buffer = kmalloc_page()};
    int error = loader.buffer ? open_binary(&loader, &loader.program, path) : -ENOMEM;
    if (!error) {
        bool is_script = loader.buffer_size >= 2 && memcmp(loader.buffer, "#!", 2) == 0;
        error = (is_script ? run_script : run_binary)(&loader, path, arguments);
    }
    if (loader.space)
        space_destroy(loader.space);
    close_binary(&loader.program);
    close_binary(&loader.linker);
    kfree(loader.buffer);
    return error;
}
