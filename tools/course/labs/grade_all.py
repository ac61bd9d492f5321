"""`make grade-all`: marks a class, with the lecturer's own steps and data."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from tools.course.labs import catalogue, edition, kit, marks, rules, submissions
from tools.course.labs.boot import STUCK
from tools.course.labs.kit import BadWork, Kit
from tools.course.labs.marks import Mark
from tools.course.labs.plan import Plan
from tools.host import PROJECT, ToolError, run_main
from tools.runner import jobs, settings

MARKED = kit.KITS / "marked"  # Earlier results, by a digest of all that they depend on.
FORMULA_STARTS = tuple("=+-@\t\r")
LONGEST_NOTE = 300
SIGNS = {"hangs": f"{STUCK}|panicked: no progress", "unwritten": "still to be written"}


@dataclass
class Student:
    name: str
    entry: Path | None
    variant: str | None  # None if SEEDS has no row for them.
    earned: list[Mark] | None = None  # None if they could not be marked.
    refusal: str = ""  # Why nothing ran.
    notes: list[str] = field(default_factory=list)
    digest: str = ""  # Of their work, if it earns anything: blanks are all alike.
    was_marked: bool = False


def chosen_seeds(lab: str) -> dict[str, str]:
    file = settings.path("SEEDS")
    if file and (lab != "policy" or settings.was_typed("SEED") or settings.was_typed("RULE")):
        raise ToolError("SEEDS is for LAB=policy, in place of SEED or RULE")
    seeds = submissions.read_seeds(file) if file else {}
    if file and not seeds:
        raise ToolError(f"SEEDS={file} names nobody")
    for variant in seeds.values():
        rules.rule_for(variant)
    return seeds


def class_in(folder: Path, variant: str, seeds: dict[str, str], ours: list[Path]) -> list[Student]:
    entries = sorted(entry for entry in folder.iterdir() if not entry.name.startswith(".")
                     and entry.name != "__MACOSX" and entry.resolve() not in ours)
    if not entries:
        raise ToolError(f"SUBMISSIONS={folder} is empty")
    counts = Counter(submissions.name_of(entry).casefold() for entry in entries)
    known = {name.casefold(): variant for name, variant in seeds.items()}
    students = [Student(name if counts[name.casefold()] == 1 else entry.name, entry,
                        known.get(name.casefold()) if seeds else variant)
                for entry in entries for name in [submissions.name_of(entry)]]
    return students + [Student(name, None, seeds[name]) for name in seeds
                       if name.casefold() not in counts]


def write_whole(file: Path, text: str) -> None:
    with tempfile.TemporaryDirectory(dir=file.parent, prefix=".") as folder:
        Path(folder, "new").write_bytes(text.encode(errors="replace"))
        os.replace(Path(folder, "new"), file)


@dataclass
class Marker:
    lab: str
    kit: Kit
    tools: str  # A digest of the grader and of the guest's programs.

    def _complaints(self, student: Student, plan: Plan, work: dict[str, str]) -> list[str]:
        kept = MARKED / kit.digest(self.tools, self.kit.folder.name, plan.to_json(), work)
        student.was_marked = kept.exists()
        if not student.was_marked:
            earned = marks.mark_work(plan, self.kit, work, plan.steps)
            write_whole(kept, json.dumps([mark.complaint for mark in earned]))
        return list(json.loads(kept.read_text()))

    def mark(self, student: Student) -> Student:
        if student.variant is None:
            student.refusal = "not marked: SEEDS has no row of this name"
            return student
        plan = catalogue.plan_for(self.lab, student.variant, catalogue.lecturers_data())
        try:
            if not student.entry:
                raise BadWork("nothing was handed in")
            work, variant = submissions.read(student.entry, plan.files)
            if variant and variant != plan.variant:
                student.notes.append(f"written for {variant}, and marked by {plan.variant}")
            if all(text == self.kit.given(path) for path, text in work.items()):
                student.notes.append("still as it was handed out")
            student.notes += marks.remarks(plan, self.kit, work)
            student.earned = [Mark(number, step, complaint) for number, (step, complaint) in
                              enumerate(zip(plan.steps, self._complaints(student, plan, work)), 1)]
            student.digest = kit.digest(work) if marks.score(student.earned) else ""
            for note, sign in SIGNS.items():
                if failed := [str(mark.number) for mark in student.earned
                              if re.search(sign, mark.complaint)]:
                    student.notes.append(f"{note} in step {', '.join(failed)}")
        except BadWork as error:
            student.refusal = str(error)
            student.earned = marks.nothing_earned(plan, plan.steps, student.refusal)
        except ToolError as error:
            student.refusal = f"not marked: {error}"
        return student


def feedback(lab: str, student: Student) -> str:
    text = f"Lab {lab}: {student.name}\n" + "".join(f"Note: {note}\n" for note in student.notes)
    text += f"\n{student.refusal}\n" if student.refusal else \
        "\nThese steps ran with other data than those of your copy.\n\n" + "".join(
            map(str, student.earned or ()))
    return text + (marks.summary(student.earned) if student.earned else "")


def as_cell(text: str) -> str:
    """A spreadsheet would run it as a formula."""
    return f"'{text}" if text.lstrip(" ").startswith(FORMULA_STARTS) else text


def sheet(plan: Plan, students: list[Student]) -> str:
    rows = [["name", "points", *(f"{number} {step.name}"
                                 for number, step in enumerate(plan.steps, 1)), "note"]]
    for student in students:
        twins = [other.name for other in students
                 if other is not student and student.digest and other.digest == student.digest]
        notes = [" ".join(student.refusal.split())[:LONGEST_NOTE], *student.notes,
                 f"the same files as {', '.join(twins)}"[:LONGEST_NOTE] * bool(twins)]
        points = [""] * (1 + len(plan.steps))
        if student.earned:
            points = [str(marks.score(student.earned)), *(str(m.points) for m in student.earned)]
        rows.append([as_cell(student.name), *points,
                     as_cell("; ".join(filter(None, notes)))])
    csv.writer(text := io.StringIO()).writerows(rows)
    return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()  # Or Excel misreads UTF-8.


def main() -> None:
    lab, folder = catalogue.chosen_lab(), settings.path("SUBMISSIONS")
    if not folder or not folder.is_dir():
        raise ToolError(f"SUBMISSIONS={folder or ''}: expected a folder, with a folder or an "
                        "archive for each student")
    file = settings.output_path("CSV") or Path("marks.csv")
    pages = file.with_name(f"{file.stem}-feedback")
    variant, seeds = catalogue.chosen_variant(lab), chosen_seeds(lab)
    if file.resolve() == Path(settings.text("SEEDS")).resolve():
        raise ToolError(f"CSV={file} would replace SEEDS")
    students = class_in(folder, variant, seeds, [path.resolve() for path in (
        file, pages, Path(settings.text("SEEDS")))])
    print("Building. The first time, this takes about half a minute.", file=sys.stderr, flush=True)
    plan = catalogue.plan_for(lab, variant, catalogue.lecturers_data())
    marker = Marker(lab, kit.prepare(plan, edition.kernel_for(lab)), kit.digest(
        kit.read_sources("user"), [tool.read_text() for part in ("course/labs", "runner")
                                   for tool in sorted((PROJECT / "tools" / part).glob("*.py"))]))
    for each in (MARKED, pages):
        each.mkdir(exist_ok=True)
    with jobs.side_by_side(marker.mark, students) as marked:
        for count, student in enumerate(marked, 1):
            write_whole(pages / f"{student.name.replace('/', '_')}.txt", feedback(lab, student))
            remark = "marked before" if student.was_marked else student.refusal.partition("\n")[0]
            print(f"[{count}/{len(students)}] {student.name!r}: "
                  + (f"{marks.score(student.earned)}" if student.earned else "no mark")
                  + f" ({remark})" * bool(remark), file=sys.stderr, flush=True)
    write_whole(file, sheet(plan, students))
    print(f"Wrote {file}, and a page for each student in {pages}/")
    if unmarked := [student.name for student in students if not student.earned]:
        raise ToolError(f"{len(unmarked)} have no mark, such as {unmarked[0]}. {file} says why")


if __name__ == "__main__":
    run_main(main)
