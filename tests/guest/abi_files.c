/* Regular files: opening, reading, writing, seeking, truncating, and what stat() says of them. */
#include "tests/guest/lib/children.h"
#include "tests/guest/lib/files.h"
#include "tests/guest/lib/pages.h"

#include <limits.h>
#include <sys/sendfile.h>
#include <sys/uio.h>
#include <time.h>

#define SECTORS_PER_PAGE 8
#define WRITERS 4

TAP_CASE(open_obeys_its_flags)
{
    enter_new_directory();
    char byte;
    EXPECT_ERROR(open("file", O_RDWR), ENOENT);
    file_holding("file", "text");
    EXPECT_ERROR(open("file", O_CREAT | O_EXCL, 0600), EEXIST);
    EXPECT_ERROR(open("file", O_DIRECTORY), ENOTDIR);
    EXPECT_ERROR(open("file/", O_RDONLY), ENOTDIR);
    EXPECT_ERROR(open("new/", O_CREAT, 0600), EISDIR);
    EXPECT_ERROR(open(".", O_WRONLY), EISDIR);
    EXPECT_ERROR(open("", O_RDONLY), ENOENT);
    EXPECT_ERROR(read(MUST(open(".", O_RDONLY)), &byte, 1), EISDIR);
    EXPECT_ERROR(read(MUST(open("file", O_WRONLY | O_CREAT, 0600)), &byte, 1), EBADF);
    EXPECT_ERROR(read(MUST(open("file", O_PATH)), &byte, 1), EBADF);
    EXPECT_ERROR(write(MUST(open("file", O_RDONLY)), "x", 1), EBADF);
    EXPECT_STRING(text_of("file"), "text");
    MUST(open("file", O_WRONLY | O_TRUNC));
    EXPECT_STRING(text_of("file"), "");
}

TAP_CASE(offset_follows_reads_writes_and_seeks)
{
    enter_new_directory();
    int file = file_holding("file", "0123456789");
    char text[8] = "";
    EXPECT_EQUAL(read(file, text, 3), 3);
    EXPECT_EQUAL(write(file, "ab", 2), 2);
    EXPECT_EQUAL(pread(file, text, 7, 2), 7);
    EXPECT_STRING(text, "2ab5678");
    EXPECT_EQUAL(lseek(file, 0, SEEK_CUR), 5);
    EXPECT_EQUAL(lseek(file, -2, SEEK_END), 8);
    EXPECT_EQUAL(read(file, text, sizeof text), 2);
    EXPECT_EQUAL(read(file, text, sizeof text), 0);
    EXPECT_ERROR(lseek(file, -11, SEEK_CUR), EINVAL);
    EXPECT_ERROR(lseek(file, 0, 99), EINVAL);
    EXPECT_ERROR(pread(file, text, 1, -1), EINVAL);
    EXPECT_EQUAL(lseek(file, 100, SEEK_SET), 100);
    EXPECT_EQUAL(write(file, "", 0), 0);
    EXPECT_EQUAL(STATUS_OF("file").st_size, 10);
}

TAP_CASE(vectors_scatter_and_gather)
{
    int file = file_filled(0, FIRST);
    char *source = map_filled(3, FIRST), *copy = map_anonymous(3, MAP_PRIVATE);
    struct iovec out[] = {{source, 5}, {NULL, 0}, {source + 5, PAGES(3) - 5}};
    struct iovec in[] = {{copy, PAGE_SIZE + 1}, {copy + PAGE_SIZE + 1, PAGES(2) - 1}};
    EXPECT_EQUAL(writev(file, out, 3), PAGES(3));
    MUST(lseek(file, 0, SEEK_SET));
    EXPECT_EQUAL(readv(file, in, 2), PAGES(3));
    EXPECT_PATTERN(copy, 3, FIRST);
    EXPECT_ERROR(readv(file, (struct iovec *)source, IOV_MAX + 1), EINVAL);
}

TAP_CASE(unaligned_pieces_add_up_to_the_file)
{
    int file = file_filled(0, FIRST);
    char *source = map_filled(MANY, FIRST);
    for (long done = 0, step = 1; done < PAGES(MANY); step = step * 7 % 9973) {
        long size = step < PAGES(MANY) - done ? step : PAGES(MANY) - done;
        EXPECT_EQUAL(write(file, source + done, size), size);
        done += size;
    }
    EXPECT_PATTERN(file_contents(file, MANY), MANY, FIRST);
}

