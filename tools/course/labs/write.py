"""`make lab`: a student's copy of the project, with some functions left to write."""

from __future__ import annotations

import os
import re
import tempfile
import textwrap
from pathlib import Path
from typing import Collection

from tools.course.labs import catalogue, edition, kit, rules
from tools.course.labs.plan import PLAN_FILE, Plan
from tools.host import ToolError, run_main
from tools.runner import settings
from tools.sources import source_files

HANDOUT_WIDTH = 100
SIGNPOST = "> **This is a lab.** Read [LAB.md](LAB.md), and check your work with `make grade`.\n\n"


def handout(plan: Plan) -> str:
    steps = "".join(f"| {number} | {step.points} | {step.title[0].upper()}{step.title[1:]}. |\n"
                    for number, step in enumerate(plan.steps, 1))
    marked = ("this file is" if not any(plan.functions.values()) else
              "these functions, and any helpers, macros and includes that you add beside them, are")
    grading = (edition.HANDOUTS / "grading.md").read_text().replace("{steps}\n", steps)
    text = ((edition.HANDOUTS / f"{plan.lab}.md").read_text().replace("{grading}\n", grading)
            .replace("{lab}", plan.lab).replace("{marked}", marked))
    if not plan.variant:
        return text
    rule = "\n".join(textwrap.fill(line, HANDOUT_WIDTH, subsequent_indent="   ")
                     for line in rules.rule_for(plan.variant).in_words().splitlines())
    return text.replace("{rule}", rule).replace("{variant}", plan.variant)


def write_lab(name: str, out: Path, variant: str = "SEED=1", shown: Collection[str] = ()) -> None:
    """`out` appears whole, or not at all."""
    plan, out = catalogue.plan_for(name, variant), out.resolve()
    steps = re.compile(rf"{kit.STEPS}/(kernel/)?({plan.steps_name}|step|bench|data)\.[ch]")
    grader = [file for file in source_files()
              if edition.GRADER.fullmatch(str(file)) or steps.fullmatch(str(file))]
    out.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".unfinished-lab-", dir=out.parent) as folder:
        copy = Path(folder, "lab")
        edition.write(copy, name, shown, grader)
        plan.others = {str(file.relative_to(copy)): kit.digest(kit.as_text(file.read_bytes()))
                       for part in kit.KERNEL_FOLDERS for file in (copy / part).rglob("*.[chS]")
                       if str(file.relative_to(copy)) not in plan.files}
        kit.write_files(copy, {"LAB.md": handout(plan), PLAN_FILE: plan.to_json(),
                               "README.md": SIGNPOST + (copy / "README.md").read_text("utf-8")})
        os.replace(copy, out)


def main() -> None:
    name, out = catalogue.chosen_lab(), settings.path("OUT")
    if out is None:
        raise ToolError(f"OUT is empty: try make lab LAB={name} OUT=../{name}-lab")
    if out.exists() and (not out.is_dir() or any(out.iterdir())):
        raise ToolError(f"OUT={out} exists and is not empty, and was left as it is")
    write_lab(name, out, catalogue.chosen_variant(name), edition.shown_labs())
    print(f"Wrote {out}. The handout is LAB.md, and `make grade` there checks the work.")


if __name__ == "__main__":
    run_main(main)
