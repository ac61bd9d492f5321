"""Shared memory, waiting, locks and limits: the suites, and the demo."""

import re

from tests.harness import guest

SUITES = ["abi_shared_memory", "abi_waiting", "abi_locks", "abi_limits", "abi_advice",
          "abi_semaphores", "sharing_limits"]


def test_suites_with_few_frames():
    result = guest.suite(f"leakcheck sh -c '{' && '.join(SUITES)}'", frames=64, swap=16)
    assert result.counters["oom_kills"] == 0
    assert result.counters["swap_pages_read"] > 640


def test_cases_that_need_more_frames():
    result = guest.suite("abi_advice 'mlockall*' 'peak*'")
    assert "SKIP" not in result.stdout


def test_producer_and_consumer_see_one_frame_at_two_addresses():
    rows = re.findall(r"^(\w+) +(.*?) +(0x\w+) +(\w+)$", guest.run("prodcons").stdout, re.MULTILINE)
    assert {(who, address) for who, _, address, _ in rows} == {
        ("producer", "0x40000000"), ("consumer", "0x50000000")}
    first, second = rows[0][3], rows[-1][3]
    assert first != second
    assert [(step, frame) for _, step, _, frame in rows] == [
        ("puts 1", first), ("takes 1", first), ("puts 2", first), ("takes 2", first),
        ("evicts the page", "none"),
        ("puts 3", second), ("takes 3", second), ("puts 4", second), ("takes 4", second)]
