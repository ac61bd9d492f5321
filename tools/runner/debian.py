"""Debian's packages for the guest, unpacked into a cache. The host's own are not touched."""

from __future__ import annotations

import fcntl
import getpass
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Callable

from tools.host import ToolError, call, find_program

CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "faultline"


class Apt:
    """The host's apt and its sources, with a private state in which nothing is installed."""

    def __init__(self, state: Path, architecture: str) -> None:
        self.archives = state / "archives"
        for directory in (state / "lists", self.archives):
            (directory / "partial").mkdir(parents=True)
        (state / "status").touch()
        settings = {"APT::Architecture": architecture, "APT::Architectures": architecture,
                    "APT::Sandbox::User": getpass.getuser(), "Dir::Cache": state,
                    "Dir::State": state, "Dir::State::status": state / "status"}
        self._options = [f"-o{name}={value}" for name, value in settings.items()]
        self._call("apt-get", "update")

    def _call(self, *command: str) -> str:
        return call("env", "LC_ALL=C", *command, *self._options, cwd=self.archives)

    def dependencies(self, package: str) -> list[str]:
        lines = self._call("apt-cache", "depends", package).splitlines()
        return [line.split()[1] for line in lines if line.strip().startswith("Depends:")]

    def download(self, *packages: str) -> None:
        self._call("apt-get", "download", *packages)

    def download_with_dependencies(self, *packages: str) -> None:
        self._call("apt-get", "install", "--download-only", "--no-install-recommends", "--yes",
                   *packages)


def fetch(name: str, download: Callable[[Apt], None], architecture: str = "i386") -> Path:
    """The tree called `name` in the cache, filled the first time with what `download` gets."""
    tree = CACHE / architecture / name
    tree.parent.mkdir(parents=True, exist_ok=True)
    with open(tree.parent / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not tree.exists():
            _fill(tree, download, architecture)
    return tree


def _fill(tree: Path, download: Callable[[Apt], None], architecture: str) -> None:
    if not find_program("apt-get"):
        raise ToolError(f"this fetches Debian's {architecture} packages, and so needs apt-get")
    print(f"faultline: fetching Debian's {architecture} packages into {tree}", file=sys.stderr)
    with tempfile.TemporaryDirectory(dir=tree.parent) as scratch:
        apt = Apt(Path(scratch), architecture)
        download(apt)
        for package in sorted(apt.archives.glob("*.deb")):
            call("dpkg-deb", "--extract", package, Path(scratch) / "tree")
        shutil.move(Path(scratch) / "tree", tree)  # Last, so that half a tree is never used.


def find(tree: Path, *patterns: str) -> Path:
    """The first file that matches. Releases differ in what is under /usr."""
    for pattern in patterns:
        for path in sorted([*tree.glob(pattern), *tree.glob(f"usr/{pattern}")]):
            return path
    raise ToolError(f"there is no {patterns[0]} in {tree}; remove that folder to fetch it again")
