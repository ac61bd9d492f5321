/*
 * read(), write() and their relatives. Data passes through a kernel page, a page at a time, so that
 * a fault on the user's buffer never comes while the file system holds a lock or a frame. A read
 * skips that page when it can see that there will be no fault, and O_DIRECT always does.
 */
#include "kernel/process/limits.h"
#include "kernel/syscall/calls.h"
#include "kernel/syscall/file_arguments.h"
#include "lib/layout.h"
#include "mm/paging/user_copy.h"
#include "mm/physical/kmalloc.h"
#include <linux/fs.h>
#include <linux/poll.h>
#include <linux/uio.h>

#define TRANSFER_MAX 0x7FFFF000u /* The count must fit the result. */
#define SPARE_SIZE 64

enum direction { READING, WRITING };

/* Laid out as struct iovec. */
struct segment {
    vaddr_t address;
    size_t size;
};

struct transfer {
    struct file *file;
    enum direction direction;
    bool is_direct;
    uint64_t *offset;
    char *buffer; /* A page, or `spare` if there is none to be had. */
    size_t capacity;
    char spare[SPARE_SIZE];
    size_t gathered; /* Bytes in the buffer that are still to be written. */
    size_t done;
    bool stopped;
    int error;
};

static void stop(struct transfer *transfer, int error)
{
    transfer->stopped = true;
    transfer->error = error;
}

/* Counts what the node moved. If that is less than was asked, the call is over. */
static void account(struct transfer *transfer, int result, size_t asked)
{
    transfer->done += MAX(result, 0);
    if (result != (int)asked)
        stop(transfer, MIN(result, 0));
    else if (wait_caller_is_dying())
        stop(transfer, -EINTR);
}

/* How much of the segment to move next: up to `room`, but not past the end of valid memory. */
static size_t next_part(struct transfer *transfer, struct segment segment, size_t room)
{
    bool writes_memory = transfer->direction == READING;
    size_t size = MIN(segment.size, room);
    if (user_range_allows(segment.address, size, writes_memory))
        return size;
    size = MIN(size, PAGE_SIZE - page_offset(segment.address));
    return user_range_allows(segment.address, size, writes_memory) ? size : 0;
}

static void read_part(struct transfer *transfer, vaddr_t address, size_t size)
{
    struct file *file = transfer->file;
    if (transfer->done > 0 && !(file_poll(file) & POLLIN)) {
        stop(transfer, 0); /* Only the first byte is worth waiting for. */
        return;
    }
    int result = file->node->operations->read(file, transfer->buffer, size, transfer->offset);
    if (result > 0 && copy_to_user(address, transfer->buffer, result) < 0)
        result = -EFAULT;
    account(transfer, result, size);
}

/* How much of a write RLIMIT_FSIZE allows, or -EFBIG if none. */
static int size_within_limit(const struct file *file, size_t size, uint64_t offset)
{
    const struct backing *backing = file->node->backing;
    if (!backing || limit_of(RLIMIT_FSIZE) == RLIM_INFINITY)
        return (int)size;
    uint64_t start = file->flags & O_APPEND ? backing->size : offset;
    return limit_check_file_size(start + 1) ? -EFBIG
                                            : (int)MIN(size, limit_of(RLIMIT_FSIZE) - start);
}

static void write_gathered(struct transfer *transfer)
{
    struct file *file = transfer->file;
    size_t size = transfer->gathered;
    transfer->gathered = 0;
    int result = size_within_limit(file, size, *transfer->offset);
    if (result > 0)
        result = file->node->operations->write(file, transfer->buffer, result, transfer->offset);
    account(transfer, result, size);
}

/* Small segments are gathered, so that a writev() of up to PIPE_BUF bytes is one write. */
static void write_part(struct transfer *transfer, vaddr_t address, size_t size)
{
    if (copy_from_user(transfer->buffer + transfer->gathered, address, size) < 0) {
        stop(transfer, -EFAULT);
        return;
    }
    transfer->gathered += size;
    if (transfer->gathered == transfer->capacity)
        write_gathered(transfer);
}

/* Returns what is left of the segment. */
static struct segment read_at_once(struct transfer *transfer, struct segment segment)
{
    const struct node_operations *operations = transfer->file->node->operations;
    while (segment.size > 0 && operations->read_at_once) {
        size_t size = operations->read_at_once(transfer->file, segment.address, segment.size,
                                               transfer->offset);
        if (size == 0)
            break;
        transfer->done += size;
        segment = (struct segment){segment.address + size, segment.size - size};
    }
    return segment;
}

