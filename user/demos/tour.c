/* tour: takes the four page faults of docs/tour.md, each on a line of its own. */
#include "user/lib/help.h"

#include <err.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

HELP("", "Takes four page faults: zero-fill, a load from its own file, a swap-in and a\n"
         "copy-on-write. Follow them on the host with: make debug CMD=tour FRAMES=32\n");

#define PAGE_SIZE 4096
#define HOG_PAGES 64 /* Well over the tour's FRAMES. */
#define SPINS 4000000
#define OWN_PAGE __attribute__((aligned(PAGE_SIZE)))

static OWN_PAGE char fresh[PAGE_SIZE];
static OWN_PAGE const char greeting[PAGE_SIZE] = "hello from the executable";
static OWN_PAGE char hog[HOG_PAGES][PAGE_SIZE];
static OWN_PAGE char shared[PAGE_SIZE];

/* Keeps a page in memory, so that no policy can bring a fault of its own into the story. */
static void lock(uintptr_t address)
{
    if (mlock((void *)address, 1) != 0)
        err(1, "mlock");
}

/* Lets a tick pass, so that under every policy the pages used so far are older than the hog's. */
static void grow_old(void)
{
    for (int spin = 0; spin < SPINS; spin++)
        continue;
}

/* Starting a program fills the frames. This empties some, so the first faults need no victim. */
static void free_some_frames(void)
{
    lock((uintptr_t)madvise);
    for (int page = 0; page < HOG_PAGES; page++)
        hog[page][0] = 'h';
    madvise(hog, sizeof hog, MADV_DONTNEED);
}

OWN_PAGE int main(void)
{
    char seen[3] = "";
    lock((uintptr_t)main);
    lock((uintptr_t)grow_old);
    lock((uintptr_t)seen);
    free_some_frames();

    fresh[0] = 'z'; /* 1. Zero-fill. */

    seen[0] = *(const volatile char *)greeting; /* 2. A load from the executable. */

    grow_old();
    for (int page = 0; page < HOG_PAGES; page++)
        hog[page][0] = 'i';
    seen[1] = hog[0][0]; /* 3. A swap-in, with a dirty victim. */

    madvise(hog, sizeof hog, MADV_DONTNEED);
    shared[0] = 'p';
    if (fork() == 0) {
        shared[0] = 'c'; /* 4. Copy-on-write. */
        _exit(0);
    }
    wait(NULL);
    printf("%s: the parent still sees '%c'\n", seen, shared[0]);
    return 0;
}
