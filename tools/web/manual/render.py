"""Turns docs/ into the site's folder manual/."""

from __future__ import annotations

import json
import re
import shutil
import sys
from pathlib import Path

from tools.building.manual import DOCS, parts
from tools.host import call
from tools.runner import settings
from tools.web.manual.run_links import Linker

THEME = Path(__file__).with_name("theme")
SEARCH_LIBRARY = "minisearch/dist/es/index.js"


def write(folder: Path, scratch: Path, modules: Path, linker: Linker) -> None:
    pages = shutil.copytree(DOCS, scratch / "docs")
    for page in pages.glob("*.md"):
        text = _with_plain_bars(_as_shown(page.read_text(encoding="utf-8")))
        page.write_text(linker.add_links(text), encoding="utf-8")
    configuration = scratch / "mkdocs.yml"
    configuration.write_text(json.dumps({  # JSON is YAML too.
        "site_name": "Faultline", "docs_dir": str(pages), "site_dir": str(folder),
        "use_directory_urls": False,
        "nav": ["README.md", *({part: names} for part, names in parts().items())],
        "markdown_extensions": [{"toc": {"permalink": "#"}}],
        "theme": {"name": None, "custom_dir": str(THEME), "static_templates": ["search.html"],
                  "search_index_only": True}}))
    call(sys.executable, "-m", "mkdocs", "build", "--config-file", configuration)
    shutil.copy(modules / SEARCH_LIBRARY, folder / "minisearch.js")
    for empty in folder.glob("sitemap.*"):  # It would need the site's address.
        empty.unlink()


def _as_shown(text: str) -> str:
    """As in a handout, an example that is close to a lab's answer may have to go."""
    if settings.text("SHOW") == "all":
        return text
    from tools.course.labs import edition  # A students' copy lacks this, and shows all that it has.
    return text if "clock" in edition.shown_labs() else edition.without_clock(text)


def _with_plain_bars(text: str) -> str:
    """In a table's code, GitHub needs a backslash before a bar. MkDocs would show it."""
    def mend(row: re.Match[str]) -> str:
        return re.sub("`.*?`", lambda code: code[0].replace("\\|", "|"), row[0])
    return re.sub(r"(?m)^\|.*", mend, text)
