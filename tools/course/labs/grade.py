"""`make grade` and `make debug-step`, in a student's copy."""

from __future__ import annotations

import json
import re
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from tools import build
from tools.course.labs import attempt, plan
from tools.course.labs.plan import Plan, Step
from tools.debugger import launch
from tools.host import PROJECT, ToolError, run_action
from tools.runner import settings

STEP_SECONDS = 10  # A step takes under one.
REAL_PROGRAMS_FACTOR = 4
RESULTS_VERSION = 1
WIDTH = 100
LABEL_WIDTH = 14


@dataclass
class Mark:
    number: int
    step: Step
    complaint: str  # Empty if it passed.

    @property
    def points(self) -> int:
        return 0 if self.complaint else self.step.points


def failures(marks: list[Mark]) -> int:
    return sum(bool(mark.complaint) for mark in marks)


def chosen_steps(lab: Plan) -> list[tuple[int, Step]]:
    number, pattern = settings.number("STEP", 1, len(lab.steps)), settings.text("T")
    chosen = [(index, step) for index, step in enumerate(lab.steps, 1)
              if number in (None, index) and pattern in step.name + step.title]
    if not chosen:
        raise ToolError(f"T={pattern}: no step has that in its title")
    return chosen


def build_for(lab: Plan) -> None:
    machine = attempt.machine_for(lab, lab.steps[0], None)
    build.make(machine.boot_iso(), build.ROOT_DISK, *machine.files)


def in_words(lab: Plan, number: int, failure: attempt.Failure) -> str:
    def field(label: str, text: str) -> str:
        return textwrap.fill(text, WIDTH, initial_indent=f"    {label}:".ljust(LABEL_WIDTH),
                             subsequent_indent=" " * LABEL_WIDTH, break_on_hyphens=False) + "\n"

    if unwritten := re.search(r"(\w+\(\)) is yours to write", failure.seen):
        return f"    This step needs {unwritten[1]}, which is still to be written.\n"
    start = (f"make debug POLICY={lab.policy} CMD='{failure.command}'" if failure.command
             else f"make debug-step STEP={number}")
    lines = [start, *(f"(gdb) {line}" for line in failure.gdb.split("; "))]
    return (field("expected", failure.expected) + field("seen", failure.seen)
            + (field("think", failure.hint) if failure.hint else "")
            + "    look:".ljust(LABEL_WIDTH) + f"\n{' ' * LABEL_WIDTH}".join(lines) + "\n")


def take(lab: Plan, number: int, step: Step) -> Mark:
    print(f"{number:2}. {step.title} ".ljust(WIDTH - 26, "."), end=" ", flush=True)
    seconds = settings.number("TIMEOUT", 0)
    if seconds is None:
        seconds = STEP_SECONDS * (REAL_PROGRAMS_FACTOR if step.command else 1)
    failure = attempt.attempt(lab, step, seconds or None)
    mark = Mark(number, step, in_words(lab, number, failure) if failure else "")
    print(f"{'FAILED' if failure else 'ok':6} {mark.points:2}/{step.points}\n{mark.complaint}",
          end="", flush=True)
    return mark


def write_gradescope(file: Path, marks: list[Mark]) -> None:
    file.write_text(json.dumps({
        "score": sum(mark.points for mark in marks), "extra_data": {"version": RESULTS_VERSION},
        "tests": [{"number": str(mark.number), "name": mark.step.title, "score": mark.points,
                   "max_score": mark.step.points, "output": mark.complaint, "output_format": "text",
                   "status": "failed" if mark.complaint else "passed"} for mark in marks]},
        indent=1) + "\n")


def write_junit(file: Path, marks: list[Mark]) -> None:
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", name="lab", tests=str(len(marks)),
                                   errors="0", failures=str(failures(marks)))
    for mark in marks:
        case = ElementTree.SubElement(suite, "testcase", classname="lab", name=mark.step.title)
        if mark.complaint:  # XML cannot hold control characters, and a broken kernel prints any.
            ElementTree.SubElement(case, "failure").text = re.sub(r"[^\n -~]", "?", mark.complaint)
    ElementTree.ElementTree(suites).write(file, encoding="utf-8", xml_declaration=True)


def grade() -> None:
    lab = plan.read(PROJECT)
    steps = chosen_steps(lab)
    writers = {"RESULTS": write_gradescope, "JUNIT": write_junit}
    reports = [(file, write) for name, write in writers.items()
               if (file := settings.output_path(name))]
    for file, _ in reports:
        file.write_text("")  # An earlier run's marks must not pass for this run's.
    print("Building. The first time, this takes about half a minute.", file=sys.stderr, flush=True)
    try:
        build_for(lab)
    except ToolError as error:
        print(f"The lab does not build: {error}")
        marks = [Mark(number, step, f"The lab does not build: {error}\n") for number, step in steps]
    else:
        marks = [take(lab, number, step) for number, step in steps]
    for file, write in reports:
        write(file, marks)
    failed = failures(marks)
    print(f"\nScore: {sum(mark.points for mark in marks)} of "
          f"{sum(mark.step.points for mark in marks)}")
    print(f"{len(marks) - failed} passed, {failed} failed")
    if failed:
        sys.exit(1)


def debug() -> None:
    lab = plan.read(PROJECT)
    number = settings.number("STEP", 1, len(lab.steps))
    if number is None:
        raise ToolError("STEP is empty: try make debug-step STEP=1")
    build_for(lab)
    step = lab.steps[number - 1]
    launch.debug(attempt.machine_for(lab, step, settings.number("TIMEOUT", 0) or None),
                 attempt.command_of(step))


if __name__ == "__main__":
    run_action(__doc__, {"grade": grade, "debug": debug})
