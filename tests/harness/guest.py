"""Boots for tests. Keyword arguments are the fields of tools.runner.machine.Machine.

Every boot has the test programs on its disk and the invariant checker on. If it powers off in
good order, a root disk that it wrote must pass e2fsck.
It skips GRUB and has no screen, unless quick=False.
"""

import shlex
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.harness import tap
from tools import build
from tools.runner import disks, settings
from tools.runner.machine import Machine
from tools.runner.result import Outcome
from tools.runner.session import Session

PROMPT = r"\$ \Z"

common_options = ""  # Boot options for every machine. tests/conftest.py sets them.

_spares = tempfile.TemporaryDirectory(prefix="faultline-spare-")


def machine(boot="", check=True, **options):
    """Builds what the machine needs. `make test DEBUG=1` tests the debug kernel."""
    defaults = {"root": build.TEST_DISK, "quick": True, "debug": settings.switch("DEBUG"),
                "timeout": settings.number("TIMEOUT", 1) or Machine.timeout}
    if "root" not in options:  # Copying it would be a fifth of a short boot.
        defaults["spare_root"] = Path(_spares.name, "root.img")
    result = Machine(**{**defaults, **options},
                     boot=f"{common_options} {'check=on' if check else ''} {boot}")
    build.make(*(file for file in (result.boot_iso(), result.root)
                 if file and file.is_relative_to(build.BUILD)))
    return result


def attempt(command, fsck=True, **options):
    """Runs a command line and returns the Result, however the run ends."""
    with Session(machine(**options), command) as session:
        return _finish(session, fsck)


def run(command, status=0, **options):
    """Runs a command line that must end with `status`."""
    __tracebackhide__ = True
    result = attempt(command, **options)
    _require_status(result, command, status)
    return result


def suite(command, **options):
    """Runs a program that prints TAP, every case of which must pass."""
    __tracebackhide__ = True
    result = attempt(command, **options)
    if result.outcome is Outcome.EXITED:
        tap.require_passed(result.stdout)
    _require_status(result, command, 0)
    return result


def run_and_ask_qemu(command, drive, **options):
    """Returns the Result and QEMU's statistics of a drive. Both cover power-on to power-off."""
    __tracebackhide__ = True
    with Session(machine(**options, lingers=True, qemu_arguments=["-S"]), command) as session:
        session.qmp.execute("cont")  # Only now, so that we are listening when it ends.
        session.qmp.wait_for("SHUTDOWN")
        statistics = session.qmp.block_statistics(drive)
        session.qemu.terminate()
        result = _finish(session, fsck=True)
    _require_status(result, command, 0)
    return result, statistics


class Shell(Session):
    """A machine at its prompt. `banner` is what came before the first one."""

    def run(self, line):
        """Types a line and returns what is printed between it and the next prompt."""
        self.send(line + "\n")
        self.expect("\n")  # The echo of the line.
        return self.until_prompt()

    def until_prompt(self):
        match = self.expect(PROMPT)
        return match.string[:match.start()]

    def power_off(self, fsck=True):
        self.send("poweroff\n")
        return _finish(self, fsck)


@contextmanager
def shell(**options):
    with Shell(machine(**options)) as session:
        session.banner = session.until_prompt()
        yield session


def _finish(session, fsck):
    result = session.wait()
    print(result.stderr, end="", file=sys.stderr)  # pytest shows it if the test fails.
    if fsck and session.workspace.root_was_written() and result.outcome is Outcome.EXITED:
        damage = disks.check(session.workspace.root_image)
        assert not damage, f"the run left its root disk damaged:\n{damage}"
    return result


def _require_status(result, command, status):
    __tracebackhide__ = True
    if result.outcome is not Outcome.EXITED or result.status != status:
        raise AssertionError(f"{shlex.quote(command)} should end with status {status}, but "
                             f"{result.failure or 'it succeeded'}; it wrote:\n"
                             f"{result.stdout}{result.stderr}")
