"""The project as students get it: with no answer in its source but those that SHOW names.

The answers are found by name, so the kernel's source needs no markers. They are shipped compiled,
in compiled/, from where mk/labs.mk links them. So the labs can be set in any order.
"""

from __future__ import annotations

import platform
import re
import shutil
import tempfile
from pathlib import Path
from typing import Collection, Sequence

from tools import build
from tools.course.labs import c_text, kit
from tools.course.labs.catalogue import LABS, ONLY_IN_THE_LAB
from tools.host import PROJECT, ToolError, call, find_program
from tools.runner import jobs, settings
from tools.sources import source_files

HANDOUTS = Path(__file__).with_name("handouts")
WALK_HEADER, WALK_FILE = "mm/paging/page_table.h", "mm/paging/page_table.c"
CALLING = {"kernel": ["-O2", "-mregparm=3"], "kernel-debug": ["-O0"]}  # As in mk/kernel.mk.
CODE_BLOCK = re.compile(r"```c\n.*?```", re.DOTALL)
LEFT_OUT = "*(This example would give a lab away, and is left out.)*"

# The tests hold models, mutants and old solutions. What is for the lecturer knows every rule.
WITHHELD = re.compile(r"tests/(?!vmbench\.c$).*|tools/course/(?!(__init__|score|workloads)\.py$).*")
GRADER = re.compile(
    r"tools/course/labs/(__init__|attempt|boot|c_text|grade|kit|marks|plan)\.py")


def shown_labs() -> list[str]:
    names = settings.text("SHOW").replace(",", " ").split()
    if unknown := [name for name in names if name not in [*LABS, "all"]]:
        raise ToolError(f"SHOW: {unknown[0]} is unknown. Give all, or some of: {' '.join(LABS)}")
    return list(LABS) if "all" in names else names


def _with_walk_in_one_file(kernel: dict[str, str]) -> dict[str, str]:
    """Moves the header's inline functions, so that no other file holds a copy of them."""
    moved = {name: item for name, item in c_text.functions(kernel[WALK_HEADER]).items()
             if name in LABS["walk"].functions[WALK_FILE]}
    return kernel | {
        WALK_HEADER: c_text.rewritten(kernel[WALK_HEADER], {
            name: c_text.LINKAGE.sub("", item.prototype) for name, item in moved.items()}),
        WALK_FILE: kernel[WALK_FILE] + "".join(
            f"\n{c_text.without_linkage(item)}\n" for item in moved.values())}


def _find(text: str, path: str, names: Collection[str]) -> dict[str, c_text.Item]:
    found = c_text.functions(text)
    if missing := [name for name in names if name not in found]:
        raise ToolError(f"{path} has no function {missing[0]}(). A lab is made from the whole "
                        "project, and tools/course/labs/catalogue.py names its functions")
    return {name: found[name] for name in names}


def _blank(text: str, path: str, names: Sequence[str]) -> str:
    text = c_text.rewritten(text, {
        name: f'{item.head}{{\n    /* Your code goes here. */\n'
              f'    panic("{name}() is yours to write: see LAB.md");\n}}'
        for name, item in _find(text, path, names).items()})
    if '"lib/panic.h"' in text:
        return text
    return re.sub(r'(#include .*\n\n)', r'\1#include "lib/panic.h"\n', text, count=1)


def solved_kernel() -> dict[str, str]:
    return _with_walk_in_one_file(kit.read_sources(*kit.KERNEL_FOLDERS))


def kernel_for(lab: str) -> dict[str, str]:
    """The kernel's sources, with the lab's own part unwritten."""
    kernel = solved_kernel()
    if lab == "walk":  # It has one function that the kernel can do without, and lends one.
        lent = _find(kernel[WALK_FILE], WALK_FILE, ["page_table_create"])
        kernel[WALK_FILE] = c_text.rewritten(kernel[WALK_FILE], {
            name: c_text.without_linkage(item) for name, item in lent.items()
        }) + (HANDOUTS / "translate.c.txt").read_text()
    for path, names in LABS[lab].functions.items():
        kernel[path] = (_blank(kernel[path], path, names) if names
                        else (HANDOUTS / f"{Path(path).name}.txt").read_text())
    return kernel


