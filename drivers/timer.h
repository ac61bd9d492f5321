/* Time: a periodic interrupt from the PIT, a fine clock from the TSC, the date from the RTC. */
#pragma once

#include "lib/types.h"

#define TIMER_HZ 250
#define NANOSECONDS_PER_SECOND 1000000000u
#define NANOSECONDS_PER_MILLISECOND 1000000u

/* Measures the TSC's speed, and has `tick` called TIMER_HZ times a second. */
void timer_init(void (*tick)(void));

/* Nanoseconds since boot. */
uint64_t timer_now(void);

/* Between these two the time stands still. Then a whole period passes before the next tick. */
void timer_stop(void);
void timer_resume(void);

uint64_t timer_cycles_to_nanoseconds(uint64_t cycles);
uint32_t timer_cycles_per_millisecond(void);

/* Nanoseconds since 1970. */
uint64_t timer_date(void);

static inline int32_t timer_date_seconds(void)
{
    return (int32_t)(timer_date() / NANOSECONDS_PER_SECOND);
}
