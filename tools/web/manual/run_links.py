"""Finds the manual's commands that the web page can run, and gives each a link that runs it.

A command that starts with `$` and is not make's is the guest's. A command gets no link if the page
lacks one of its variables, since the link would then run something else.
"""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass
from html import escape
from urllib.parse import quote, urlencode

Settings = dict[str, str]

# A block of code; or code in a line, and perhaps what to add to it for a second run.
CODE = re.compile(r"^```\w*\n(?P<block>(?s:.*?))^```$"
                  r"|`(?P<code>[^`]+)`(?:, then with `(?P<added>[^`]+)`)?", re.MULTILINE)
MACHINE_VARIABLES = {"POLICY", "FRAMES", "TUNED", "BOOT"}
FILE_SETTINGS = {"STATE_FILE": "state", "TABLE": "table"}  # These hold the file's text.
QUESTIONS = {"REFS", "STATE_FILE", "ADDRESSES", "GIVEN"}  # An exercise needs one of these.
COMPARED_DEMOS = ("hotscan", "sleeper", "scribble")
PLACEHOLDER = "…"


@dataclass(frozen=True)
class Linker:
    policies: list[str]
    exercise_variables: dict[str, set[str]]  # Those that the page has a box for, by make's target.

    def add_links(self, markdown: str) -> str:
        return CODE.sub(self._with_links, markdown)

    def _with_links(self, found: re.Match[str]) -> str:
        block, code, added = found.group("block", "code", "added")
        if block is not None:
            is_one_of_several = len(re.findall(r"(?m)^(?:\$ )?make ", block)) > 1
            links = "".join(_link(settings, command, is_named=is_one_of_several)
                            for command, settings in self._runs_of(block).items())
            return f'{found[0]}\n\n<p class="runs">{links}</p>' if links else found[0]
        second = f", then with `{added}`{self._link_in_line(f'{code} {added}')}" if added else ""
        return f"`{code}`{self._link_in_line(code)}{second}"

    def _link_in_line(self, code: str) -> str:
        return "".join(f" {_link(settings, command)}"
                       for command, settings in self._runs_of(code).items())

    def _runs_of(self, text: str) -> dict[str, Settings]:
        """The guest's lines are one run, on the machine of the `make qemu` before them."""
        runs, typed = {}, []
        machine: Settings | None = {"frames": "all"}
        files: Settings = {}
        for line, shown in re.findall(r"(?m)^((?:\$|make) .*)\n?((?:(?!\$ |make ).*\n)*)", text):
            command = line.removeprefix("$ ")
            if written := re.fullmatch(r"printf '(.*)' >(\S+\.txt)", command):
                files[written[2]] = written[1].replace("\\n", "\n")
            elif listed := re.fullmatch(r"cat (\S+\.txt)", command):
                files[listed[1]] = shown
            elif not command.startswith("make "):
                typed.append(command)
            elif command.startswith("make qemu"):
                machine = self._settings_of(command, files)
            elif settings := self._settings_of(command, files):
                runs[command] = settings
        if typed and machine:
            runs["; ".join(typed)] = machine | {"cmd": "; ".join(typed)}
        return runs

    def _settings_of(self, command: str, files: Settings) -> Settings | None:
        target, *words = (word for word in shlex.split(command, comments=True)[1:] if word != "-s")
        given = {name: value for name, _, value in (word.partition("=") for word in words)}
        policies = set(given.get("POLICY", "").split())
        if PLACEHOLDER in command or not policies <= {*self.policies, "all"}:
            return None
        if (target, set(given) - MACHINE_VARIABLES) in (("qemu", set()), ("run", {"CMD"})):
            return {"frames": "all"} | _in_lower_case(given)
        if target == "compare" and set(given) == {"CMD", "FRAMES"}:
            is_known = given["CMD"] in COMPARED_DEMOS
            return {"compare": given["CMD"], "frames": given["FRAMES"]} if is_known else None
        if set(given) & QUESTIONS and set(given) <= self.exercise_variables.get(target, set()):
            texts = {FILE_SETTINGS[name]: files.get(given.pop(name), "")
                     for name in FILE_SETTINGS if name in given}
            return _in_lower_case(given) | texts if all(texts.values()) else None
        return None


def _in_lower_case(variables: Settings) -> Settings:
    return {name.lower(): value for name, value in variables.items()}


def _link(settings: Settings, command: str, is_named: bool = False) -> str:
    address = "../index.html#" + urlencode(settings, quote_via=quote)
    name = f" <code>{escape(command)}</code>" if is_named else ""
    return f'<a class="run" href="{escape(address)}" title="{escape(command)}">Run{name}</a>'