static void move_directly(struct transfer *transfer, struct segment segment)
{
    struct file *file = transfer->file;
    bool is_write = transfer->direction == WRITING;
    int size =
        is_write ? size_within_limit(file, segment.size, *transfer->offset) : (int)segment.size;
    for (int done = 0, result; done < size && !transfer->stopped; done += result) {
        result = file->node->operations->move_directly(file, is_write, segment.address + done,
                                                       size - done, transfer->offset);
        account(transfer, result, MAX(result, 1)); /* A short step is not yet the end. */
    }
    if (size != (int)segment.size && !transfer->stopped)
        stop(transfer, MIN(size, 0));
}

static void move_segment(struct transfer *transfer, struct segment segment)
{
    segment.size = MIN(segment.size, TRANSFER_MAX - transfer->done - transfer->gathered);
    if (transfer->is_direct && segment.size > 0 && !transfer->stopped) {
        move_directly(transfer, segment);
        return;
    }
    while (segment.size > 0 && !transfer->stopped) {
        if (transfer->direction == READING && (segment = read_at_once(transfer, segment)).size == 0)
            return;
        size_t size = next_part(transfer, segment, transfer->capacity - transfer->gathered);
        if (size == 0)
            stop(transfer, -EFAULT);
        else if (transfer->direction == READING)
            read_part(transfer, segment.address, size);
        else
            write_part(transfer, segment.address, size);
        segment.address += size;
        segment.size -= size;
    }
}

/*
 * With memory used up, a pipe must still be emptied and an error message still be printed. But a
 * write to a pipe or a file is promised to be in one piece, so that fails instead.
 */
static int use_spare(struct transfer *transfer)
{
    if (transfer->direction == WRITING && !S_ISCHR(transfer->file->node->type))
        return -ENOMEM;
    transfer->buffer = transfer->spare;
    transfer->capacity = sizeof transfer->spare;
    return 0;
}

/* `offset` is null for the file's own position. If this succeeds, call finish(). */
static int begin(struct transfer *transfer, int descriptor, enum direction direction,
                 uint64_t *offset)
{
    struct file *file = descriptor_file(descriptor);
    if (file && offset && file_is_stream(file))
        return -ESPIPE;
    if (!file || !(direction == READING ? file_is_readable(file) : file_is_writable(file)))
        return -EBADF;
    if (S_ISDIR(file->node->type))
        return -EISDIR;
    *transfer = (struct transfer){.file = file,
                                  .direction = direction,
                                  .is_direct = file->flags & O_DIRECT,
                                  .offset = offset ? offset : &file->offset,
                                  .buffer = kmalloc_page(),
                                  .capacity = PAGE_SIZE};
    return transfer->buffer ? 0 : use_spare(transfer);
}

/* An error is reported only if nothing was moved before it. */
static int finish(struct transfer *transfer)
{
    if (transfer->gathered > 0)
        write_gathered(transfer);
    if (transfer->buffer != transfer->spare)
        kfree(transfer->buffer);
    const struct file *file = transfer->file;
    if (transfer->direction == WRITING && (file->flags & O_SYNC) && file->node->backing) {
        int error = file_sync_node(file->node);
        if (error)
            return error;
    }
    return transfer->done > 0 ? (int)transfer->done : transfer->error;
}

static int move_buffer(int descriptor, enum direction direction, vaddr_t buffer, size_t size,
                       uint64_t *offset)
{
    struct transfer transfer;
    int error = offset && *offset > INT64_MAX ? -EINVAL : 0;
    if (!error)
        error = begin(&transfer, descriptor, direction, offset);
    if (error)
        return error;
    if (size > INT32_MAX)
        stop(&transfer, -EINVAL);
    move_segment(&transfer, (struct segment){buffer, size});
    return finish(&transfer);
}

static struct segment fetch_segment(struct transfer *transfer, vaddr_t vector, unsigned index)
{
    struct segment segment = {0};
    if (copy_from_user(&segment, vector + index * sizeof segment, sizeof segment) < 0)
        stop(transfer, -EFAULT);
    else if (segment.size > INT32_MAX)
        stop(transfer, -EINVAL);
    return segment;
}

