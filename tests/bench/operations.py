"""What single operations cost, in instructions: beside Linux, and as sizes grow."""

import math

from tests.bench.common import heading, on_faultline, on_linux, row, target

# For tests/guest/operation_cost.c: a name, its size, and the most that it may cost against Linux.
OPERATIONS = [("first_read", 2048, 0.4), ("cached_touch", 2048, 0.4), ("pread", 2048, 0.6),
              ("mprotect", 2048, 0.7), ("mremap", 2048, 2), ("exit", 100, 0.6)]

HOGS = {"memory": 128, "swap": 32}
NO_SWAP = {"swap": 0, "frames": 256}
LOCKING = {"memory": 64, "frames": 4200}

# What grows and how many times, then the small and the large case, each with its machine.
# A few locked pages hardly count, so that pair is judged as if it grew only ten times.
GROWING = [
    ("A fault as memory runs out: 1 and 100 hogs", 100, ("hogs 1", HOGS), ("hogs 100", HOGS)),
    ("A fault with no swap: 32 and 896 MiB", 28,
     ("written 128", NO_SWAP), ("written 128", {**NO_SWAP, "memory": 896})),
    *((f"A fault under {policy}: 1 and 2,048 pages locked", 10,
       *((f"locked {pages}", {**LOCKING, "policy": policy}) for pages in (1, 2048)))
      for policy in ("fifo", "clockpro")),
    *((f"{call}: 1,000 and 16,000 regions", 16, (f"{call} 1000", {}), (f"{call} 16000", {}))
      for call in ("mmap", "mlock", "shmat", "getrusage")),
    ("munmap of shared memory: 1,000 and 8,000 regions", 8,
     ("munmap_shared 1000", {}), ("munmap_shared 8000", {})),
    ("Exit: 10 and 100 sharers", 10, ("exit 10", {"memory": 64}), ("exit 100", {"memory": 64})),
    ("stat: 64 and 4,000 files", 62, ("stat 64", {"memory": 64}), ("stat 4000", {"memory": 64})),
    ("A byte and fsync: 32 and 896 MiB", 28, ("fsync 50", {}), ("fsync 50", {"memory": 896})),
]


def costs(run, arguments, **options):
    lines = run(f"operation_cost {arguments}", icount=True, **options).stdout.splitlines()
    return [int(line.split()[1]) for line in lines]


def operations():
    arguments = " ".join(f"{name} {size}" for name, size, _ in OPERATIONS)
    plain, tuned = (costs(on_faultline, arguments, memory=64, tuned=on) for on in (False, True))
    theirs = costs(on_linux, arguments, memory=64)
    heading("Instructions for a page, or for an exit (ICOUNT=1 MEM=64)",
            "Operation", "Faultline", "With `TUNED=1`", "Linux", "Ratio")
    for (name, _, _), *figures in zip(OPERATIONS, plain, tuned, theirs):
        row(f"`{name}`", *figures, f"{figures[1] / figures[2]:.2f}")
    for (name, _, most), ours, linux in zip(OPERATIONS, tuned, theirs):
        target(f"The ratio for {name}", ours / linux, most=most)


def growth():
    heading("Instructions an operation (ICOUNT=1)", "Operation", "Small", "Large",
            "For ten times the size")
    factors = []
    for name, times, *cases in GROWING:
        (small,), (large,) = (costs(on_faultline, command, **options) for command, options in cases)
        factors.append((large / small) ** (1 / math.log10(times)))
        row(name, small, large, f"{factors[-1]:.2f}×")
    target("The highest growth", max(factors), most=1.5)
