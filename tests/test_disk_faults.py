"""Disks that fail, through QEMU's blkdebug, and disks that are not what the kernel expects."""

import random

import pytest

from tests.harness import guest, images, tap
from tools.runner import disks
from tools.runner.machine import PRIMARY_MASTER, SECONDARY_MASTER
from tools.runner.session import Session

SIZE, BAD_PAGE, LARGE = 16, 5, 200  # As in tests/guest/disk_faults.c.
SECONDARY_SLAVE = SECONDARY_MASTER + 1
SWAP_VERSION_OFFSET = 1024


def fault(kind, sector=-1, once=False):
    """A rule that fails each "read" or "write" of a sector, or by default of any."""
    return (f'[inject-error]\nevent = "{kind}_aio"\niotype = "{kind}"\nerrno = "5"\n'
            f'sector = "{sector}"\nonce = "{"on" if once else "off"}"\n')


def slot(number):
    return number * images.SECTORS_PER_PAGE


@pytest.mark.parametrize("boot", ["ata=dma", "ata=pio"])
def test_a_bad_sector_harms_only_its_own_page(tmp_path, boot):
    names = ["unreadable", "unwritable", "flaky", "program"]
    image = images.make(tmp_path, ["disk_faults"],
                        files=dict.fromkeys(names, images.pattern(images.FIRST, SIZE)))
    unreadable, unwritable, flaky, program = (images.sectors(image, f"/{name}") for name in names)
    root_faults = [fault("read", unreadable[BAD_PAGE] + 3), fault("read", program[0]),
                   fault("write", unwritable[BAD_PAGE]),
                   *(fault(kind, flaky[BAD_PAGE], once=True) for kind in ["read", "write"] * 2)]
    swap_faults = [fault("read", slot(5)), *(fault("write", slot(n)) for n in (30, 31, 60))]
    result = guest.suite("disk_faults 'sector_*'", disk=image, boot=boot,
                         root_faults="".join(root_faults), swap_faults="".join(swap_faults))

    assert result.counters["swap_slots_bad"] == 3
    assert "swap: slot 30 cannot be written and is retired" in result.stderr
    assert f"hdc: cannot read sector {slot(5)} in 3 tries" in result.stderr
    assert disks.read_file(image, "/flaky") == images.pattern(images.SECOND, SIZE)
    assert disks.read_file(image, "/unwritable") == b"".join(
        images.pattern(page + (images.FIRST if page == BAD_PAGE else images.SECOND))
        for page in range(SIZE))


@pytest.mark.parametrize("policy_name, boot", [("wsclock", ""), ("clock", "tuned=on")])
def test_paging_goes_on_over_scattered_bad_slots(policy_name, boot):
    bad = random.Random(1).sample(range(1, 400), 40)
    result = guest.run("vmbench sweep 512", frames=128, policy=policy_name, boot=boot,
                       swap_faults="".join(fault("write", slot(number)) for number in bad))
    assert result.counters["swap_slots_bad"] == len(bad)


def test_swap_that_takes_no_write_is_like_none():
    result = guest.suite("disk_faults 'swap_that_takes_*'", swap_faults=fault("write"))
    assert result.counters["swap_slots_bad"] == result.counters["swap_slots"]
    assert result.counters["swap_commands"] < 4000  # It gave up long before the last slot.


def test_unwritable_file_pages_cannot_fill_memory(tmp_path):
    image = images.make(tmp_path, ["disk_faults"],
                        files={"large": images.pattern(images.FIRST, LARGE)})
    faults = "".join(fault("write", sector) for sector in images.sectors(image, "/large"))
    result = guest.suite("disk_faults 'file_that_*'", disk=image, frames=64, root_faults=faults)
    assert result.stderr.count("/large: changes that cannot be written") == 1


def test_a_root_disk_that_takes_no_write_turns_read_only(tmp_path):
    image = images.make(tmp_path, ["ls"])
    before = image.read_bytes()
    result = guest.run("echo x >/tmp/x; ls /bin", disk=image, root_faults=fault("write"))
    assert result.stdout.split() == ["init", "ls", "sh"]
    assert "the disk is now read-only" in result.stderr
    assert image.read_bytes() == before


@pytest.mark.sweep
def test_a_drive_that_stops_answering_is_reset_and_then_given_up():
    """Throttling stalls the disk. The RTC, which bounds the wait, races while the CPU is halted."""
    machine = guest.machine(icount=True, qemu_arguments=["-S", "-rtc", "clock=vm"])
    with Session(machine, "disk_faults 'swap_that_hangs_*'") as session:
        session.qmp.throttle("swap", bps_wr=1)
        session.qmp.execute("cont")
        result = session.wait()
    tap.require_passed(result.stdout)
    assert result.stderr.count("hdc: a command has hung; resetting the drive") == 3
    assert "hdc: the drive is dead" in result.stderr and result.failure is None


@pytest.mark.parametrize("options, message", [
    (dict(root=None, swap=0), "no hard disk found (a CD drive does not count)"),
    (dict(root=None), "no ATA disk has an ext2 file system"),
    (dict(root_faults=fault("read")), "hda: cannot read sector"),
], ids=["a CD alone", "swap alone", "unreadable root"])
def test_without_a_root_disk_the_boot_is_refused(options, message):
    result = guest.attempt("true", **options)
    assert "refused" in result.failure and message in result.stderr


def test_q35_is_refused_by_name_and_its_disks_left_alone(tmp_path):
    image, swap = images.make(tmp_path), tmp_path / "swap.img"
    disks.make_swap(swap, 1)
    before = image.read_bytes(), swap.read_bytes()
    result = guest.attempt("true", disk=image, swap_image=swap, qemu_arguments=["-M", "q35"])
    assert "refused" in result.failure and "use -M pc" in result.stderr
    assert (image.read_bytes(), swap.read_bytes()) == before


@pytest.mark.parametrize("root_index, swap_index", [
    (SECONDARY_MASTER, PRIMARY_MASTER), (SECONDARY_SLAVE, SECONDARY_MASTER)])
def test_drives_may_come_in_any_order(tmp_path, root_index, swap_index):
    image = images.make(tmp_path, ["vmbench"])
    before = image.read_bytes()
    result = guest.run("vmbench sweep 256", disk=image, frames=64, root_index=root_index,
                       swap_index=swap_index)
    assert result.counters["swap_pages_read"] > 256
    assert image.read_bytes() == before


def noise(directory):
    image = directory / "noise.img"
    image.write_bytes(random.Random(1).randbytes(disks.MIB))
    return image


def swap_of_another_version(directory):
    image = directory / "swap.img"
    disks.make_swap(image, 1)
    with open(image, "r+b") as file:
        file.seek(SWAP_VERSION_OFFSET)
        file.write(b"\2")
    return image


@pytest.mark.parametrize("make_image, message", [
    (noise, "hdc: no swap signature; it is left untouched"),
    (images.make, "hdc: no swap signature; it is left untouched"),
    (swap_of_another_version, "hdc has a header that is damaged or not version 1"),
], ids=["noise", "ext2", "version"])
def test_a_disk_that_is_not_swap_is_never_written(tmp_path, make_image, message):
    image = make_image(tmp_path)
    before = image.read_bytes()
    result = guest.run("vmbench sweep 256; echo alive", swap_image=image, frames=128)
    assert message in result.stderr and "no swap disk" in result.stderr
    assert result.counters["oom_kills"] == 1 and result.stdout.endswith("alive\n")
    assert image.read_bytes() == before
