"""Runs tests/guest/torture. One seed chooses the machine as well as the steps.

As a program this is `make torture`, which replays a seed, and `make soak`.
"""

import io
import os
import random
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr

from tests.harness import guest
from tools import build
from tools.host import ToolError, run_main
from tools.runner import settings

MODES = ["global", "equal", "proportional", "priority", "pff"]
EXTRAS = ["", "idle=poll", "ata=pio", "tuned=on", "loadctl=on", "tau=1", "buffer=6 prepage=4 tau=1"]
SHORT_STEPS, LONG_STEPS = 250, 4000
SOAK_STEPS = (25, 100, 500, 2000)
ENOUGH_FAULTS = 40_000  # Once a seed has had so many, it gets no longer run.
STEPS_BEFORE_CUT_OFF = 30
SOAK_FAULTS = 10_000_000
SLOW_DISK = 2000


def conditions(seed, policy=None):
    """Successive seeds go through every pair of a policy and a mode."""
    draw, policies = random.Random(seed), build.policies()
    mode = MODES[sum(divmod(seed, len(policies))) % len(MODES)]
    fewest = 16 if mode == "global" else 80  # Local allocation gives each process eight.
    return {"policy": policy or policies[seed % len(policies)],
            "frames": fewest + draw.choice([0, 8, 48]), "memory": draw.choice([8, 32]),
            "iops": draw.choice([None] * 5 + [SLOW_DISK]),
            "boot": f"alloc={mode} seed={seed} {draw.choice(EXTRAS)}",
            "nodes": draw.choice([1, 1, 4])}


def run(seed, steps, policy=None):
    """Ends by powering off while pages are in transit. Returns the run's counters."""
    options = conditions(seed, policy)
    try:
        result = guest.run(f"torture {seed} {steps} && "
                           f"torture --cut-off {seed} {min(steps, STEPS_BEFORE_CUT_OFF)}",
                           **options, timeout=900)
        assert result.stdout == "", result.stdout  # Where an orphan tells of a failure.
        assert result.counters["oom_kills"] == 0
    except AssertionError as error:
        raise ToolError(f"{error}\nSeed {seed} failed, with {options}. To replay it:\n"
                        f"  make torture SEED={seed} STEPS={steps} POLICY={options['policy']}")
    return result.counters


def replay():
    seed = settings.number("SEED", 0) or 0
    counters = run(seed, settings.number("STEPS", 1) or LONG_STEPS, settings.text("POLICY"))
    print(f"Seed {seed} passed: {counters['faults']:,} faults")


def run_longer_and_longer(seed):
    """A poor policy takes so many faults for a step that one length cannot suit all."""
    totals = Counter()
    for steps in SOAK_STEPS:
        totals.update(run(seed, steps))
        if totals["faults"] >= ENOUGH_FAULTS:
            break
    return totals


def soak():
    build.make(build.TEST_DISK, *map(build.kernel_iso, build.policies()))
    pairs = len(build.policies()) * len(MODES)
    first, totals = settings.number("SEED", 0) or 0, Counter()
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        seeds = range(first, first + SOAK_FAULTS // LONG_STEPS)
        for seed, counters in zip(seeds, pool.map(run_longer_and_longer, seeds)):
            totals.update(counters)
            print(f"Seeds {first} to {seed} passed: {totals['faults']:,} faults, "
                  f"{totals['swap_pages_read']:,} pages read from swap", flush=True)
            if totals["faults"] >= SOAK_FAULTS and seed + 1 - first >= pairs:
                return
        raise ToolError("the seeds ran out first")
    finally:
        pool.shutdown(cancel_futures=True)


def main():
    with redirect_stderr(io.StringIO()):  # A failure quotes the kernel's messages.
        {"replay": replay, "soak": soak}[sys.argv[1]]()


if __name__ == "__main__":
    run_main(main)
