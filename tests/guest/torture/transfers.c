/* Steps in which the kernel copies to and from the arena, and pages that all workers write. */
#include "tests/guest/torture/torture.h"

#include <fcntl.h>
#include <semaphore.h>
#include <string.h>
#include <sys/file.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/sendfile.h>
#include <sys/shm.h>

#define COMMONS_PAGES 6

/* One cell of the arena. */
struct place {
    struct page *page;
    int cell;
    char *address;
};

static struct place random_place(void)
{
    struct place place = {.page = random_page()};
    place.cell = random_below(CELLS_PER_PAGE);
    place.address = address_of(place.page) + place.cell * CELL_SIZE;
    return place;
}

/* Half of the transfers to and from a disk go past the page cache. */
static void choose_direct_or_not(const struct object *object)
{
    if (object < &objects[DISK_FILES])
        MUST(fcntl(object->file, F_SETFL, one_in(2) ? O_DIRECT : 0));
}

void step_read_file(void)
{
    const struct object *object = &objects[random_below(FILES)];
    int cell = random_below(OBJECT_CELLS);
    struct place to = random_place();
    choose_direct_or_not(object);
    if (signal_for(to.page, true) && cell < object->size) {
        EXPECT_ERROR(pread(object->file, to.address, CELL_SIZE, cell * CELL_SIZE), EFAULT);
    } else if (can_store(to.page, to.cell)) {
        EXPECT_EQUAL(pread(object->file, to.address, CELL_SIZE, cell * CELL_SIZE),
                     cell < object->size ? CELL_SIZE : 0);
        if (cell < object->size)
            note_store(to.page, to.cell, object->cells[cell]);
    }
}

/* A cell, or a whole page, which the kernel need not read first. */
void step_write_file(void)
{
    struct object *object = &objects[random_below(FILES)];
    int count = one_in(3) ? CELLS_PER_PAGE : 1;
    int cell = random_below(OBJECT_CELLS) / count * count;
    struct place from = random_place();
    if (signal_for(from.page, false))
        return;
    from.cell = from.cell / count * count;
    choose_direct_or_not(object);
    EXPECT_EQUAL(pwrite(object->file, address_of(from.page) + from.cell * CELL_SIZE,
                        count * CELL_SIZE, cell * CELL_SIZE),
                 count * CELL_SIZE);
    for (int i = 0; i < count; i++)
        object->cells[cell + i] = stamp_of(from.page, from.cell + i);
    if (object->size < cell + count)
        object->size = cell + count;
}

/* From one file to another, without passing through the arena. */
void step_send_file(void)
{
    struct object *from = &objects[random_below(FILES)], *to = &objects[random_below(FILES)];
    int source = random_below(OBJECT_CELLS), target = random_below(OBJECT_CELLS);
    if (source >= from->size)
        return;
    choose_direct_or_not(from);
    choose_direct_or_not(to);
    MUST(lseek(to->file, target * CELL_SIZE, SEEK_SET));
    EXPECT_EQUAL(sendfile(to->file, from->file, &(off_t){source * CELL_SIZE}, CELL_SIZE),
                 CELL_SIZE);
    to->cells[target] = from->cells[source];
    if (to->size <= target)
        to->size = target + 1;
}

void step_truncate(void)
{
    struct object *object = &objects[random_below(FILES)];
    object->size = one_in(2) ? OBJECT_CELLS : random_below(OBJECT_CELLS);
    MUST(ftruncate(object->file, object->size * CELL_SIZE));
    for (int cell = object->size; cell < OBJECT_CELLS; cell++) {
        object->cells[cell] = 0;
        object->truncations[cell / CELLS_PER_PAGE] += cell % CELLS_PER_PAGE == 0;
    }
}

void step_sync(void)
{
    struct range range = random_mapped_range();
    int file = objects[random_below(FILES)].file;
    if (one_in(3))
        EXPECT_EQUAL(posix_fadvise(file, 0, 0, POSIX_FADV_DONTNEED), 0);
    else if (one_in(2))
        MUST(fsync(file));
    else
        MUST(msync(address_of(&pages[range.first]), PAGES(range.count), MS_SYNC));
}

