"""From a student's files to their marks, and the forms in which marks are written."""

from __future__ import annotations

import json
import re
import tempfile
import textwrap
from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Sequence
from xml.etree import ElementTree

from tools.course.labs import c_text
from tools.course.labs.attempt import NOT_TRIED, Failure, attempts
from tools.course.labs.boot import Kernel
from tools.course.labs.kit import BadWork, Kit, Texts
from tools.course.labs.plan import Plan, Step

RESULTS_VERSION = 1
WIDTH = 100
LABEL_WIDTH = 14
NO_BUILD = "The lab does not build: "


@dataclass
class Mark:
    number: int
    step: Step
    complaint: str  # Empty if it passed.

    @property
    def points(self) -> int:
        return 0 if self.complaint else self.step.points

    def __str__(self) -> str:
        return (f"{self.number:2}. {self.step.title} ".ljust(WIDTH - 26, ".")
                + f" {'FAILED' if self.complaint else 'ok':6} {self.points:2}/{self.step.points}\n"
                + self.complaint)


def failures(marks: Sequence[Mark]) -> int:
    return sum(bool(mark.complaint) for mark in marks)


def score(marks: Sequence[Mark]) -> int:
    return sum(mark.points for mark in marks)


def summary(marks: Sequence[Mark]) -> str:
    return (f"\nScore: {score(marks)} of {sum(mark.step.points for mark in marks)}\n"
            f"{len(marks) - failures(marks)} passed, {failures(marks)} failed\n")


def _in_words(plan: Plan, number: int, failure: Failure) -> str:
    def field(label: str, text: str) -> str:
        return textwrap.fill(re.sub(r"[\0-\x1f\x7f]", "?", text), WIDTH, break_on_hyphens=False,
                             initial_indent=f"    {label}:".ljust(LABEL_WIDTH),
                             subsequent_indent=" " * LABEL_WIDTH) + "\n"

    if failure is NOT_TRIED:
        return "    This step is tried only when the long strings are right.\n"
    if unwritten := re.search(r"(\w+\(\)) is yours to write", failure.seen):
        return f"    This step needs {unwritten[1]}, which is still to be written.\n"
    start = (f"make debug POLICY={plan.policy} CMD='{failure.command}'" if failure.command
             else f"make debug-step STEP={number}")
    lines = [start, *(f"(gdb) {line}" for line in failure.gdb.split("; "))]
    explained = failure.command.replace("refs", "refs --explain", 1)
    watch = "    watch:".ljust(LABEL_WIDTH) + f"make run POLICY={plan.policy} CMD='{explained}'\n"
    return (field("expected", failure.expected) + field("seen", failure.seen)
            + (field("think", failure.hint) if failure.hint else "")
            + (watch if failure.command else "")
            + "    look:".ljust(LABEL_WIDTH) + f"\n{' ' * LABEL_WIDTH}".join(lines) + "\n")


def nothing_earned(plan: Plan, steps: Sequence[Step], reason: str) -> list[Mark]:
    return [Mark(plan.steps.index(step) + 1, step, f"{reason}\n") for step in steps]


def mark_work(plan: Plan, kit: Kit, work: Texts, steps: Sequence[Step],
              patience: float = 1) -> Iterator[Mark]:
    """Raises BadWork, before any mark, if it does not build."""
    with tempfile.TemporaryDirectory(prefix="faultline-lab-") as desk:
        try:
            kit.link(plan, work, Path(desk))
        except BadWork as error:
            raise BadWork(NO_BUILD + str(error).replace(f"{desk}/", "")) from None
        first_failed = 0
        for step, failure in zip(steps, attempts(Kernel(plan, kit, Path(desk), patience), steps)):
            number = plan.steps.index(step) + 1
            if failure and first_failed and step.cases:
                failure.hint = (f"Step {first_failed} failed too, and may be the cause: mend that "
                                f"first. {failure.hint}")
            first_failed = first_failed or number * bool(failure)
            yield Mark(number, step, _in_words(plan, number, failure) if failure else "")


def remarks(plan: Plan, kit: Kit, work: Texts) -> list[str]:
    return [f"{path}: your changes to {name}() are left out, since it is not yours to write"
            for path, names in plan.functions.items() if names
            for name in c_text.ignored_changes(kit.given(path), work[path], names)]


def write_gradescope(file: Path, marks: Sequence[Mark], output: str = "") -> None:
    file.write_text(json.dumps({
        "score": score(marks), "extra_data": {"version": RESULTS_VERSION},
        **({"output": output, "output_format": "text"} if output else {}),
        "tests": [{"number": str(mark.number), "name": mark.step.title, "score": mark.points,
                   "max_score": mark.step.points, "output": mark.complaint, "output_format": "text",
                   "status": "failed" if mark.complaint else "passed"} for mark in marks]},
        indent=1) + "\n")


def write_junit(file: Path, marks: Sequence[Mark]) -> None:
    suites = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(suites, "testsuite", name="lab", tests=str(len(marks)),
                                   errors="0", failures=str(failures(marks)))
    for mark in marks:
        case = ElementTree.SubElement(suite, "testcase", classname="lab", name=mark.step.title)
        if mark.complaint:  # XML cannot hold control characters, and a broken kernel prints any.
            ElementTree.SubElement(case, "failure").text = re.sub(r"[^\n -~]", "?", mark.complaint)
    ElementTree.ElementTree(suites).write(file, encoding="utf-8", xml_declaration=True)
