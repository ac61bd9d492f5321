/* Nodes for the trees that synthetic.h describes. Each lookup makes a new one. */
#include "kernel/fs/synthetic.h"
#include "drivers/timer.h"
#include "kernel/fs/file.h"
#include "kernel/fs/path.h"
#include "kernel/process/process.h"
#include "lib/layout.h"
#include "lib/string.h"
#include "mm/physical/kmalloc.h"

#define READ_BY_ALL (S_IRUSR | S_IRGRP | S_IROTH)
#define WRITE_BY_ALL (S_IWUSR | S_IWGRP | S_IWOTH)
#define SEARCH_BY_ALL (S_IXUSR | S_IXGRP | S_IXOTH)

/* A listing has "." and "..", then the fixed entries, then from here on the numbered ones. */
#define FIRST_NUMBERED_POSITION 1000
#define PID_SHIFT 16

struct text {
    char *page;
    uint32_t length;
};

struct synthetic_node {
    struct node node;
    const struct synthetic *entry;
    int pid;
    int number; /* Its name, if it is numbered. */

    /* The latest record is kept between reads, so that each is seen whole and as of one moment. */
    struct text text;
    uint64_t text_offset;
    uint32_t cursor;
};

static struct synthetic_node *synthetic_of(struct node *node)
{
    return CONTAINER_OF(node, struct synthetic_node, node);
}

static void text_put(char character, void *context)
{
    struct text *text = context;
    if (text->length < PAGE_SIZE)
        text->page[text->length++] = character;
}

void text_printf(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    format_stream(text_put, text, format, arguments);
    va_end(arguments);
}

void text_print_name(struct text *text, const char *name)
{
    for (; *name; name++)
        text_printf(text, *name == '\n' ? "\\012" : "%c", *name);
}

static uint32_t type_of(const struct synthetic *entry)
{
    if (entry->generate || entry->next || entry->fixed_text || entry->word)
        return S_IFREG;
    if (entry->link || entry->fixed_link || entry->opened)
        return S_IFLNK;
    return entry->device ? S_IFCHR : S_IFDIR;
}

/* Stands in for an inode number: tools take two directories with the same one for a loop. */
static uint32_t number_of(const struct synthetic *entry, int pid)
{
    return (uint32_t)pid << PID_SHIFT | (uint16_t)((uintptr_t)entry / sizeof *entry);
}

void synthetic_status(struct node *node, struct node_status *status)
{
    const struct synthetic_node *self = synthetic_of(node);
    status->file_system = FILE_SYSTEM_SYNTHETIC;
    status->number = number_of(self->entry, self->pid);
    status->mode = node->type | READ_BY_ALL;
    if (S_ISCHR(node->type) || S_ISLNK(node->type))
        status->mode |= WRITE_BY_ALL;
    if (S_ISDIR(node->type) || S_ISLNK(node->type))
        status->mode |= SEARCH_BY_ALL;
    status->links = 1;
    status->device = self->entry->device_number;
    status->access_time = status->modify_time = status->change_time = timer_date_seconds();
}

void synthetic_destroy(struct node *node)
{
    kfree(synthetic_of(node)->text.page);
    kfree(synthetic_of(node));
}

static struct node *leads_to(struct node *link)
{
    const struct synthetic_node *self = synthetic_of(link);
    struct process *process = self->entry->opened ? process_find(self->pid) : NULL;
    return process ? self->entry->opened(process, self->number) : NULL;
}

/* What readlink() says of a link to an open file, which is null if it has been closed since. */
static void describe(struct text *text, struct node *node)
{
    if (!node)
        return;
    if (node->backing) {
        text_printf(text, "%s", node->backing->name);
    } else if (S_ISDIR(node->type)) { /* The path is built at the far end of the same page. */
        text_printf(text, "%s", path_of(node, NULL, text->page) ?: "");
    } else if (node->operations->status != synthetic_status) {
        text_printf(text, "%s:[%u]", S_ISFIFO(node->type) ? "pipe" : "node",
                    node_status(node).number);
    } else {
        const struct synthetic_node *file = synthetic_of(node);
        text_printf(text, file->pid ? "/%s/%d" : "/%s", S_ISCHR(node->type) ? "dev" : "proc",
                    file->pid);
        text_printf(text, "/%s", file->entry->name);
    }
}

/* Makes the next record, which is empty at the end of the file. A short file is one record. */
static int generate(struct synthetic_node *self, struct text *text)
{
    const struct synthetic *entry = self->entry;
    struct process *process = self->pid ? process_find(self->pid) : NULL;
    text->length = 0;
    if (self->pid && !process)
        return -ESRCH;
    if (entry->link)
        entry->link(text, process);
    else if (entry->opened)
        describe(text, leads_to(&self->node));
    else if (entry->next)
        entry->next(text, process, &self->cursor);
    else if (self->text_offset == 0 && entry->generate)
        entry->generate(text, process);
    else if (self->text_offset == 0)
        text_printf(text, "%s", entry->fixed_text ?: entry->fixed_link);
    return 0;
}

