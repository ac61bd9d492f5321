"""`make test-manual`: where the manual shows a command and its output, the command prints that.

Counts of a real program are those of Debian 12's compiler and C library.
"""

import re
import shlex
import subprocess

import pytest

from tests.harness import front_door
from tools.host import PROJECT


def examples():
    """Each is the guest's machine, and a list of commands with the lines shown under each."""
    for page in sorted(PROJECT.glob("docs/*.md")):
        blocks = re.findall(r"(?ms)^```\n(?:make qemu ([^\n]*)\n)?(\$ .*?)^```", page.read_text())
        for number, (machine, block) in enumerate(blocks, 1):
            steps = [step.splitlines() for step in re.split(r"(?m)^\$ ", block)[1:]]
            if any(len(step) > 1 for step in steps):
                yield pytest.param(machine.split(), steps, id=f"{page.stem}-{number}")


def words(line, in_guest):
    """The guest's examples show frames and addresses, which differ from one run to the next."""
    return (re.sub(r"0x\w+|\d+", "N", line) if in_guest else line).split()


def run(command, machine, directory):
    if command.startswith("printf "):
        return subprocess.run(command, shell=True, cwd=directory, check=True).stdout or ""
    if command.startswith("make "):
        arguments = [re.sub(r"=(\w+\.txt)$", rf"={directory}/\1", word)
                     for word in shlex.split(command)[1:]]
        done = front_door.make(*arguments)
    else:
        done = front_door.make("run", *machine, CMD=command)
    assert done.returncode == 0, done.stderr
    return done.stderr + done.stdout


@pytest.mark.parametrize("machine, steps", examples())
def test_an_example_prints_what_it_shows(machine, steps, tmp_path):
    for command, *shown in steps:
        if command.startswith("cat "):
            (tmp_path / command.split()[1]).write_text("\n".join(shown))
            continue
        in_guest, printed = not command.startswith("make "), run(command, machine, tmp_path)
        rest = (words(line, in_guest) for line in printed.splitlines())
        for line in shown:
            assert line in ("", "...") or words(line, in_guest) in rest, f"{line}\nin\n{printed}"
