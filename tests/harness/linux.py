"""Runs a command line on Debian's Linux for i686, with the disks that Faultline would have had.

That kernel has no PAE, so its page tables are like ours. Mitigations, clearing on allocation and
huge pages are off. It has no NUMA, so a machine with nodes gets the kernel for amd64, which runs
the same programs. As a program, this is `make run-linux`.
"""

import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from tools import build
from tools.host import ToolError, call, run_main
from tools.runner import debian, session, settings
from tools.runner.machine import escape
from tools.runner.result import Outcome, parse_report
from tools.runner.run import command_line, finish

MEMORY = 256  # MiB. Linux needs it for itself; `frames` is what limits the command.
PAGE_SIZE = 4096
MODULES = ["ata_piix", "sd_mod", "crc32c_generic", "ext4"]
KERNEL_OPTIONS = ("console=ttyS1 quiet panic=-1 mitigations=off init_on_alloc=0 "
                  "transparent_hugepage=never hugepages=4 cryptomgr.notests")


def _fetch(package, architecture):
    def download(apt):
        images = apt.dependencies(package)
        if not images:
            raise ToolError(f"this system's apt sources have no {package}; Debian 12's do")
        apt.download(images[0], "busybox-static")

    return debian.fetch("linux", download, architecture)


def _module_files(tree):
    """The modules that reach the disks, with those they need, in the order of loading."""
    modules = debian.find(tree, "lib/modules/*")
    base = modules.parents[2]
    if not (modules / "modules.dep.bin").exists():
        call("depmod", "-b", base, modules.name)
    listing = call("modprobe", "-d", base, "-S", modules.name, "--show-depends", "-a", *MODULES)
    return list(dict.fromkeys(line.removeprefix("insmod ").strip()
                              for line in listing.splitlines() if line.startswith("insmod ")))


def _make_initrd(tree, directory, machine, command):
    root = directory / "initrd-tree"
    (root / "modules").mkdir(parents=True)
    for order, module in enumerate(_module_files(tree)):
        shutil.copy(module, root / "modules" / f"{order:02}-{Path(module).name}")
    shutil.copy(debian.find(tree, "bin/busybox"), root)
    shutil.copy(Path(__file__).with_name("linux-init.sh"), root / "init")
    (root / "command").write_text(command, errors="surrogateescape")
    (root / "limit").write_text(str(machine.frames * PAGE_SIZE) if machine.frames else "max")
    names = "".join(f"{path.relative_to(root)}\n" for path in sorted(root.rglob("*")))
    call("cpio", "--quiet", "-o", "-H", "newc", "-O", directory / "initrd", stdin=names, cwd=root)
    return directory / "initrd"


def run(machine, command, stdout=None, stderr=None):
    """Like tools.session.run, but `boot` is for Linux. It counts swap traffic and milliseconds."""
    if machine.nodes > 1:
        tree = _fetch("linux-image-amd64", "amd64")
        machine = replace(machine, emulator="qemu-system-x86_64")
    else:
        tree = _fetch("linux-image-686", "i386")
    with tempfile.TemporaryDirectory(prefix="faultline-") as name:
        report = Path(name) / "report"
        report.touch()
        arguments = [
            "-kernel", str(debian.find(tree, "boot/vmlinuz-*")),
            "-initrd", str(_make_initrd(tree, Path(name), machine, command)),
            "-append", f"{KERNEL_OPTIONS} swap={machine.swap} {machine.boot}",
            "-chardev", f"file,id=com3,path={escape(report)}",
            "-device", "isa-serial,index=2,chardev=com3", *machine.qemu_arguments]
        linux = replace(machine, cd=False, memory=max(MEMORY, machine.memory),
                        qemu_arguments=arguments)
        result = session.run(linux, command, stdout, stderr)
        told = parse_report(report.read_text())
    if result.outcome is not Outcome.STOPPED:
        return result
    return replace(result, outcome=told.outcome, status=told.status, counters=told.counters)


def main():
    line, statistics = command_line(), settings.output_path("STATS")
    machine = replace(settings.machine(), root=build.TEST_DISK)
    finish(run(machine, line, sys.stdout.buffer, sys.stderr.buffer), statistics)


if __name__ == "__main__":
    run_main(main)