void step_pipe(void)
{
    struct place from = random_place(), to = random_place();
    if (signal_for(from.page, false) || !can_store(to.page, to.cell))
        return;
    int ends[2];
    MUST(pipe(ends));
    EXPECT_EQUAL(write(ends[1], from.address, CELL_SIZE), CELL_SIZE);
    fd_set ready;
    FD_ZERO(&ready);
    FD_SET(ends[0], &ready);
    EXPECT_EQUAL(select(ends[0] + 1, &ready, NULL, NULL, NULL), 1);
    EXPECT_EQUAL(read(ends[0], to.address, CELL_SIZE), CELL_SIZE);
    note_store(to.page, to.cell, stamp_of(from.page, from.cell));
    MUST(close(ends[0]));
    MUST(close(ends[1]));
}

/* The commons: shared pages of each kind, where each worker has one word of every page. */
enum { ON_DISK, IN_DEV_SHM, ANONYMOUS, SEGMENT, KINDS };
static volatile uint32_t *commons[KINDS];
static uint32_t my_words[KINDS][COMMONS_PAGES];
static int my_lane = -1;

/* Rooms that admit one worker each, behind doors of different kinds. */
enum door { SEMAPHORE, SEMAPHORE_SET, RECORD_LOCK, FILE_LOCK, DOORS };
static struct rooms {
    sem_t semaphore;
    volatile pid_t occupants[DOORS];
} * rooms;
static int lock_file, semaphore_set;

void commons_create(void)
{
    int files[] = {file_filled(0, 0), MUST(shm_open("/commons", O_RDWR | O_CREAT | O_EXCL, 0600))};
    MUST(shm_unlink("/commons"));
    for (int kind = ON_DISK; kind <= IN_DEV_SHM; kind++) {
        MUST(ftruncate(files[kind], PAGES(COMMONS_PAGES)));
        commons[kind] = (uint32_t *)map_file(files[kind], COMMONS_PAGES, MAP_SHARED);
    }
    MUST(close(files[ON_DISK]));
    commons[ANONYMOUS] = (uint32_t *)map_anonymous(COMMONS_PAGES, MAP_SHARED);
    int segment = MUST(shmget(IPC_PRIVATE, PAGES(COMMONS_PAGES), 0600));
    commons[SEGMENT] = MUST(shmat(segment, NULL, 0));
    MUST(shmctl(segment, IPC_RMID, NULL));

    lock_file = files[IN_DEV_SHM];
    rooms = (struct rooms *)map_anonymous(1, MAP_SHARED);
    MUST(sem_init(&rooms->semaphore, true, 1));
    semaphore_set = MUST(semget(IPC_PRIVATE, 1, 0600));
    MUST(semctl(semaphore_set, 0, SETVAL, 1));
}

void commons_remove(void)
{
    MUST(semctl(semaphore_set, 0, IPC_RMID));
}

void commons_join(int lane)
{
    my_lane = lane;
}

void step_commons(void)
{
    int kind = random_below(KINDS), page = random_below(COMMONS_PAGES);
    if (my_lane < 0)
        return;
    volatile uint32_t *word = commons[kind] + PAGES(page) / sizeof *word + my_lane;
    EXPECT_EQUAL(*word, my_words[kind][page]);
    *word = my_words[kind][page] = random_word();
}

static void set_door(enum door door, bool is_shut)
{
    static int program;
    if (door == SEMAPHORE) {
        MUST(is_shut ? sem_wait(&rooms->semaphore) : sem_post(&rooms->semaphore));
    } else if (door == SEMAPHORE_SET) {
        MUST(semop(semaphore_set, &(struct sembuf){0, is_shut ? -1 : 1, SEM_UNDO}, 1));
    } else if (door == RECORD_LOCK) {
        MUST(lockf(lock_file, is_shut ? F_LOCK : F_ULOCK, 0));
    } else if (is_shut) { /* flock() excludes only those who have opened the file separately. */
        program = MUST(open("/bin/torture", O_RDONLY));
        MUST(flock(program, LOCK_EX));
    } else {
        MUST(close(program));
    }
}

/* The sweep faults and sleeps, so others come to the door, and the futex's page is evicted. */
void step_exclusion(void)
{
    enum door door = random_below(DOORS);
    if (my_lane < 0)
        return;
    set_door(door, true);
    EXPECT_EQUAL(rooms->occupants[door], 0);
    rooms->occupants[door] = getpid();
    step_sweep();
    EXPECT_EQUAL(rooms->occupants[door], getpid());
    rooms->occupants[door] = 0;
    set_door(door, false);
}
