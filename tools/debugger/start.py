"""Setting gdb up for one run. The scripts that tools/debugger/launch.py writes call this."""

from __future__ import annotations

import importlib
import json
import os
from pathlib import Path
from typing import Any

import gdb

from tools.debugger import faults, kernel, memory, screen, stops, words
from tools.debugger.endings import Endings
from tools.debugger.hooks import Hook, quietly, show_line
from tools.debugger.keyboard import Keyboard
from tools.debugger.symbols import InProgram, Symbols, quoted
from tools.debugger.watchpoints import Watchpoints

COMMAND_MODULES = ("addresses", "check", "printers", "stages", "tables")
SETTINGS = (
    "confirm off", "pagination off", "breakpoint pending on", "osabi none",
    "trust-readonly-sections on",  # Code is read from its file, so its page need not be present.
)


class Run:
    """Follows the machine from stop to stop."""

    latest: Run

    def __init__(self, description: dict[str, Any]) -> None:
        self.symbols = Symbols(description["files"], description["stop_in"])
        self.has_keyboard = description["keyboard"] is not None and os.isatty(0)
        self._seen = ""
        self._endings = Endings()
        InProgram(self.symbols)
        Watchpoints(self.symbols)
        if self.has_keyboard:
            Keyboard(description["keyboard"])
        if description["screen"] is not None:
            screen.show_output_of(description["screen"])
        gdb.events.stop.connect(self._on_stop)

    def _on_stop(self, _: Any) -> None:
        memory.forget()
        try:
            Hook.note_stop()
            before = self.symbols.program
            self.symbols.follow()
            self.symbols.note_stop()
            process = kernel.current()
            if process and process.space and words.process(process) != self._seen:
                self._seen = words.process(process)
                print(f"[In process {self._seen}]")
            if before != self.symbols.program and kernel.register("pc") < kernel.KERNEL_BASE:
                show_line()  # gdb has just named this place by the wrong symbols.
            faults.announce_catch()
        except (gdb.error, gdb.GdbError) as error:
            print(f"Cannot tell which process this is: {error}")
        self._endings.announce()


def set_up(directory: str) -> None:
    for setting in SETTINGS:
        quietly(f"set {setting}")
    quietly(f"file {quoted(str(Path(directory, 'kernel.elf').resolve()))}")
    quietly("skip file kernel/trap/trap_entry.S")  # `step` stays in the program; `stepi` goes in.
    for name in COMMAND_MODULES:
        importlib.import_module(f"tools.debugger.{name}")
    Run.latest = Run(json.loads(Path(directory, "run.json").read_text()))


def connect(socket: str) -> None:
    quietly(f"target remote {socket}")


def run_to_start() -> None:
    """For `make debug`: to the command's main, or with no command to the kernel's."""
    has_command = Run.latest.symbols.stop_in is not None
    if not has_command:
        quietly(f"tbreak {stops.BOOTED}")
    gdb.execute("continue")
    print("Type `help vm` for the paging commands; docs/tour.md has a guided tour.")
    if Run.latest.has_keyboard:
        print("`continue` boots to the guest's shell. "
              "Ctrl-C comes back to gdb; Ctrl-\\ is the guest's Ctrl-C.")
