"""`make test-topics`: each topic of docs/topics.md shows what it says."""

import re

import pytest

from tests.harness import topics
from tools import build


def numbers(pattern, text):
    return [int(number) for number in re.findall(pattern, text, re.MULTILINE)]


def has(*patterns):
    return lambda *outputs: all(re.search(pattern, "".join(outputs), re.MULTILINE | re.DOTALL)
                                for pattern in patterns)


def quotas(listing):
    """By program, from `ps -p`."""
    rows = re.findall(r"(\d+) +\d+ +\d+ +\d+\.\d+ (\w+)$", listing, re.MULTILINE)
    return {name: int(quota) for quota, name in rows}


def is_partly_resident(listing):
    size, resident = map(int, re.search(r"total +(\d+) +(\d+)", listing).groups())
    return has(r"r-xp", r"\[heap\]", r"\[stack\]")(listing) and resident < size


def swaps_only_in_few_frames(plenty, few):
    (none,), (many,) = (numbers(r"^sort .* (\d+)$", output) for output in (plenty, few))
    return none == 0 and many > 256 and "in order and intact" in few


def shares_the_library(table):
    (pages, frames), (more_pages, more_frames) = (
        map(int, re.search(rf"^ +{count} +(\d+) +(\d+)", table, re.MULTILINE).groups())
        for count in (1, 10))
    return more_pages == 10 * pages and more_frames < 2 * frames


def divides_by_size(equal, proportional):
    return set(quotas(equal).values()) == {75} and quotas(proportional)["bigsort"] > 150


def collapses_without_control(table):
    """By counts, which the host's speed does not change: pages read for each page visited."""
    off, on = ([int(reads) / max(int(work), 1) for work, reads
                in re.findall(r"^ +\d +(\d+) +(\d+)", half, re.MULTILINE)]
               for half in table.split("load control on\n"))
    return max(off[4:]) > 10 * max(*off[:3], on[-1])


def halves(counter):
    def check(plain, tuned):
        (before,), (after,) = (numbers(rf"^{counter} (\d+)", output) for output in (plain, tuned))
        return after < before / 2
    return check


def has_most_memory_in_the_largest_blocks(line):
    pages = [count << order for order, count in enumerate(numbers(r"\d+", line.split("Normal")[1]))]
    return len(pages) == 11 and pages[-1] > sum(pages) / 2


EFFECTS = {
    "Thrashing and load control": collapses_without_control,  # First, since it is the slowest.
    "Address translation": has(r"directory 32, table \d+, offset", r"PDE.*PTE.*in frame \d+"),
    "An address space": is_partly_resident,
    "The steps of a page fault": has("the page was not present", "fill it with zeros",
                                     r"\[region\]"),
    "Demand paging": lambda story: len(re.findall(r" echo +file ", story)) >= 24,
    "Protection": has(r"a frame for each object +\d+ +512 of 512"),
    "Restarting an instruction": has(r"at (\w+) faults(.*?at \1 faults){3}", "by 4 bytes"),
    "Swap": swaps_only_in_few_frames,
    "The dirty bit": has(r"^written +1$", "^write-backs: 1\nvictims: 1 2$"),
    "The TLB flush": has(r"\*pte = value;.*cpu_flush_page"),
    "Large pages": has("This is a 4 MiB page"),
    "Copy-on-write": has(r"^fork +\d+ +\+\d ", r"writes half of them +\d+ +\+500 "),
    "Shared libraries": shares_the_library,
    "Shared memory": has(r"puts 1 +0x40000000 +(\d+)\nconsumer +takes 1 +0x50000000 +\1$"),
    "The page cache": has(r" [1-9]\d* major\n.* 0 major"),
    "FIFO, LRU and OPT": has(r"^fifo +15 ", r"^lru +12 ", r"^opt +9 "),
    "Belady's anomaly": has("9 faults with 3 frames, but 10 with 4"),
    # tests/test_examples.py checks that these three take every branch of their rules.
    "Clock": has("^victims: 0 1 2 3 0$"),
    "Aging": has("2  R- 10000000  2  -- 11000000", "^victims: 0 1 3 0$"),
    "WSClock": has("^write-backs: 1\nvictims: 0 2 1 3 4 0 2$"),
    "Clock on a real program": has(r"\d+ +0  1 +0x\w+ in pid", r"\d+ +1  1 +0x\w+ in pid"),
    "Resisting loops": has(r"^lru +24 ", r"^clockpro +1\d "),
    "Rows against columns": has("# 128 faults\nok 1 - reading_by_rows\n# 16384 faults\nok 2"),
    "Locality, access time, TLB reach": lambda log: (
        "Wrote build/report.html" in log and "TLB" in (build.BUILD / "report.html").read_text()),
    "Equal and proportional allocation": divides_by_size,
    "Page-fault frequency": lambda listing: max(quotas(listing), key=quotas(listing).get)
    == "bigsort",
    "The working set": has(r"10 +1 +5 +\{1, 2, 5, 6, 7\}"),
    "Page buffering, prepaging": halves("swap_commands"),
    "Pinning": has("pinned busy"),
    "Direct I/O, the I/O interlock": lambda plenty, few: (
        has(r"^with O_DIRECT +256 +0 +256 +0\nwithout it +256 +256 +512 +0$")(plenty)
        and has(r"^with O_DIRECT +256 +0 +256 +0\nwithout it .* [1-9]\d*$")(few)),
    "Buddy allocation": has_most_memory_in_the_largest_blocks,
    "NUMA": has(r"^local +\d+ +0 +0 +0 +0 +10\.0\ninterleave [\d ]+ 25\.0\nprefer [^\n]* 40\.0$"),
    "Running out of memory": has(r"killed bigsort\[", "status 137$"),
}


@pytest.mark.parametrize("topic", {**EFFECTS, **topics.of_the_manual()})
def test_a_topic_shows_its_effect(topic):
    printed = topics.outputs(topics.of_the_manual()[topic])
    assert EFFECTS[topic](*printed), "\n".join(printed)
