"""The reading path of docs/source.md. For `make lint`: checks the sizes that the page states."""

from __future__ import annotations

import re
import sys
from typing import Iterator

from tools.host import PROJECT, call

ROUNDED_TO = 100


def sittings() -> list[tuple[int, list[str]]]:
    """For each: the lines that it claims, and its files."""
    page = (PROJECT / "docs/source.md").read_text()
    found = []
    for text in re.findall(r"(?ms)^## \w+ sitting.*?(?=^## )", page):
        listed = " ".join(re.findall(r"(?m)^\d+\. (.*)", text))
        files = [path.relative_to(PROJECT).as_posix() for pattern in re.findall("`(.*?)`", listed)
                 for path in sorted(PROJECT.glob(pattern))]
        found.append((int(re.findall(r"([\d,]+) lines", text)[0].replace(",", "")), files))
    return found


def complaints() -> Iterator[str]:
    for claimed, files in sittings():
        lines = int(call("cloc", "--quiet", "--csv", *files, cwd=PROJECT).split(",")[-1])
        if abs(lines - claimed) >= ROUNDED_TO:
            yield f"docs/source.md says that a sitting has {claimed} lines, but it has {lines}"


if __name__ == "__main__":
    sys.exit("\n".join(complaints()) or None)
