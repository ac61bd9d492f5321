"""Writes the static site: the page, the emulator, each policy's kernel, the disk and the manual.

A browser may keep any file for a while, so one name must never have two contents. Each file in
data/ is named by its hash, and the scripts' folder by the hash of all that it holds.
"""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
import os
import re
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

from tools import build
from tools.host import PROJECT, call
from tools.report.document import PAGE as REPORT_PAGE
from tools.runner import compiler, disks, settings
from tools.web import layout, lessons, licences, own_policy, sources, tiny, unwinding
from tools.web.manual import render, run_links

SITE = build.BUILD / "web"
SOURCE = Path(__file__).parent
MODULES = build.BUILD / "npm" / "node_modules"

BUNDLED = {"vendor/v86.js": "v86/build/libv86.mjs", "vendor/xterm.js": "@xterm/xterm/lib/xterm.mjs",
           "vendor/xterm.css": "@xterm/xterm/css/xterm.css"}
EDITOR = "editor/code_mirror.js"
FRONT_PAGES = ("index.html", "licences.html")

# The page fetches a piece of the disk when the guest first reads it. A program spans two or three.
PIECE_SIZE = 512 * 1024
BLOCK_SIZE = 4096
READ_AT_BOOT = ("/", "/bin", "/bin/init", "/bin/sh")
EXERCISE_PROGRAMS = ("refs", "translate", "solve")
KERNEL_ADDRESS = 0x100000  # As in linker.ld.
COMPRESSION_LEVEL = 6
HASH_DIGITS = 16


def write() -> None:
    """The site is written beside the old one and then takes its place, so a failure keeps that."""
    with tempfile.TemporaryDirectory(dir=build.BUILD) as scratch:
        site = Path(scratch) / "site"
        (site / "data").mkdir(parents=True)
        folder = _write_scripts(site, own_policy.add_to(
            _manifest(site, Path(scratch)), partial(_store, site),
            partial(_store_kernel, site, Path(scratch))))
        start = (SOURCE / "start.js").read_text(encoding="utf-8")
        marks = {"START": start, "FOLDER": folder.name, "PRELOADS": _preloads(folder),
                 "START_HASH": base64.b64encode(hashlib.sha256(start.encode()).digest()).decode(),
                 "LESSONS": (SOURCE / "page/lessons/lessons.html").read_text(encoding="utf-8"),
                 "LICENCES": licences.sections(MODULES), **own_policy.fragments()}
        for name in FRONT_PAGES:
            _fill_in(SOURCE / "page" / name, site / name, marks)
        render.write(site / "manual", Path(scratch), MODULES, _linker())
        (site / ".nojekyll").touch()  # GitHub Pages then serves the files as they are.
        (site / "version.txt").write_text(f"{folder.name}\n")
        shutil.rmtree(SITE, ignore_errors=True)
        site.rename(SITE)
    if settings.text("SHOW") == "all":
        print("This site shows the labs' answers. To publish it for a class: make web SHOW=")


def _write_scripts(site: Path, manifest: dict[str, Any]) -> Path:
    folder = site / "page"
    shutil.copytree(SOURCE / "page", folder,
                    ignore=shutil.ignore_patterns("*.html", Path(EDITOR).name))
    shutil.copytree(REPORT_PAGE, folder / "report", ignore=shutil.ignore_patterns("*.html"))
    (folder / "vendor").mkdir()
    for name, source in BUNDLED.items():
        shutil.copy(MODULES / source, folder / name)
    _fill_in(SOURCE / "page/player.html", folder / "player.html", {"PLAYER": _report_player()})
    (folder / "manifest.json").write_text(json.dumps(manifest))

    files = [*sorted(SOURCE.glob("page/**/*.html")), *sorted(folder.rglob("*.*"))]
    return folder.rename(site / f"page-{_hash(b''.join(map(Path.read_bytes, files)))}")


def _preloads(folder: Path) -> str:
    """Without these, a browser would learn of each module only from the one that imports it."""
    modules, unread = set(), [folder / "main.js"]
    while unread:
        module = unread.pop()
        if module not in modules:
            modules.add(module)
            unread += [Path(os.path.normpath(module.parent / name)) for name in
                       re.findall(r'from "(\.[\w./]+)";$', module.read_text("utf-8"), re.MULTILINE)]
    return "\n".join(f'<link rel="modulepreload" href="{module.relative_to(folder.parent)}">'
                     for module in sorted(modules))


def _fill_in(template: Path, page: Path, marks: dict[str, str]) -> None:
    """Each @MARK@ gives way to its HTML."""
    page.write_text(re.sub(r"@([A-Z_]+)@", lambda mark: marks[mark[1]],
                           template.read_text(encoding="utf-8")), encoding="utf-8")


def _report_player() -> str:
    html = (REPORT_PAGE / "index.html").read_text(encoding="utf-8")
    (section,) = re.findall(r'<section id="player">.*?</section>', html, re.DOTALL)
    return str(section)


