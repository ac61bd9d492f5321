/* Steps that fork, exec, kill and leave orphans. */
#include "tests/guest/lib/children.h"
#include "tests/guest/torture/torture.h"

#include <stdio.h>

#define CHILD_STEPS_MAX 150
#define BRIEF_CHILDREN_MAX 4
#define ORPHAN_STEPS_MAX 30
#define POLL_MICROSECONDS 1000

bool power_may_fail;

static pid_t alongside; /* The child that is running meanwhile, or 0. */
static bool is_doomed;

/* Under local allocation the frames allow only so many processes. */
static pid_t checked(pid_t child)
{
    if (child < 0)
        EXPECT_EQUAL(errno, EAGAIN);
    return child;
}

static pid_t start_child(bool takes_turn, bool may_fork)
{
    uint32_t seed = random_word();
    pid_t child = checked(fork());
    if (child != 0)
        return child;
    random_seed(seed);
    alongside = 0;
    commons_join(-1);
    if (!takes_turn)
        model_part_from_parent();
    run_steps(random_below(CHILD_STEPS_MAX), may_fork);
    _exit(0);
}

/* The parent waits, so the child may change the files and the shared memory too. */
void step_child_takes_turn(void)
{
    pid_t child = start_child(true, one_in(2));
    if (child > 0)
        EXPECT_SUCCESS(child);
}

void collect_child(void)
{
    if (alongside <= 0)
        return;
    if (is_doomed)
        MUST(kill(alongside, SIGKILL));
    int status = outcome(alongside);
    EXPECT(status == 0 || (is_doomed && status == -SIGKILL));
    alongside = 0;
}

/* One that will be killed must not fork, or nobody would hear of its children's failures. */
void step_child_alongside(void)
{
    collect_child();
    is_doomed = one_in(2);
    alongside = start_child(false, !is_doomed && one_in(2));
    if (is_doomed) {
        for (int sweeps = random_below(8); sweeps > 0; sweeps--)
            step_sweep();
        collect_child();
    }
}

void step_exec(void)
{
    char seed[16];
    snprintf(seed, sizeof seed, "%u", random_word());
    pid_t child = checked(one_in(2) ? fork() : vfork());
    if (child == 0) {
        execl("/bin/torture", "torture", seed, "30", "0", NULL);
        _exit(1);
    }
    /* At power-off the parent of a vfork is killed last, so it may see its child die. */
    int status = child > 0 ? outcome(child) : 0;
    EXPECT(status == 0 || (power_may_fail && status == -SIGKILL));
}

/* The child gets a gap, or zeros, in the place of one range. The parent loses nothing. */
void step_withhold(void)
{
    struct range range = random_uniform_range();
    bool wipes = !pages[range.first].object && one_in(2);
    MUST(madvise(EXTENT(range), wipes ? MADV_WIPEONFORK : MADV_DONTFORK));
    pid_t child = checked(fork());
    if (child == 0) {
        for_each_page (page, range) {
            *page = (struct page){.is_mapped = wipes, .protection = page->protection};
            verify_page(page);
        }
        _exit(0);
    }
    MUST(madvise(EXTENT(range), wipes ? MADV_KEEPONFORK : MADV_DOFORK));
    if (child > 0) {
        MUST(waitid(P_PID, child, &(siginfo_t){0}, WEXITED | WNOWAIT));
        EXPECT_SUCCESS(child);
    }
}

/* Only private anonymous pages keep their contents whatever the parent does meanwhile. */
static void glance_at_memory(void)
{
    struct range range = random_mapped_range();
    if (one_in(3))
        MUST(madvise(address_of(&pages[range.first]), PAGES(range.count), MADV_WILLNEED));
    for (int glances = random_below(4); glances > 0; glances--) {
        const struct page *page = random_page();
        if (!page->object)
            verify_page(page);
    }
}

/* Children that end almost at once, while the others wait for the pages that they all share. */
void step_brief_children(void)
{
    pid_t children[BRIEF_CHILDREN_MAX];
    int count = 1 + random_below(BRIEF_CHILDREN_MAX);
    for (int i = 0; i < count; i++) {
        uint32_t seed = random_word();
        if ((children[i] = checked(fork())) == 0) {
            random_seed(seed);
            glance_at_memory();
            _exit(0);
        }
    }
    step_sweep();
    for (int i = 0; i < count; i++)
        if (children[i] > 0)
            EXPECT_SUCCESS(children[i]);
}

/* Init collects an orphan, so the orphan tells of its success by a pipe: it sends its pid. */
static _Noreturn void live_as_orphan(int pipe_to_ancestor)
{
    alongside = 0;
    commons_join(-1);
    model_part_from_parent();
    for (int steps = random_below(ORPHAN_STEPS_MAX); steps > 0; steps--)
        one_in(2) ? step_write() : step_read();
    pid_t self = getpid();
    MUST(write(pipe_to_ancestor, &self, sizeof self));
    _exit(0);
}

void step_orphan(void)
{
    enum { NO_ROOM = 2 };
    int ends[2];
    uint32_t seed = random_word();
    MUST(pipe(ends));
    pid_t child = checked(fork()), orphan;
    if (child == 0) {
        random_seed(seed);
        if ((orphan = checked(fork())) == 0)
            live_as_orphan(ends[1]);
        _exit(orphan < 0 ? NO_ROOM : 0);
    }
    MUST(close(ends[1]));
    step_sweep();
    int status = child > 0 ? outcome(child) : NO_ROOM;
    if (status != NO_ROOM) {
        EXPECT_EQUAL(status, 0);
        EXPECT_EQUAL(read(ends[0], &orphan, sizeof orphan), sizeof orphan);
        while (kill(orphan, 0) == 0) /* Until init has collected it, it would look like a leak. */
            usleep(POLL_MICROSECONDS);
    }
    MUST(close(ends[0]));
}