static int move_vector(int descriptor, enum direction direction, vaddr_t vector, unsigned count)
{
    struct transfer transfer;
    int error = begin(&transfer, descriptor, direction, NULL);
    if (error)
        return error;
    if (count > UIO_MAXIOV)
        stop(&transfer, -EINVAL);
    for (unsigned i = 0; i < count && !transfer.stopped; i++)
        fetch_segment(&transfer, vector, i); /* A bad vector moves nothing. */
    for (unsigned i = 0; i < count && !transfer.stopped; i++)
        move_segment(&transfer, fetch_segment(&transfer, vector, i));
    return finish(&transfer);
}

int sys_read(int descriptor, vaddr_t buffer, size_t size)
{
    return move_buffer(descriptor, READING, buffer, size, NULL);
}

int sys_write(int descriptor, vaddr_t buffer, size_t size)
{
    return move_buffer(descriptor, WRITING, buffer, size, NULL);
}

int sys_readv(int descriptor, vaddr_t vector, unsigned count)
{
    return move_vector(descriptor, READING, vector, count);
}

int sys_writev(int descriptor, vaddr_t vector, unsigned count)
{
    return move_vector(descriptor, WRITING, vector, count);
}

int sys_pread64(int descriptor, vaddr_t buffer, size_t size, uint32_t low, uint32_t high)
{
    uint64_t offset = argument_offset(low, high);
    return move_buffer(descriptor, READING, buffer, size, &offset);
}

int sys_pwrite64(int descriptor, vaddr_t buffer, size_t size, uint32_t low, uint32_t high)
{
    uint64_t offset = argument_offset(low, high);
    return move_buffer(descriptor, WRITING, buffer, size, &offset);
}

/* Only what has been written counts as read, so a short write loses nothing. */
static int send(int to, struct file *source, uint64_t *offset, size_t size)
{
    struct transfer transfer;
    int error = begin(&transfer, to, WRITING, NULL);
    if (error)
        return error;
    uint64_t start = *offset;
    if (!source->node->backing || (transfer.file->flags & O_APPEND) || size > INT32_MAX)
        stop(&transfer, -EINVAL);
    while (!transfer.stopped && transfer.done < size) {
        uint64_t position = start + transfer.done;
        size_t part = MIN(size - transfer.done, transfer.capacity);
        int result = source->node->operations->read(source, transfer.buffer, part, &position);
        transfer.gathered = MAX(result, 0);
        if (result > 0)
            write_gathered(&transfer);
        else
            stop(&transfer, result);
    }
    *offset = start + transfer.done;
    return finish(&transfer);
}

/* The user's offset, if there is one, is a signed number of `width` bytes. */
static int send_file(int to, int from, vaddr_t offset_address, size_t width, size_t size)
{
    struct file *source = descriptor_file(from);
    uint64_t offset = 0;
    if (!source || !file_is_readable(source))
        return -EBADF;
    if (!offset_address)
        return send(to, source, &source->offset, size);
    if (copy_from_user(&offset, offset_address, width))
        return -EFAULT;
    if (offset > (width == sizeof(int32_t) ? INT32_MAX : INT64_MAX))
        return -EINVAL;
    int result = file_is_stream(source) ? -ESPIPE : send(to, source, &offset, size);
    return copy_to_user(offset_address, &offset, width) ?: result;
}

int sys_sendfile(int to, int from, vaddr_t offset, size_t size)
{
    return send_file(to, from, offset, sizeof(int32_t), size);
}

int sys_sendfile64(int to, int from, vaddr_t offset, size_t size)
{
    return send_file(to, from, offset, sizeof(int64_t), size);
}

/* Returns the new position, or -errno. */
static int64_t seek(int descriptor, int64_t distance, unsigned whence)
{
    struct file *file = argument_file(descriptor);
    if (!file)
        return -EBADF;
    if (file_is_stream(file))
        return -ESPIPE;
    const int64_t origins[] = {[SEEK_SET] = 0,
                               [SEEK_CUR] = (int64_t)file->offset,
                               [SEEK_END] = node_status(file->node).size};
    int64_t position;
    if (whence >= ARRAY_LENGTH(origins) ||
        __builtin_add_overflow(origins[whence], distance, &position) || position < 0)
        return -EINVAL;
    file->offset = position;
    return position;
}

int sys_lseek(int descriptor, int32_t distance, unsigned whence)
{
    int64_t position = seek(descriptor, distance, whence);
    return position > INT32_MAX ? -EOVERFLOW : (int)position;
}

int sys_llseek(int descriptor, uint32_t high, uint32_t low, vaddr_t result, unsigned whence)
{
    int64_t position = seek(descriptor, argument_offset(low, high), whence);
    return position < 0 ? (int)position : copy_to_user(result, &position, sizeof position);
}
