"""Swap traffic on the kinds of program in tests/guest/workload.c."""

from statistics import geometric_mean

from tests.bench.common import heading, on_faultline, on_linux, row, target

KINDS = ("mergesort", "stencil", "store", "tree", "sliding", "join")
SIZES = [(1280, 640), (1800, 1200)]  # Pages of data, and frames.
SPARSE_FRAMES = 640
READS, COMMANDS = "swap_pages_read", "swap_commands"


def linux_at_its_best(command, frames):
    """Its output, and each counter's lower value: with the multi-generational LRU, or without."""
    runs = [on_linux(command, frames=frames, boot=f"mglru={answer}") for answer in "ny"]
    return runs[0].stdout, {name: min(run.counters[name] for run in runs)
                            for name in (READS, COMMANDS)}


def decisions():
    for pages, frames in SIZES:
        decisions_at(pages, frames)


def decisions_at(pages, frames):
    heading(f"Pages read from swap, {pages} pages (FRAMES={frames})", "Workload", "`clock`",
            "Tuned", "`clockpro`", "Tuned", "Linux", "Ratio", "Our commands", "Linux's")
    extra_reads, reads, commands = [], [], []
    for kind in KINDS:
        command = f"workload {kind} {pages}"
        runs = [on_faultline(command, frames=frames, policy=policy, tuned=tuned)
                for policy in ("clock", "clockpro") for tuned in (False, True)]
        output, theirs = linux_at_its_best(command, frames)
        assert all(run.stdout == output for run in runs)
        ours, best = [run.counters[READS] for run in runs], runs[-1].counters
        extra_reads += [ours[1] / ours[0], ours[3] / ours[2]]
        reads.append(best[READS] / theirs[READS])
        commands.append(best[COMMANDS] / theirs[COMMANDS])
        row(f"`{kind}`", *ours, theirs[READS], f"{reads[-1]:.2f}", best[COMMANDS], theirs[COMMANDS])
    target("Pages read with TUNED=1 over those without, at worst", max(extra_reads), most=1.1)
    target("Tuned clockpro's pages over Linux's, at worst", max(reads), most=1.1)
    target("Their geometric mean", geometric_mean(reads), most=0.78)
    target("Its commands over Linux's, at worst", max(commands), most=1)


def sparse():
    command = "sparse"
    heading(f"`{command}` (FRAMES={SPARSE_FRAMES})", "Kernel", "Pages read from swap")
    plain, tuned = (on_faultline(command, frames=SPARSE_FRAMES, tuned=on).counters[READS]
                    for on in (False, True))
    theirs = linux_at_its_best(command, SPARSE_FRAMES)[1][READS]
    for name, pages in (("Faultline", plain), ("With `TUNED=1`", tuned), ("Linux", theirs)):
        row(name, pages)
    target("Pages read with TUNED=1", tuned, most=theirs, form=",")
