"""`make compare`, and the programs on which the three policies part."""

import json

import pytest

from tests.harness import front_door
from tools.runner import compare
from tools.runner.machine import Machine
from tools.runner.result import Outcome, Result


def runs(**variables):
    done = front_door.make("compare", JSON=1, BOOT="idle=halt", **variables)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


@pytest.mark.sweep
def test_a_comparison_repeats_to_the_last_counter():
    """bigsort prints its times, so even the guest's clock must repeat."""
    first, second = (runs(CMD="bigsort 1", FRAMES=200, TAU=2000) for _ in range(2))
    assert [(run["policy"], run["frames"]) for run in first] == \
        [("clock", 200), ("wsclock", 200), ("aging", 200)]
    assert first[1]["background_writes"] > 0 and first[2]["ticks"] > 1  # So timing matters.
    assert first == second


def test_a_failed_run_is_named_and_the_others_are_shown():
    done = front_door.make("compare", CMD="true", POLICY="clock", FRAMES="3,64")
    assert done.returncode != 0
    assert "clock in FRAMES=3: the kernel refused to boot" in done.stderr
    assert done.stdout.splitlines()[1].split()[:2] == ["64", "clock"]


@pytest.mark.parametrize("variables, message", [
    ({"POLICY": "clock agin"}, "POLICY: agin is unknown"),
    ({"FRAMES": "64 lots"}, "FRAMES=64 lots: expected whole numbers"),
    ({"FRAMES": "64", "BOOT": "frames=99"}, "give FRAMES or BOOT=frames=, but not both")])
def test_refusals(variables, message):
    done = front_door.make("compare", CMD="true", **variables)
    assert done.returncode != 0 and message in done.stderr


def test_the_table_adds_up():
    counters = {"faults": 1500, "swap_pages_read": 900, "file_pages_read": 100, "prepage_read": 50,
                "swap_pages_written": 400, "file_pages_written": 7, "victim_writes": 30,
                "victims_being_written": 20}
    run = compare.Run(Machine(frames=64), Result(Outcome.EXITED, 0, counters))
    assert list(compare.table([run], iops=100))[1].split() == \
        ["64", "clock", "1,500", "1,000", "407", "50", "10.00", "s"]


@pytest.mark.parametrize("name, ticks, is_warned", [
    ("aging", 0, True), ("wsclock", 3, True), ("aging", 300, False), ("clock", 0, False)])
def test_it_says_when_a_policy_had_too_few_ticks(name, ticks, is_warned):
    counters = {"ticks": ticks, "evictions": 2000, "frames_limit": 64, "buffer_rescues": 0,
                "policy_fallbacks": 0}
    run = compare.Run(Machine(policy=name, frames=64), Result(Outcome.EXITED, 0, counters))
    assert any("no history" in note for note in compare.notes([run], iops=100)) == is_warned


@pytest.mark.sweep()
@pytest.mark.parametrize("program, measure, better, worse", [
    ("hotscan", "faults", "aging", ["clock"]),
    ("sleeper", "faults", "wsclock", ["clock", "aging"]),
    ("scribble", "disk_seconds", "wsclock", ["clock", "aging"])])
def test_the_policies_part_by_a_fifth(program, measure, better, worse):
    figures = {run["policy"]: run[measure] for run in runs(CMD=program, FRAMES=256)}
    assert all(figures[better] <= 0.8 * figures[policy] for policy in worse), figures