/* Makes the record that holds `offset`. Returns how much of it lies from there on, or -errno. */
static int find_record(struct synthetic_node *self, uint64_t offset)
{
    struct text *text = &self->text;
    if (offset == 0 || offset < self->text_offset)
        self->text_offset = self->cursor = text->length = 0;
    while (offset >= self->text_offset + text->length) {
        self->text_offset += text->length;
        int error = generate(self, text);
        if (error || text->length == 0)
            return error;
    }
    return (int)(self->text_offset + text->length - offset);
}

static int read_words(struct synthetic_node *self, uint64_t *words, size_t size, uint64_t *offset)
{
    struct process *process = process_find(self->pid);
    if ((size | *offset) % sizeof *words != 0)
        return -EINVAL;
    size_t done = 0;
    for (; process && done < size && *offset / sizeof *words < KERNEL_BASE / PAGE_SIZE;
         done += sizeof *words, *offset += sizeof *words)
        *words++ = self->entry->word(process, *offset / sizeof *words * PAGE_SIZE);
    return (int)done;
}

static int read_text(struct file *file, void *buffer, size_t size, uint64_t *offset)
{
    struct synthetic_node *self = synthetic_of(file->node);
    if (self->entry->word)
        return read_words(self, buffer, size, offset);
    if (!self->text.page)
        self->text.page = kmalloc_page();
    if (!self->text.page)
        return -ENOMEM;
    size_t done = 0;
    while (done < size) {
        int left = find_record(self, *offset);
        if (left <= 0)
            return done ? (int)done : left;
        size_t part = MIN(size - done, (size_t)left);
        memcpy((char *)buffer + done, self->text.page + (*offset - self->text_offset), part);
        *offset += part;
        done += part;
    }
    return (int)done;
}

static int read_link(struct node *link, char *target)
{
    struct text text = {.page = target};
    if (generate(synthetic_of(link), &text) < 0 || text.length == 0)
        return -ENOENT;
    if (text.length >= PATH_MAX)
        return -ENAMETOOLONG;
    target[text.length] = '\0';
    return (int)text.length;
}

/* The directory's lowest number from `lowest` up, or -1. */
static int next_number(const struct synthetic_node *self, int lowest)
{
    struct process *process = self->pid ? process_find(self->pid) : NULL;
    bool has_numbers = self->entry->numbered && (process || !self->pid);
    return has_numbers ? self->entry->next_number(process, lowest) : -1;
}

/* -1 unless it is a short number with no needless zeros. */
static int parse_number(const char *name)
{
    int number = 0;
    for (const char *digit = name; *digit; digit++) {
        if (*digit < '0' || *digit > '9' || number >= PID_LIMIT || (digit > name && number == 0))
            return -1;
        number = number * 10 + *digit - '0';
    }
    return number;
}

static int lookup(struct node *directory, const char *name, struct node **child)
{
    const struct synthetic_node *self = synthetic_of(directory);
    const struct synthetic *entry = self->entry->entries;
    while (entry->name && strcmp(entry->name, name) != 0)
        entry++;
    int number = parse_number(name);
    if (entry->name)
        *child = entry->mounted ? node_hold(entry->mounted) : synthetic_node(entry, self->pid);
    else if (number < 0 || next_number(self, number) != number)
        return -ENOENT;
    else
        *child = synthetic_node(self->entry->numbered, self->pid ?: number);
    if (*child && !entry->name)
        synthetic_of(*child)->number = number;
    return *child ? 0 : -ENOMEM;
}

static int list_numbered(const struct synthetic_node *self, uint32_t *position,
                         struct directory_entry *entry)
{
    int next = next_number(self, MAX((int)*position - FIRST_NUMBERED_POSITION, 0));
    if (next < 0)
        return 0;
    entry->number = number_of(self->entry->numbered, self->pid ?: next);
    entry->type = type_of(self->entry->numbered);
    format_string(entry->name, sizeof entry->name, "%d", next);
    *position = FIRST_NUMBERED_POSITION + next + 1;
    return 1;
}

static int list(struct node *directory, uint32_t *position, struct directory_entry *entry)
{
    static const struct synthetic dots[] = {{.name = "."}, {.name = ".."}};
    const struct synthetic_node *self = synthetic_of(directory);
    const struct synthetic *found = dots;
    for (uint32_t i = 1; i <= *position && found->name; i++)
        found = i == ARRAY_LENGTH(dots) ? self->entry->entries : found + 1;
    if (!found->name)
        return list_numbered(self, position, entry);
    entry->number = number_of(found, self->pid);
    entry->type = type_of(found);
    string_copy(entry->name, found->name, sizeof entry->name);
    ++*position;
    return 1;
}

static const struct node_operations synthetic_operations = {
    .status = synthetic_status,
    .destroy = synthetic_destroy,
    .lookup = lookup,
    .list = list,
    .read_link = read_link,
    .leads_to = leads_to,
    .read = read_text,
};

struct node *synthetic_node(const struct synthetic *entry, int pid)
{
    struct synthetic_node *self = kmalloc(sizeof *self);
    if (!self)
        return NULL;
    self->node = (struct node){.operations = entry->device ? entry->device : &synthetic_operations,
                               .references = 1,
                               .type = type_of(entry)};
    self->entry = entry;
    self->pid = pid;
    return &self->node;
}
