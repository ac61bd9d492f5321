"""The licences of all that the site bundles, as their owners and Debian state them."""

from __future__ import annotations

import gzip
import json
import re
from html import escape
from pathlib import Path
from typing import Iterator, NamedTuple

from tools.host import ToolError, call
from tools.runner import compiler

DEBIAN_DOCUMENTS = Path("/usr/share/doc")
COMMON_LICENCES = Path("/usr/share/common-licenses")
NOTICES = Path(__file__).with_name("notices")
LOCK_FILE = Path(__file__).with_name("package-lock.json")

# npm's package of v86 has these compiled in, but leaves their notices out.
INSIDE_V86 = {
    "softfloat.txt": ("Berkeley SoftFloat 3e", "v86's floating point. BSD-3-Clause."),
    "zstd.txt": ("Zstandard's decoder", "Part of v86. BSD-3-Clause."),
    "qemu-floppy.txt": ("QEMU's floppy disk emulator", "Part of v86. MIT."),
}
# Debian's package, the start of the name of the source that it is built from, and what it is.
FROM_DEBIAN = [
    ("libc6-dev-i386-cross", "glibc",
     "The GNU C library: in every program, in /lib, and its headers. LGPL-2.1-or-later."),
    ("linux-libc-dev-i386-cross", "linux", "Linux's headers. GPL-2.0 with the system call note."),
    ("libgcc-s1-i386-cross", "gcc", "GCC's run-time library, in every program. GPL-3.0-or-later "
                                    "with the GCC Runtime Library Exception."),
]
COMPILER = "The Tiny C Compiler, from Debian's i386 package. LGPL-2.1-or-later."


class Part(NamedTuple):
    title: str
    summary: str
    notice: str
    sources: tuple[str, ...] = ()  # Debian's source packages, each as NAME=VERSION.


def sections(modules: Path) -> str:
    """HTML: a section for each part, and then the full texts that Debian's notices refer to."""
    parts = [*(_from_debian(*each) for each in FROM_DEBIAN), _compiler(), *_from_npm(modules)]
    parts += [Part(*about, _read(NOTICES / name)) for name, about in INSIDE_V86.items()]
    cited = re.findall(rf"{COMMON_LICENCES}/([\w.-]*\w)", " ".join(part.notice for part in parts))
    texts = {(COMMON_LICENCES / name).resolve() for name in cited}
    parts += [Part(path.name, "A licence that the notices above refer to.", _read(path))
              for path in sorted(texts) if path.exists()]
    return "\n".join(map(_section, parts))


def _from_npm(modules: Path) -> Iterator[Part]:
    """All but the tools that only build or check the site."""
    for path, entry in json.loads(LOCK_FILE.read_text())["packages"].items():
        if path and not entry.get("dev"):
            folder = modules.parent / path
            about = json.loads((folder / "package.json").read_text(encoding="utf-8"))
            yield Part(f"{about['name']} {about['version']}",
                       f"{about['description'].rstrip('.')}. {about['license']}.",
                       next(folder.glob("LICENSE*")).read_text(encoding="utf-8"))


def _from_debian(package: str, source: str, summary: str) -> Part:
    """A cross package's own source holds only the recipe. Built-Using names the real one."""
    notice = _read(DEBIAN_DOCUMENTS / package / "copyright")
    try:
        version, recipe, built_using = call(
            "dpkg-query", "-Wf", "${Version}|${source:Package}=${source:Version}|${Built-Using}",
            package).split("|")
    except ToolError:
        return Part(package, f"{summary} It came from a toolchain that is not Debian's, so ask "
                             "this site's publisher for its version and its source.", notice)
    used = re.findall(rf"\b({source}\S*) \(= (\S+)\)", built_using)
    return Part(f"{package} {version}", summary, notice, (*map("=".join, used), recipe))


def _compiler() -> Part:
    documents = compiler.package() / "usr/share/doc/tcc"
    with gzip.open(documents / "changelog.Debian.gz", "rt", encoding="utf-8") as changes:
        version = changes.readline().split()[1].strip("()")
    return Part(f"tcc {version}", COMPILER, _read(documents / "copyright"), (f"tcc={version}",))


def _read(notice: Path) -> str:
    """Empty on a system that keeps no documents."""
    return notice.read_text(encoding="utf-8", errors="replace") if notice.exists() else ""


def _section(part: Part) -> str:
    source = f"<p>Its source: <code>apt-get source {escape(' '.join(part.sources))}</code></p>"
    details = f"<details><summary>The text</summary><pre>{escape(part.notice)}</pre></details>"
    return (f"<section><h2>{escape(part.title)}</h2><p>{escape(part.summary)}</p>"
            f"{source if part.sources else ''}{details if part.notice else ''}</section>")
