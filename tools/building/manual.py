"""Reads the manual's index. For `make lint`: checks that each page names only what exists."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Iterator

from tools.host import PROJECT
from tools.runner.variables import Declarations
from tools.sources import PARTS, source_files

DOCS = PROJECT / "docs"
INDEX = DOCS / "README.md"
# What the reader is told to write, and OSTEP's program.
NOT_OURS = {"mm/policy/mine.c", "mm/policy/NAME.c", "mine.c", "mine.dynamic.c", "own.c",
            "paging-policy.py"}
SOURCE_NAME = r"[\w./*-]+\.(?:[chS]|\[ch\]|py|js|mk|sh)"


def parts() -> dict[str, list[str]]:
    """The pages under each heading of the index."""
    sections = re.findall(r"(?ms)^## (.*?)$(.*?)(?=^## |\Z)", _text(INDEX))
    return {title: re.findall(r"\]\((.*?)\)", body) for title, body in sections}


def _text(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def _prose(page: Path) -> str:
    return re.sub(r"(?ms)^```.*?^```", "", _text(page))


def _anchors(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.*)", _prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def missing_in(page: Path) -> Iterator[str]:
    for path, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", _prose(page)):
        target = page.parent / path if path else page
        if not target.exists() or anchor and anchor not in _anchors(target):
            yield f"the link to {path}#{anchor}".removesuffix("#")

    files = source_files()
    for code in re.findall(r"`([^`]*)`", _prose(page)):
        if code in NOT_OURS or " " in code:
            continue
        if "/" in code and code.split("/")[0] in PARTS:
            if not list(PROJECT.glob(code)):
                yield f"the path {code}"
        elif re.fullmatch(SOURCE_NAME, code) and not any(file.match(code) for file in files):
            yield f"the file {code}"

    targets = Declarations().targets
    for target in re.findall(r"(?m)(?:^|`|^\$ )make (?:-s )?([a-z][\w.-]*)", _text(page)):
        if target not in targets:
            yield f"make's target {target}"


def complaints() -> Iterator[str]:
    pages = sorted(DOCS.glob("*.md"))
    for page in PROJECT / "README.md", *pages:
        for what in missing_in(page):
            yield f"{page.relative_to(PROJECT)}: {what} does not exist"
    listed = [name for names in parts().values() for name in names]
    for page in pages:
        if page != INDEX and listed.count(page.name) != 1:
            yield f"docs/README.md must list {page.name} once"
    for file in source_files():
        for name in set(re.findall(rb"\bdocs/[\w-]+\.md", (PROJECT / file).read_bytes())):
            if not (PROJECT / name.decode()).exists():
                yield f"{file}: {name.decode()} does not exist"


if __name__ == "__main__":
    sys.exit("\n".join(complaints()) or None)