TAP_CASE(holes_take_no_room_and_read_as_zeros)
{
    enter_new_directory();
    int file = file_holding("sparse", "");
    char *page = map_filled(1, FIRST);
    const long edges[] = {11,        12,        12 + 1023,
                          12 + 1024, 12 + 2048, 500000}; /* Of indirect blocks. */
    const int count = sizeof edges / sizeof *edges;
    for (int i = 0; i < count; i++)
        EXPECT_EQUAL(pwrite(file, map_filled(1, i), PAGE_SIZE, PAGES(edges[i])), PAGE_SIZE);
    MUST(fsync(file));
    evict(page, 1);
    for (int i = 0; i < count; i++) {
        EXPECT_EQUAL(pread(file, page, PAGE_SIZE, PAGES(edges[i])), PAGE_SIZE);
        EXPECT_PATTERN(page, 1, i);
        EXPECT_EQUAL(pread(file, page, PAGE_SIZE, PAGES(edges[i] - 5)), PAGE_SIZE);
        EXPECT_BYTES(page, PAGE_SIZE, 0);
    }
    EXPECT_EQUAL(STATUS_OF("sparse").st_blocks, (count + 5LL) * SECTORS_PER_PAGE);
}

TAP_CASE(truncated_bytes_never_come_back)
{
    int file = file_filled(20, FIRST);
    MUST(fsync(file));
    MUST(ftruncate(file, PAGES(3) + 10));
    MUST(ftruncate(file, PAGES(20)));
    evict(map_file(file, 20, MAP_SHARED), 20);
    char *contents = file_contents(file, 20);
    EXPECT_PATTERN(contents, 3, FIRST);
    EXPECT_BYTES(contents + PAGES(3) + 10, PAGES(17) - 10, 0);
}

TAP_CASE(truncate_refuses_what_is_no_writable_file)
{
    enter_new_directory();
    int file = file_holding("file", "text");
    EXPECT_ERROR(ftruncate(file, -1), EINVAL);
    EXPECT_ERROR(ftruncate(MUST(open("file", O_RDONLY)), 0), EINVAL);
    EXPECT_ERROR(ftruncate(gate_create().ends[1], 0), EINVAL);
    EXPECT_ERROR(truncate(".", 0), EISDIR);
    EXPECT_ERROR(truncate("file", 1LL << 50), EFBIG);
    MUST(truncate("file", 2));
    EXPECT_STRING(text_of("file"), "te");
}

TAP_CASE(unlinked_file_keeps_its_blocks_until_the_last_close)
{
    long long before = free_blocks();
    int file = file_filled(40, FIRST), copy = MUST(dup(file));
    MUST(fsync(file));
    MUST(close(file));
    EXPECT_EQUAL(free_blocks(), before - 41); /* One is an indirect block. */
    EXPECT_PATTERN(file_contents(copy, 40), 40, FIRST);
    MUST(close(copy));
    EXPECT_EQUAL(free_blocks(), before);
}

static void append_records(char letter, int count, long size)
{
    int file = MUST(open("log", O_WRONLY | O_APPEND));
    char *record = memset(map_anonymous(1, MAP_PRIVATE), letter, size);
    while (count--)
        EXPECT_EQUAL(write(file, record, size), size);
}

TAP_CASE(appenders_never_overwrite_each_other)
{
    enum { RECORDS = 100, SIZE = 1500 };
    enter_new_directory();
    int file = file_holding("log", ""), seen[WRITERS] = {0};
    for (int i = 0; i < WRITERS; i++)
        CHILD(append_records((char)i, RECORDS, SIZE));
    expect_all_succeed();
    for (char record[SIZE]; MUST(read(file, record, SIZE)) == SIZE; seen[(int)record[0]]++)
        EXPECT_BYTES(record, SIZE, record[0] % WRITERS);
    for (int i = 0; i < WRITERS; i++)
        EXPECT_EQUAL(seen[i], RECORDS);
}

TAP_CASE(files_written_side_by_side_stay_apart)
{
    for (int i = 1; i <= WRITERS; i++)
        CHILD(EXPECT_PATTERN(file_contents(file_filled(64, i * FIRST), 64), 64, i * FIRST));
    expect_all_succeed();
}

