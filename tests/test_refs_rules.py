"""Other books' rules, and what their questions ask: known answers, then kernel against model."""

import random
import shlex

import pytest

from tests.harness import guest, strings
from tools.reference_string import records

LOOP = "1 2 3 4 1 2 3 4 2 1"


@pytest.mark.parametrize("policy, text, options, faults, victims, write_backs", [
    ("mru", LOOP, "", 6, "3 2 4", 0),
    ("lifo", LOOP, "", 6, "3 4 3", 0),
    ("twosweep", "1:w 2 3:w 4 1 5:w 2 3", "", 7, "2 3 4 5", 2),
    ("clock", "1 2 3 | 1 4 1 2", "TICK_CLEARS=1", 5, "2 3", 0),
    ("nru", "1 2 3 | 4 | 5 | 6", "TIES=frame", 6, "1 4 5", 0),
    ("nru", "1 2 3 | 4 | 5 | 6", "TIES=fifo", 6, "1 2 3", 0),
    ("lfu", "1 2 3 3 2 1 4", "TIES=lru", 4, "3", 0),
    ("opt", "1, 2, …, 6, 1..6", "FRAMES=4", 8, "4 5 1 2", 0),
    ("lru", "12, 40, 130, 7, 260, 300, 135, 520, 20, 270", "PAGE_SIZE=128", 6, "0 2 1", 0),
])
def test_known_answers(policy, text, options, faults, victims, write_backs):
    record, _ = strings.answer(policy, text, *options.split())
    assert (record["faults"], record["victims"], record["write_backs"]) == \
        (faults, victims.split(), write_backs)


@pytest.mark.parametrize("policy, options, note", [
    ("clock", [], "clock ignores ticks, so those in the string change nothing. If a tick clears"),
    ("wsclock", [], "wsclock ignores ticks"),
    ("lru", [], "For its exact answer, take the ticks out"),
    ("clock", ["TICK_CLEARS=1"], ""),
    ("aging", [], ""),
])
def test_ticks_that_may_surprise_are_pointed_out(policy, options, note):
    notes = strings.answer(policy, "1 2 | 3", *options)[1]
    assert note in notes and bool(note) == bool(notes)


def test_rows_for_addresses_and_the_tlb_and_the_totals():
    output = strings.attempt("fifo", "120 30 150w 260 45", "PAGE_SIZE=100", "FRAMES=2", "TLB=2",
                             "MEMORY_TIME=100ns", "TLB_TIME=10ns", "DISK_TIME=0.001ms").stdout
    assert """
address          120 30 150 260 45
page             1   0  1:w 2   0
offset           20  30 50  60  45
frame 0          1*  1  1   2*  2
frame 1              0* 0   0   0
physical         20  130 50  60  145
TLB (simulated)         H       H
""".replace(" ", "") in output.replace(" ", "")
    assert output.endswith("""
  TLB hit    2/5 x 110 ns (TLB + memory)
  TLB miss + 0/5 x 210 ns (TLB + 2 x memory)
  fault    + 3/5 x 1210 ns (TLB + 2 x memory + disk)
effective access time: 770 ns
  or, if each write-back also takes the disk's time: 970 ns

references: 5
pages: 3
TLB hits (simulated): 2 (40.0%)
hits: 2 (40.0%)
fault rate: 60.0%
replacements: 1
faults after the frames were full: 1
write-backs: 1
victims: 1
faults: 3
""")


def test_the_lectures_effective_access_time():
    output = strings.attempt("clock", "1 " * 1000, "MEMORY_TIME=200ns", "DISK_TIME=8 ms").stdout
    assert "effective access time: 8199.8 ns (8.2 us)\n" in output


def test_the_json_of_a_plain_string_has_the_keys_of_version_1():
    assert list(records(strings.attempt("clock", "1 2", "--json").stdout)[0]) == (
        "version policy frames tau seed load_r preloaded references pages faults write_backs "
        "fault_times victims written").split()


def batch(cases, directory, seen_as):
    """Writes each case's table in `directory`, and gives the lines for `refs --batch`."""
    for number, case in enumerate(cases):
        if case.state:
            (directory / str(number)).write_text(strings.state_table(case))
    return [strings.arguments(case, "-je", state_file=f"{seen_as}/{number}")
            for number, case in enumerate(cases)]


@pytest.mark.sweep("clock", "lru", "nru", "twosweep")
def test_simulator_and_model_agree(any_policy, tmp_path):
    cases = [strings.other_books_case(seed) for seed in range(100)]
    runs = strings.simulate(any_policy, [line.replace("-je", "-j")
                                         for line in batch(cases, tmp_path, tmp_path)])
    for case, run in zip(cases, runs, strict=True):
        strings.judge(any_policy, case, run)


@pytest.mark.sweep("wsclock")
def test_kernel_and_simulator_agree_on_every_bit(any_policy, tmp_path):
    cases = [strings.other_books_case(seed, most_frames=4) for seed in range(25)]
    expected = strings.simulate(any_policy, batch(cases, tmp_path, tmp_path))
    (tmp_path / "batch").write_text("\n".join(batch(cases, tmp_path, "/tmp")))
    files = {f"/tmp/{file.name}": file for file in tmp_path.iterdir()}
    result = guest.run("refs --batch=/tmp/batch", policy=any_policy, guest_files=files)
    assert records(result.stdout) == expected


@pytest.mark.sweep
def test_the_working_set_policy():
    draw = random.Random(1)
    cases = [(window, draw.choices("abcdef", k=20)) for window in (1, 3, 8)]
    output = guest.run("; ".join(shlex.join(["wset", "-w", str(window), *pages])
                                 for window, pages in cases), frames=16).stdout
    expected = []
    for window, pages in cases:
        sets = [set(pages[max(end - window, 0):end]) for end in range(len(pages) + 1)]
        sizes = sum(map(len, sets))
        expected += [f"mean size: {sizes / len(pages):.2f} ({sizes}/{len(pages)})",
                     f"faults: {sum(page not in held for page, held in zip(pages, sets))}"]
    assert [line for line in output.splitlines() if line.startswith(("mean", "faults"))] == expected
