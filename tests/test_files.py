"""The root disk: what is written to it, when, and which disks are left alone."""

import re
import shutil

import pytest

from tests.harness import guest, images
from tests.harness.front_door import make
from tools.host import call
from tools.runner import disks
from tools.runner.session import Session


@pytest.mark.sweep
def test_file_calls_with_few_frames(policy):
    suites = ["abi_files", "abi_names", "abi_descriptors", "abi_proc"]
    guest.suite(" && ".join(f"leakcheck {name}" for name in suites), policy=policy, frames=64)


def test_each_dirty_page_is_written_once_and_clean_ones_never():
    guest.suite("file_writeback")


def test_a_run_that_only_reads_leaves_the_disk_as_it_was(tmp_path):
    image = images.make(tmp_path, ["cat", "ls", "sync"])
    before = image.read_bytes()
    result = guest.run("cat /bin/sh /bin/ls >/dev/null; ls /bin; sync", disk=image, frames=32)
    assert result.counters["evictions"] > 200
    assert image.read_bytes() == before


@pytest.mark.parametrize("block_size", [4096, 1024])
def test_a_full_disk_refuses_and_loses_nothing(tmp_path, block_size):
    image = images.make(tmp_path, ["disk_full"], f"-t ext2 -b {block_size}", mebibytes=4)
    guest.suite("disk_full", disk=image, frames=64)


def test_power_off_saves_what_is_dirty_and_deletes_what_is_unlinked(tmp_path):
    image = images.make(tmp_path, ["leave_dirty"])
    guest.run("leave_dirty", disk=image)
    assert disks.read_file(image, "/tmp/written") == images.pattern(images.FIRST, 20)
    assert disks.read_file(image, "/tmp/mapped") == images.pattern(images.SECOND, 20)
    assert re.search(r"Filesystem state: *clean", call("dumpe2fs", "-h", image))


def test_dirty_pages_reach_the_disk_by_themselves(tmp_path):
    """With ICOUNT=1, a sleep takes none of the host's time."""
    image = images.make(tmp_path, ["leave_dirty"])
    with Session(guest.machine(disk=image, icount=True), "leave_dirty wait") as session:
        session.expect("written by now")
    images.repair(image)
    assert disks.read_file(image, "/tmp/written") == images.pattern(images.FIRST, 20)
    assert disks.read_file(image, "/tmp/mapped") == images.pattern(images.SECOND, 20)


@pytest.mark.sweep(1)
@pytest.mark.parametrize("seconds, is_written", [(0, False), (1, True), (60, False)])
def test_the_time_between_syncs_is_a_boot_option(seconds, is_written):
    result = guest.run("echo x >/tmp/x; sleep 20; cat /proc/vmstat", boot=f"sync={seconds}",
                       icount=True)
    assert f"\nfile_pages_written {int(is_written)}\n" in result.stdout


def test_a_disk_of_ones_own_keeps_its_files(tmp_path):
    image = tmp_path / "my disk, mine.img"
    assert "`make disk` makes one" in make("run", DISK=image, CMD="true").stderr
    assert make("disk", DISK=image).returncode == 0
    first = make("run", DISK=image, CMD="mkdir /home; echo one >/home/a; mv /home/a /home/b")
    assert first.returncode == 0, first.stderr

    again = make("disk", DISK=image)
    assert again.returncode != 0 and "exists already" in again.stderr
    assert make("run", DISK=image, CMD="echo two >>/home/b; cat </home/b").stdout == "one\ntwo\n"
    assert disks.check(image) is None


@pytest.mark.parametrize("options, change, reason", [
    ("-t ext4", "", "not mounted: it has features that plain ext2 lacks"),
    ("-t ext3", "feature needs_recovery", "not mounted: its journal needs recovery"),
    ("-t ext2", "ssv inodes_per_group 0", "not mounted: its superblock is damaged"),
], ids=["ext4", "journal", "damaged"])
def test_a_disk_that_cannot_be_read_is_refused_untouched(tmp_path, options, change, reason):
    image = images.make(tmp_path, options=options)
    call("debugfs", "-w", "-R", change, image)
    before = image.read_bytes()
    result = guest.attempt("echo x >/tmp/x", disk=image, fsck=False)
    assert "refused" in result.failure and reason in result.stderr
    assert image.read_bytes() == before


@pytest.mark.parametrize("options, change, reason", [
    ("-t ext2 -O metadata_csum", "", "it has features that plain ext2 cannot keep up to date"),
    ("-t ext2", "dirty", "it was not cleanly unmounted"),
], ids=["checksums", "unclean"])
def test_a_disk_that_cannot_be_written_is_read_untouched(tmp_path, options, change, reason):
    image = images.make(tmp_path, ["cat", "rm"], options, files={"note": b"kept\n"})
    call("debugfs", "-w", "-R", change, image)
    before = image.read_bytes()
    command = "cat >/note; cat >/new; rm /note; cat /note"
    with Session(guest.machine(root=image), command) as session:
        result = session.wait()
        assert session.workspace.root_image.read_bytes() == before
    assert result.stdout == "kept\n"
    assert f"mounted read-only: {reason}" in result.stderr
    assert result.stderr.count("Read-only file system") == 3


def test_the_runner_repairs_a_disk_that_was_left_unclean(tmp_path):
    image = images.make(tmp_path, ["cat"], files={"note": b"kept\n"})
    call("debugfs", "-w", "-R", "dirty", image)
    result = guest.run("cat /note >/copy", disk=image)
    assert "read-only" not in result.stderr
    assert disks.read_file(image, "/copy") == b"kept\n"


def kill_while_writing(directory, rounds, **options):
    """Returns the repaired disk, on which everything confirmed has been found."""
    image = directory / "killed.img"
    root = images.make(directory, ["keep_writing", "echo"])
    with Session(guest.machine(root=root, frames=64, **options), "keep_writing") as session:
        session.expect(f"confirmed {rounds}\n")
        session.qemu.kill()
        confirmed = session.wait().stdout.count("\n")
        shutil.copy(session.workspace.root_image, image)

    images.repair(image)
    assert disks.check(image) is None
    expected = images.pattern(0, confirmed)
    for name in ("log", "mapped", "direct"):
        assert disks.read_file(image, f"/tmp/{name}").startswith(expected), name
    assert disks.read_file(image, "/tmp/latest") in map(images.pattern, (confirmed - 1, confirmed))
    return image


@pytest.mark.sweep(3)
@pytest.mark.parametrize("rounds, boot", [(3, ""), (10, "ata=pio"), (20, "tuned=on")])
def test_what_was_confirmed_survives_killing_qemu(tmp_path, rounds, boot):
    image = kill_while_writing(tmp_path, rounds, boot=boot)
    if not boot:
        guest.run("echo again >/tmp/log", disk=image)
