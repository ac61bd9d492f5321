"""Programs larger than memory, on machines of all sizes, with QEMU as the witness of the I/O."""

import re

import pytest

from tests.harness import guest, paging

PAGE_SIZE = 4096
FRAMES = 128
HEADER_READS = 1  # The page that mkswap wrote is read at boot, and is no swap traffic.


def expect_counters_to_match_qemu(command, **options):
    """Compares whole runs: with few frames, even booting and reading /proc/vmstat may swap."""
    result, qemu = guest.run_and_ask_qemu(command, "swap", **options)
    ours = result.counters
    assert qemu["rd_bytes"] == (HEADER_READS + ours["swap_pages_read"]) * PAGE_SIZE
    assert qemu["wr_bytes"] == ours["swap_pages_written"] * PAGE_SIZE
    assert qemu["rd_operations"] + qemu["wr_operations"] == HEADER_READS + ours["swap_commands"]
    assert min(ours["swap_pages_read"], ours["swap_pages_written"]) > 2 * FRAMES
    return ours


@pytest.mark.sweep
def test_each_pattern_at_once_and_qemu_counts_the_same(policy):
    """With so short a tau, WSClock finds old dirty pages, and writes them in the background."""
    patterns = " | ".join(f"(vmbench {pattern} {2 * FRAMES} >&2; echo $? >> /tmp/statuses)"
                          for pattern in paging.PATTERNS)
    command = f"{patterns}; grep -c '^0$' /tmp/statuses | grep -q {len(paging.PATTERNS)}"
    ours = expect_counters_to_match_qemu(command, policy=policy, frames=FRAMES, boot="tau=1")
    assert (ours["background_writes"] > 0) == (policy == "wsclock")


def test_qemu_counts_the_same_when_booting_itself_swaps():
    """In 16 frames, init and the shell page before the command has begun."""
    assert guest.run("true", frames=16).counters["swap_pages_written"] > 0
    expect_counters_to_match_qemu("use_memory 2", frames=16)


def test_pio_moves_the_same_bytes():
    expect_counters_to_match_qemu("use_memory 2", frames=FRAMES, boot="ata=pio")


@pytest.mark.parametrize("boot, uses_dma", [("", True), ("ata=pio", False)])
def test_dma_is_used_unless_pio_is_forced(boot, uses_dma, tmp_path):
    log = tmp_path / "trace"
    trace = ["-trace", "ide_dma_cb", "-D", str(log)]
    guest.run("use_memory 1", frames=FRAMES, boot=boot, qemu_arguments=trace)
    assert ("DMA WRITE" in log.read_text()) == uses_dma


def test_others_run_while_one_waits_for_the_disk():
    """At 20 commands a second, the first process has most of a minute to go."""
    with guest.shell(frames=FRAMES * 4, iops=20) as shell:
        shell.run("ps; abi_paging --list > /dev/null; use_memory 6 &")
        while not re.search(r" D .* use_memory\n", shell.run("ps")):
            assert "running" in shell.run("jobs")


@pytest.mark.sweep
def test_ram_beyond_the_kernels_map_is_left_unused():
    result = guest.run("use_memory 16", memory=4096, check=False, quick=False)
    unused, mapped = map(int, re.search(
        r"memory: (\d+) MiB of RAM lie beyond the (\d+) MiB that the kernel can map",
        result.stderr).groups())
    assert unused + mapped == pytest.approx(4096, abs=1)
    assert result.counters["ram_pages"] == pytest.approx(mapped * 256, abs=256)
    assert result.counters["evictions"] == 0


def test_vmbench_cost_runs():
    assert len(re.findall(r"^vmbench: \w+ [1-9]\d*$", guest.run(
        "vmbench cost", memory=64, check=False).stdout, re.MULTILINE)) == 7
