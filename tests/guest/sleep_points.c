/*
 * One process sleeps while a page is in transit, and others do their worst to that page. The host
 * (tests/test_sleep_points.py) holds the disk request until we say, so nothing depends on timing.
 */
#include "kernel/syscall/vmctl.h"
#include "tests/guest/lib/children.h"
#include "tests/guest/lib/files.h"
#include "tests/guest/lib/measure.h"
#include "tests/guest/lib/pages.h"

#include <stdbool.h>

enum action { READ, WRITE, FORK, EXIT, KILL, UNMAP, TRUNCATE, PAGE_OUT, ACTIONS };

static const char *const action_names[] = {"read", "write", "fork",     "exit",
                                           "kill", "unmap", "truncate", "page_out"};

static struct scene {
    bool is_file, is_write; /* A shared page of a file or a private one, going out or coming in. */
    enum action action;
} scene;

static char *page;
static int file;

static void ask_host(const char *verb)
{
    char answer[16];
    dprintf(STDOUT_FILENO, "# %s %s %s\n", verb, scene.is_file ? "root" : "swap",
            scene.is_write ? "write" : "read");
    EXPECT(read(STDIN_FILENO, answer, sizeof answer) > 0);
}

static void prepare(void)
{
    if (scene.is_file) {
        file = file_filled(1, THIRD);
        MUST(fsync(file));
    }
    page = scene.is_file ? map_file(file, 1, MAP_SHARED) : map_anonymous(1, MAP_PRIVATE);
    settle();
    fill(page, 1, FIRST);
    if (!scene.is_write)
        page_out(page, 1);
}

/* A file's page is cleaned while it stays in use; a private page is evicted. */
static void move(void)
{
    if (!scene.is_write)
        EXPECT(try_read(page) == 0 || scene.action == TRUNCATE);
    else if (scene.is_file)
        MUST(msync(page, PAGE_SIZE, MS_SYNC));
    else
        page_out(page, 1);
}

static void interfere(void)
{
    if (scene.action == READ) {
        EXPECT_PATTERN(page, 1, FIRST);
    } else if (scene.action == WRITE) {
        fill(page, 1, SECOND);
        page_out(page, 1);
        EXPECT_PATTERN(page, 1, SECOND);
    } else if (scene.action == FORK) {
        EXPECT_SUCCESS(CHILD(EXPECT_PATTERN(page, 1, FIRST)));
    } else if (scene.action == UNMAP) {
        MUST(munmap(page, PAGE_SIZE));
    } else if (scene.action == TRUNCATE) {
        MUST(ftruncate(file, 0));
    } else if (scene.action == PAGE_OUT) {
        page_out(page, 1);
        EXPECT_EQUAL(resident_pages(page, 1), 0);
    }
}

/* The mover is left as the page's only user, and may be dying itself. */
static bool we_let_go(void)
{
    return scene.action == KILL || scene.action == UNMAP || scene.action == EXIT;
}

static void play(void)
{
    ask_host("hold");
    pid_t mover = CHILD(move());
    await_state(mover, "D");
    ask_host("await");

    pid_t other = CHILD(interfere());
    await_state(other, scene.action == FORK ? "DSZ" : "DZ");
    if (scene.action == KILL)
        MUST(kill(mover, SIGKILL));
    if (we_let_go())
        MUST(munmap(page, PAGE_SIZE));
    MUST(syscall(SYS_vmctl, VMCTL_CHECK));
    EXPECT_EQUAL(state_of(mover), 'D');

    ask_host("release");
    EXPECT_EQUAL(outcome(mover), scene.action == KILL ? -SIGKILL : 0);
    EXPECT_SUCCESS(other);
}

static void run_scene(const void *argument)
{
    prepare();
    MEASURE(play());
    if (!scene.is_write && (scene.action == READ || scene.action == FORK))
        EXPECT_EQUAL(system_change(scene.is_file ? "file_pages_read" : "swap_pages_read"), 1);
    if (scene.action == TRUNCATE) {
        EXPECT_EQUAL(try_read(page), SIGBUS);
    } else if (!we_let_go()) {
        page_out(page, 1);
        EXPECT_PATTERN(page, 1, scene.is_file && scene.action == WRITE ? SECOND : FIRST);
    } else if (scene.is_file) {
        EXPECT_PATTERN(file_contents(file, 1), 1, FIRST);
    }
}

/*
 * With no memory left, a fault waits for the process that it has killed. If it held the lock on
 * names, and that process were waiting for the lock, neither would ever go on.
 */
static void change_names_while_a_path_comes_in(const void *argument)
{
    enter_new_directory();
    page = map_anonymous(1, MAP_PRIVATE);
    for (int call = 0; call < 3; call++) {
        settle();
        strcpy(page, "name");
        page_out(page, 1);
        ask_host("hold");
        pid_t mover = CHILD(MUST(call == 0   ? creat(page, 0600)
                                 : call == 1 ? rename("./name", page)
                                             : unlink(page)));
        await_state(mover, "D");
        ask_host("await");
        EXPECT_SUCCESS(CHILD(MUST(mkdir("other", 0700)); MUST(rmdir("other"))));
        EXPECT_EQUAL(state_of(mover), 'D');
        ask_host("release");
        EXPECT_SUCCESS(mover);
    }
}

int main(int argc, char **argv)
{
    tap_begin(argc, argv);
    tap_run("change_names_while_a_path_comes_in", change_names_while_a_path_comes_in, NULL);
    for (int kind = 0; kind < 4; kind++) {
        for (enum action action = 0; action < ACTIONS; action++) {
            char name[64];
            scene = (struct scene){kind / 2, kind % 2, action};
            snprintf(name, sizeof name, "%s_during_%s_%s", action_names[action],
                     scene.is_file ? "file" : "swap", scene.is_write ? "write" : "read");
            if ((scene.is_file || action != TRUNCATE) && (scene.is_write || action != PAGE_OUT))
                tap_run(name, run_scene, NULL);
        }
    }
    return tap_end();
}