TAP_CASE(mode_and_owners_can_be_changed)
{
    enter_new_directory();
    umask(027);
    int file = file_holding("file", "");
    EXPECT_EQUAL(STATUS_OF("file").st_mode, S_IFREG | 0640);
    EXPECT_ERROR(access("file", X_OK), EACCES);
    MUST(fchmod(file, 0755));
    MUST(access("file", R_OK | W_OK | X_OK));
    MUST(chown("file", 70000, 80000));
    MUST(fchown(file, -1, 5));
    struct stat status = STATUS_OF("file");
    EXPECT_EQUAL(status.st_mode, S_IFREG | 0755);
    EXPECT_EQUAL(status.st_uid, 70000);
    EXPECT_EQUAL(status.st_gid, 5);
}

TAP_CASE(every_kind_of_change_moves_the_modification_time)
{
    enter_new_directory();
    int file = file_holding("file", "text");
    const struct timespec long_ago[] = {{.tv_sec = 1000}, {.tv_sec = 2000}};
    time_t start = time(NULL);
    for (int kind = 0; kind < 3; kind++) {
        MUST(futimens(file, long_ago));
        EXPECT_EQUAL(STATUS_OF("file").st_atime, 1000);
        text_of("file");
        EXPECT_EQUAL(STATUS_OF("file").st_mtime, 2000);
        if (kind == 0)
            MUST(write(file, "x", 1));
        else if (kind == 1)
            MUST(ftruncate(file, 2));
        else
            *map_file(file, 1, MAP_SHARED) = 'y';
        EXPECT(STATUS_OF("file").st_mtime >= start);
    }
}

TAP_CASE(devices_behave)
{
    char *page = map_filled(1, FIRST);
    int null = MUST(open("/dev/null", O_RDWR | O_CREAT | O_TRUNC, 0666));
    EXPECT_EQUAL(write(null, page, PAGE_SIZE), PAGE_SIZE);
    EXPECT_EQUAL(read(null, page, PAGE_SIZE), 0);
    EXPECT_ERROR(fsync(null), EINVAL);
    EXPECT_EQUAL(read(MUST(open("/dev/zero", O_RDONLY)), page, PAGE_SIZE), PAGE_SIZE);
    EXPECT_BYTES(page, PAGE_SIZE, 0);
    EXPECT_EQUAL(read(MUST(open("/dev/urandom", O_RDONLY)), page, 32), 32);
    EXPECT(memcmp(page, page + 16, 16) != 0);
    EXPECT(S_ISCHR(STATUS_OF("/dev/zero").st_mode));
}

TAP_CASE(sendfile_moves_one_offset_or_the_other)
{
    int from = file_filled(3, FIRST), to = file_filled(0, 0);
    off64_t offset = PAGES(1);
    MUST(lseek(from, 0, SEEK_SET));
    EXPECT_EQUAL(sendfile(to, from, NULL, PAGES(1)), PAGES(1));
    EXPECT_EQUAL(sendfile64(to, from, &offset, PAGES(9)), PAGES(2));
    EXPECT(offset == PAGES(3) && lseek(from, 0, SEEK_CUR) == PAGES(1));
    EXPECT_PATTERN(file_contents(to, 3), 3, FIRST);
    EXPECT_ERROR(sendfile(to, from, &(off_t){-1}, 1), EINVAL);
    EXPECT_ERROR(sendfile(to, from, (off_t *)KERNEL_ADDRESS, 1), EFAULT);
    EXPECT_ERROR(sendfile(to, -1, NULL, 1), EBADF);
    MUST(fcntl(to, F_SETFL, O_APPEND));
    EXPECT_ERROR(sendfile(to, from, NULL, 1), EINVAL);
}

TAP_CASE(sendfile_loses_nothing_when_a_pipe_fills)
{
    enum { SIZE = 20 };
    int from = file_filled(SIZE, FIRST), ends[2];
    char *received = map_anonymous(SIZE, MAP_PRIVATE);
    MUST(pipe2(ends, O_NONBLOCK));
    for (off_t offset = 0, done = 0; done < PAGES(SIZE);) {
        EXPECT_BETWEEN(sendfile(ends[1], from, &offset, PAGES(SIZE)), 1, PAGES(SIZE - 1));
        done += MUST(read(ends[0], received + done, PAGES(SIZE) - done));
        EXPECT_EQUAL(offset, done);
    }
    EXPECT_PATTERN(received, SIZE, FIRST);
}

int main(int argc, char **argv)
{
    return tap_main(argc, argv);
}
