"""Finds the manual's commands that the web page can run, and gives each a link that runs it.

A command that starts with `$` and is not make's is the guest's. A command gets no link if the page
lacks one of its variables, since the link would then run something else.
"""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass
from html import escape
from typing import Iterator
from urllib.parse import quote, urlencode

Settings = dict[str, str]

# A block of code; or code in a line, and perhaps what to add to it for a second run.
CODE = re.compile(r"^```\w*\n(?P<block>(?s:.*?))^```$"
                  r"|`(?P<code>[^`]+)`(?:, then with `(?P<added>[^`]+)`)?", re.MULTILINE)
# In a block: a command, and the lines of output below it.
COMMAND = re.compile(r"^((?:\$|make) .*)\n?((?:(?!\$ |make ).*\n)*)", re.MULTILINE)

WHOLE_MACHINE = {"frames": "all"}  # Make's default. The page has another.
MACHINE_VARIABLES = {"POLICY", "FRAMES", "TUNED", "BOOT"}
# In place of a file's name, a link holds its text.
FILE_SETTINGS = {"REFS_FILE": "refs", "STATE_FILE": "state", "TABLE": "table"}
QUESTIONS = {"REFS", "ADDRESSES", "GIVEN", *FILE_SETTINGS}  # An exercise needs one of these.
COMPARED_DEMOS = ("hotscan", "sleeper", "scribble")  # As in page/compare/comparison.js.
PLACEHOLDER = "…"


@dataclass(frozen=True)
class Linker:
    policies: list[str]
    exercise_variables: dict[str, set[str]]  # Those that the page takes, by make's target.

    def add_links(self, markdown: str) -> str:
        return CODE.sub(self._with_links, markdown)

    def _with_links(self, found: re.Match[str]) -> str:
        block, code, added = found.group("block", "code", "added")
        if block is not None:
            links = "".join(_link(settings, command, is_named=len(COMMAND.findall(block)) > 1)
                            for command, settings in self._runs_in(block))
            return f'{found[0]}\n\n<p class="runs">{links}</p>' if links else found[0]
        second = f", then with `{added}`{self._link_in_line(f'{code} {added}')}" if added else ""
        return f"`{code}`{self._link_in_line(code)}{second}"

    def _link_in_line(self, code: str) -> str:
        return "".join(f" {_link(settings, command)}"
                       for command, settings in self._runs_in(code.replace("\n", " ")))

    def _runs_in(self, text: str) -> Iterator[tuple[str, Settings]]:
        """A guest's command runs on the machine of the `make qemu` before it."""
        machine: Settings | None = WHOLE_MACHINE
        files: Settings = {}
        for line, shown in COMMAND.findall(text):
            command = line.removeprefix("$ ")
            if written := re.fullmatch(r"printf '(.*)' >(\S+\.txt)", command):
                files[written[2]] = written[1].replace("\\n", "\n")
            elif listed := re.fullmatch(r"cat (\S+\.txt)", command):
                files[listed[1]] = shown
            elif command.startswith("make qemu"):
                machine = self._settings_of(command, files)
            elif command.startswith("make "):
                if settings := self._settings_of(command, files):
                    yield command, settings
            elif machine:
                yield command, machine | {"cmd": command}

    def _settings_of(self, command: str, files: Settings) -> Settings | None:
        try:
            target, *words = (word for word in shlex.split(command)[1:] if word != "-s")
        except ValueError:  # It goes on in the next line.
            return None
        given = {name: value for name, _, value in (word.partition("=") for word in words)}
        names, policies = set(given), set(given.get("POLICY", "").split())
        if PLACEHOLDER in command or not policies <= {*self.policies, "all"}:
            return None
        if target == "qemu" and names <= MACHINE_VARIABLES:
            return WHOLE_MACHINE | _in_lower_case(given)
        if target == "run" and names - MACHINE_VARIABLES == {"CMD"}:
            return WHOLE_MACHINE | _in_lower_case(given)
        if target == "compare" and names == {"CMD", "FRAMES"} and given["CMD"] in COMPARED_DEMOS:
            return {"compare": given["CMD"], "frames": given["FRAMES"]}
        if names & QUESTIONS and names <= self.exercise_variables.get(target, set()):
            texts = {FILE_SETTINGS[name]: files.get(given.pop(name), "")
                     for name in FILE_SETTINGS if name in names}
            return _in_lower_case(given) | texts if all(texts.values()) else None
        return None


def _in_lower_case(variables: Settings) -> Settings:
    return {name.lower(): value for name, value in variables.items()}


def _link(settings: Settings, command: str, is_named: bool = False) -> str:
    address = "../index.html#" + urlencode(settings, quote_via=quote)
    name = f" <code>{escape(command)}</code>" if is_named else ""
    return f'<a class="run" href="{escape(address)}" title="{escape(command)}">Run{name}</a>'