def _split(text: str, path: str, names: dict[str, str]) -> tuple[str, str]:
    """The file without these functions, and a file with only them. `names` gives each one's lab."""
    called = {word for item in _find(text, path, names).values() for word in item.mentions}
    text = c_text.rewritten(text, {name: c_text.without_linkage(item) for name, item
                                   in c_text.functions(text).items() if name in called})
    hidden = "\n".join(item.text if item.is_directive or item.name in names else item.prototype
                       for item in c_text.items(text)
                       if item.is_directive or item.body_at and item.name in called)
    return c_text.rewritten(text, {
        name: f"{item.prototype}\n/* That one is in compiled/: it is the lab `{names[name]}`. */"
        for name, item in _find(text, path, names).items()}), hidden + "\n"


def _is_like_clock(code: str) -> bool:
    return all(name in code for name in ("policy_choose_victim(struct pool *pool)\n{",
                                         "pool_advance_hand(", "frame_test_and_clear_referenced("))


def gives_away(path: str, text: str, shown: Collection[str]) -> bool:
    """Does this file of the kernel hold the answer to a lab that is not shown, or one like it?"""
    labs = [name for name in LABS if path in LABS[name].functions]
    if labs or path == WALK_HEADER:
        return any(name not in shown for name in labs or ["walk"])
    return "clock" not in shown and _is_like_clock(text)


def without_clock(markdown: str) -> str:
    return CODE_BLOCK.sub(lambda block: LEFT_OUT if _is_like_clock(block[0]) else block[0],
                          markdown)


def _policy_in_name_only(text: str) -> str:
    """The tools read from a policy's file which settings matter to it."""
    uses = [name for name in ("policy_tick", "pool_tau", "pool_random") if name in text]
    return ((HANDOUTS / "compiled.c.txt").read_text()
            .replace("{uses}", f" It uses {' and '.join(uses)}." if uses else ""))


def _compile(out: Path, paging: dict[str, str], policies: dict[str, str]) -> None:
    """Their source is never in `out`, not even for a moment."""
    with tempfile.TemporaryDirectory(prefix="faultline-") as folder:
        tree = Path(folder)
        kit.write_files(tree, {f"compiled/{path}": text
                               for path, text in (paging | policies).items()})

        def compile_for(kind: str) -> None:
            (out / "compiled" / kind).mkdir(parents=True)
            parts = [tree / f"{kind}-{Path(path).stem}.o" for path in paging]
            objects = [out / "compiled" / kind / f"{Path(path).stem}.o" for path in policies]
            for path, file in zip([*paging, *policies], [*parts, *objects]):
                kit.compile_in(tree, f"compiled/{path}", file, *CALLING[kind], "-g", f"-I{out}",
                               f"-ffile-prefix-map={out}=.")
            if parts:
                call(build.cross("ld"), "-r", "-o", out / "compiled" / kind / "paging.o", *parts)

        with jobs.side_by_side(compile_for, CALLING) as done:
            list(done)
        if policies and find_program("gcc"):  # For the simulator, on hosts that are like this one.
            (host := out / "compiled" / f"{platform.system()}-{platform.machine()}").mkdir()
            call("gcc", "-O2", "-fPIE", f"-I{out}", "-c",
                 *(tree / "compiled" / path for path in policies), cwd=host)


def write(out: Path, lab: str | None, shown: Collection[str], also: Sequence[Path]) -> None:
    """Fills the folder `out`. `also` are files that would otherwise be withheld."""
    out, secret = out.resolve(), [name for name in LABS if name != lab and name not in shown]
    kernel = kernel_for(lab) if lab else solved_kernel()
    own = LABS[lab].functions if lab else {}
    hides_clock = lab == "clock" or "clock" not in shown
    answers = {path: {name: each for each in secret for name in LABS[each].functions.get(path, ())
                      if name not in ONLY_IN_THE_LAB}
               for other in secret for path in LABS[other].functions}
    public = {path for name in shown for path in LABS[name].functions}
    paging, policies = {}, {}
    for path, text in kernel.items():
        if answers.get(path):
            kernel[path], paging[path] = _split(text, path, answers[path])
        elif path in answers or hides_clock and _is_like_clock(text) and path not in public:
            kernel[path], policies[path] = _policy_in_name_only(text), text

    for file in [*(file for file in source_files() if not WITHHELD.fullmatch(str(file))), *also]:
        (out / file).parent.mkdir(parents=True, exist_ok=True)
        if str(file) not in kernel:
            shutil.copy(PROJECT / file, out / file)
        if file.suffix == ".md" and hides_clock:
            kit.write_files(out, {str(file): without_clock((out / file).read_text("utf-8"))})
    kit.write_files(out, kernel | {f"given/{path}": kernel[path] for path in own})
    _compile(out, paging, policies)
