"""O_DIRECT and the I/O interlock. What it has in common with Linux's is in abi_direct_io."""

import re

import pytest

from tests.harness import debugger, guest, images
from tests.test_disk_faults import BAD_PAGE, SIZE, fault


@pytest.mark.sweep
def test_direct_io_with_few_frames(policy):
    result = guest.suite("leakcheck abi_direct_io", policy=policy, frames=48)
    assert result.counters["oom_kills"] == 0 and result.counters["direct_pages_read"] > 256


@pytest.mark.sweep()
@pytest.mark.parametrize("boot", ["tuned=on", "ata=pio", "alloc=equal"])
def test_on_small_blocks_that_held_rubbish(tmp_path, boot):
    image = images.make(tmp_path, ["abi_direct_io"], "-t ext2 -b 1024")
    guest.suite("abi_direct_io", disk=image, frames=128, boot=boot)


@pytest.mark.sweep()
def test_pins_make_others_wait_and_never_kill_them():
    result = guest.suite("abi_direct_io 'transfers_survive_*'", frames=8)
    assert result.counters["oom_kills"] == 0


def test_on_a_disk_that_fails_or_fills(tmp_path):
    image = images.make(tmp_path, ["direct_io_failures"], mebibytes=4,
                        files={"bad": images.pattern(images.FIRST, SIZE)})
    sector = images.sectors(image, "/bad")[BAD_PAGE]
    guest.suite("direct_io_failures 'bad_*' 'failed_*'", root=image,
                root_faults=fault("read", sector) + fault("write", sector))
    guest.suite("direct_io_failures 'full_*'", root=image)


def demo(**options):
    rows = re.findall(r"^with.*? ((?: +\d+){4})$", guest.run("owncache", **options).stdout, re.M)
    return [list(map(int, row.split())) for row in rows]


@pytest.mark.sweep()
def test_the_demo_pays_twice_without_direct_io():
    assert demo() == [[256, 0, 256, 0], [256, 256, 512, 0]]
    direct, plain = demo(frames=400)
    assert direct == [256, 0, 256, 0] and plain[3] > 0


@pytest.mark.sweep()
def test_gdb_shows_the_frames_that_the_disk_is_using():
    debugger.expect([
        ("break io_pins_release", "Breakpoint"), ("continue", ""),
        ("vm frames", r"pinned for I/O.* in pid \d"), ("vm check", "All is consistent"),
        ("finish", ""), ("vm frames all", r"\A(?!.*for I/O)"),
    ], CMD="owncache 1")