def _manifest(site: Path, scratch: Path) -> dict[str, Any]:
    """page/machine/downloads.js has its type."""
    tiny_programs = tiny.programs()
    return {
        "lessons": lessons.read_all(tiny_programs, build.policies()),
        "tiny": tiny_programs,
        "layout": layout.structures(),
        "emulator": _store(site, (MODULES / "v86/build/v86.wasm").read_bytes()),
        "editor": _store(site, _editor()),
        "kernels": {policy: _store_kernel(site, scratch, build.kernel_elf(policy))
                    | {"debug": _store_kernel(site, scratch, build.kernel_elf(policy, True))}
                    for policy in build.policies()},
        "sources": _store(site, sources.texts()),
        "unwinding": _store(site, unwinding.tables()),
        "disk": _store_disk(site, scratch / "root.img"),
        "bootPieces": _pieces_of(*READ_AT_BOOT),
        "programPieces": {name: _pieces_of(f"/bin/{name}") for name in EXERCISE_PROGRAMS},
        "examples": {path.stem: path.read_text(encoding="utf-8")
                     for path in sorted(SOURCE.glob("examples/*.c"))} | tiny.sources(),
        "exerciseVariables": _exercise_variables(),
    }


def _hash(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:HASH_DIGITS]


def _store(site: Path, contents: bytes) -> str:
    """Compressed here, as not every server would."""
    name = f"data/{_hash(contents)}.bin"
    if (SITE / name).exists():
        shutil.copy(SITE / name, site / name)
    else:
        (site / name).write_bytes(gzip.compress(contents, COMPRESSION_LEVEL, mtime=0))
    return name


def _editor() -> bytes:
    return call("env", f"NODE_PATH={MODULES}", MODULES / ".bin/esbuild", SOURCE / "page" / EDITOR,
                "--bundle", "--minify", "--format=esm", "--log-level=error").encode()


def _store_kernel(site: Path, scratch: Path, kernel: Path) -> dict[str, Any]:
    """As with QUICK=1, the quick loader starts it. The BIOS and GRUB would take two seconds."""
    loader, image = scratch / "loader", scratch / "image"
    call(build.cross("objcopy"), "--strip-all", kernel.with_name("quick-loader.elf"), loader)
    call(build.cross("objcopy"), "-O", "binary", kernel, image)
    is_debug = kernel == build.kernel_elf(kernel.parent.name, True)
    return {"loader": _store(site, loader.read_bytes()), "image": _store(site, image.read_bytes()),
            "address": KERNEL_ADDRESS, "variables": layout.variables(kernel),
            **({"lines": _store(site, sources.lines(kernel))} if is_debug else {})}


def _store_disk(site: Path, image: Path) -> dict[str, Any]:
    """The root disk with the compiler added. Pieces that hold only zeros are left out."""
    disks.copy_sparse(build.ROOT_DISK, image)
    disks.add_files(image, compiler.guest_files() | tiny.GUEST_FILES | own_policy.GUEST_FILES)
    zeros = bytes(PIECE_SIZE)
    with image.open("rb") as file:
        pieces = {number: _store(site, piece)
                  for number, piece in enumerate(iter(lambda: file.read(PIECE_SIZE), b""))
                  if piece != zeros}
    return {"size": image.stat().st_size, "pieceSize": PIECE_SIZE, "pieces": pieces}


def _pieces_of(*paths: str) -> list[int]:
    """The page fetches these side by side, before the guest asks for each in turn."""
    answers = (call("debugfs", "-R", f"blocks {path}", build.ROOT_DISK) for path in paths)
    blocks = (int(block) for answer in answers for block in answer.split())
    return sorted({0, *(block * BLOCK_SIZE // PIECE_SIZE for block in blocks)})


def _exercise_variables() -> dict[str, list[dict[str, str]]]:
    """What `make help` says of the variables of these targets. The page has a box for each."""
    rules = (PROJECT / "mk" / "refs.mk").read_text(encoding="utf-8").replace("\\\n", "")
    described = [line.groupdict() for line in re.finditer(
        r"^## (?P<name>[A-Z_]+)=(?P<example>.*?): (?P<meaning>.*)$", rules, re.MULTILINE)]
    lists = {"refs": r"\$\(call pass,(REFS .*)\)", "translate": r"translate_words \+= (.*)"}
    names = {target: re.findall(pattern, rules)[0].split() for target, pattern in lists.items()}
    return {target: [each for each in described if each["name"] in own]
            for target, own in names.items()}


def _linker() -> run_links.Linker:
    names = {target: {each["name"] for each in variables}
             for target, variables in _exercise_variables().items()}
    return run_links.Linker(list(build.policies()), names | {
        "refs": names["refs"] | {"POLICY", "FRAMES"}, "solve": {"GIVEN", "JSON"}})
