/*
 * WSClock: a clock that evicts pages which have left the working set, that is, which their process
 * has not used for tau of its own virtual time. A frame's value is the time of its last use, as far
 * as the hand has seen.
 *
 * lap() is the lecture's rule. The second half of the file is for when it finds no victim, because
 * the working sets do not all fit. docs/policies.md has the reasons.
 */
#include "mm/policy.h"

enum { LAST_TICK, LAPS_TO_SKIP, VICTIMS, FRAMES_OWED }; /* In pool_state(). */
enum { SKIPS_SHARE = 4, FEWEST_SKIPS = 32 };

const struct policy_description policy_description = {
    .rule = "At the hand, R=1: clear it, last use = now. Age >= tau: evict if clean, else start "
            "its write. After a lap with no victim, evict the oldest.",
    .uses_hand = true,
    .uses_tau = true,
    .value = {"age", SHOW_AGE},
};

static uint32_t age(struct pool *pool, struct frame *frame)
{
    return pool_now(pool) - frame_state(frame)->value;
}

/* A page does not grow old while its process waits: its last use moves on with the pool's time. */
void policy_tick(struct pool *pool)
{
    if (pool_is_for_string(pool))
        return;
    uint32_t *state = pool_state(pool);
    pool_for_each_frame (frame, pool)
        if (frame_is_waiting(frame))
            frame_state(frame)->value += pool_now(pool) - state[LAST_TICK];
    state[LAST_TICK] = pool_now(pool);
    state[LAPS_TO_SKIP] = 0;
}

/* Goes round at most once, looking for a page that is old and clean. */
static struct frame *lap(struct pool *pool, bool *is_cleaning)
{
    for (unsigned left = pool_candidates(pool); left > 0; left--) {
        struct frame *frame = pool_advance_hand(pool);
        bool is_waiting = frame_is_waiting(frame);
        if (frame_test_and_clear_referenced(frame)) {
            frame_state(frame)->value = pool_now(pool);
            continue;
        }
        if (is_waiting && age(pool, frame) < pool_tau(pool) && pool_state(pool)[FRAMES_OWED] > 0) {
            pool_state(pool)[FRAMES_OWED]--; /* See policy_page_loaded(). */
            frame_state(frame)->value -= pool_tau(pool);
        }
        if (age(pool, frame) >= pool_tau(pool)) {
            if (!frame_is_dirty(frame))
                return frame;
            frame_start_cleaning(frame);
            *is_cleaning |= !frame_is_dirty(frame); /* Not if swap is full. */
        }
    }
    return NULL;
}

/* ---- When no page is old. ---- */

/*
 * A fallback's victim has come back so soon that the pool could have kept it. Then the process
 * that runs is short of frames, and one that waits must give one up. Its note says when it left.
 */
void policy_page_loaded(struct pool *pool, struct frame *frame)
{
    uint32_t *state = pool_state(pool), left_at = frame_state(frame)->note;
    bool none_is_old = state[LAPS_TO_SKIP] > 0;
    if (none_is_old && left_at && state[VICTIMS] - left_at < pool_size(pool))
        state[FRAMES_OWED]++;
    *frame_state(frame) = (struct frame_state){.value = pool_now(pool)};
}

/*
 * Ages change only at ticks, so until then further laps would find no victim either. But laps
 * also read the R bits, so there is one for each quarter of the pool that is replaced.
 */
static void skip_laps(struct pool *pool)
{
    unsigned share = pool_size(pool) / SKIPS_SHARE;
    pool_state(pool)[LAPS_TO_SKIP] = share > FEWEST_SKIPS ? share : FEWEST_SKIPS;
}

/*
 * Many pages have age 0. Those of the running process are really older, since its time has gone on.
 * If a process wakes, its pages may keep their higher rank until the next lap, which does no harm.
 */
static uint32_t oldest_first(struct pool *pool, struct frame *frame)
{
    enum { JUST_USED, WAITING, RUNNING };
    if (frame_is_referenced(frame))
        return UINT32_MAX - JUST_USED;
    if (age(pool, frame) == 0 && frame_is_waiting(frame))
        return UINT32_MAX - WAITING;
    return UINT32_MAX - RUNNING - age(pool, frame);
}

struct frame *policy_choose_victim(struct pool *pool)
{
    uint32_t *state = pool_state(pool);
    state[VICTIMS]++;
    if (state[LAPS_TO_SKIP] > 0) {
        state[LAPS_TO_SKIP]--;
    } else {
        bool is_cleaning = false;
        struct frame *frame = lap(pool, &is_cleaning);
        pool_rerank(pool);
        if (frame)
            return victim_because(frame, "it was the first clean page at the hand with age >= tau");
        state[FRAMES_OWED] = 0; /* Nobody is left who could pay. */
        if (!is_cleaning && !pool_is_for_string(pool))
            skip_laps(pool);
    }
    struct frame *oldest = pool_lowest_ranked(pool, oldest_first);
    frame_state(oldest)->note = state[VICTIMS];
    return victim_by_fallback(oldest,
                              "a lap found no clean page with age >= tau, and it was the oldest");
}
