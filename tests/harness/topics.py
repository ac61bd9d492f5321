"""Runs the commands of a topic of docs/topics.md, as they are printed there."""

import re
import shlex

from tests.harness import debugger, front_door
from tools.host import PROJECT


def of_the_manual():
    """The commands of each topic."""
    page = (PROJECT / "docs/topics.md").read_text()
    return {topic: re.findall(r"`(.*?)`", line)
            for topic, line in re.findall(r"^\*\*(.*?)\.\*\* Try (.*)", page, re.MULTILINE)}


def outputs(commands):
    """What each prints. A bare NAME=value repeats the command before it, with that variable."""
    if commands[0].startswith("(gdb) "):
        lines = [command.removeprefix("(gdb) ") for command in commands]
        return debugger.session(lines, CMD="tour", FRAMES=32)[1:]
    printed, words = [], []
    for command in commands:
        if command.startswith("$ "):
            words = ["run", f"CMD={command[2:]}"]
        elif command.startswith("make "):
            words = shlex.split(command)[1:]
        else:
            words += shlex.split(command)
        done = front_door.make(*words, QUICK=1)
        assert done.returncode == 0 and "warning" not in done.stderr, done.stdout + done.stderr
        printed.append(done.stdout + done.stderr)
    return printed
