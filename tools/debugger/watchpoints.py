"""A watchpoint on a program's memory belongs to the process in which it was set.

QEMU watches a virtual address, whichever process is using it. So the watchpoint is turned off while
another runs. A condition would not do: gdb would still take the other's value for the old one.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, Optional

import gdb

from tools.debugger import kernel, memory, stops, words
from tools.debugger.hooks import Hook, quietly
from tools.debugger.symbols import Symbols, program_of

SWITCHING = "cpu_state_switch"  # `current` is the next process, and its space is active.
COMMANDS = {gdb.BP_WATCHPOINT: "watch", gdb.BP_HARDWARE_WATCHPOINT: "watch",
            gdb.BP_READ_WATCHPOINT: "rwatch", gdb.BP_ACCESS_WATCHPOINT: "awatch"}
VARIABLE = re.compile(r"(?<![\w.$])(?<!->)[A-Za-z_]\w*")
BY_LOCATION = "-location "

Owner = tuple[int, Optional[str]]  # A pid, and its program.


@dataclass
class Watch:
    item: Any
    owner: Owner
    is_parked: bool = False  # Turned off by us, and not by the user.


def running() -> Optional[Owner]:
    process = kernel.current()
    return (process.pid, program_of(process)) if process and process.space else None


def is_in_user_memory(expression: str) -> bool:
    try:
        address = gdb.parse_and_eval(expression.removeprefix(BY_LOCATION)).address
    except gdb.error:
        address = None
    return (kernel.register("pc") if address is None else int(address)) < kernel.KERNEL_BASE


def locals_in(expression: str) -> dict[str, Any]:
    """Their addresses. That of one in a register is None."""
    names = [] if expression.startswith(BY_LOCATION) else VARIABLE.findall(expression)
    return {name: gdb.parse_and_eval(name).address for name in names
            if (symbol := gdb.lookup_symbol(name)[0]) and symbol.needs_frame}


class EndOfScope(gdb.Breakpoint):  # type: ignore[misc]
    """No Hook, which would take a parent and a child that return alike for one arrival."""

    def __init__(self, watch: Watch, caller: Any) -> None:
        super().__init__(f"*{caller.pc():#x}", internal=True)
        self.silent = True
        self._watch, self._esp = watch, int(caller.read_register("sp")) & kernel.WORD_MASK

    def stop(self) -> bool:
        memory.forget()
        item = self._watch.item
        if item.is_valid() and (running() != self._watch.owner
                                or kernel.register("esp") < self._esp):
            return False
        self.enabled = False
        if not item.is_valid() or not item.enabled:
            return False
        item.enabled = False
        print(f"Watchpoint {item.number} is disabled: its function has returned.")
        return True


class Watchpoints(gdb.Function):  # type: ignore[misc]
    """$_after_watch(): ties a new watchpoint on a local to its process. `watch` calls it."""

    def __init__(self, symbols: Symbols) -> None:
        super().__init__("_after_watch")
        self._symbols = symbols
        self._watches: list[Watch] = []
        # Made now, since gdb 16 crashes if a breakpoint is made while it announces a watchpoint.
        self._hooks = [Hook(place, self._update) for place in (SWITCHING, stops.EXECUTED)]
        for hook in self._hooks:
            hook.enabled = False
        self._on_locals: Any = None  # A watchpoint that has just been made.
        gdb.events.breakpoint_created.connect(self._adopt)
        for command in set(COMMANDS.values()):
            quietly(f"define hookpost-{command}\nset $_ignored = $_after_watch()\nend")

    def _adopt(self, item: Any) -> None:
        memory.forget()
        owner = running() if item.type in COMMANDS else None
        if not owner or not is_in_user_memory(item.expression):
            return
        if locals_in(item.expression):
            self._on_locals = item
            return
        self._watches.append(Watch(item, owner))
        for hook in self._hooks:
            hook.enabled = True
        name = words.process(memory.variable("current"))
        print(f"[Watchpoint {item.number} belongs to process {name}]")

    def invoke(self) -> bool:
        """gdb drops a watchpoint on a local if it ever stops where that frame is not on the stack,
        as in another process. So we watch through a pointer, and end that ourselves."""
        item, self._on_locals = self._on_locals, None
        addresses = locals_in(item.expression) if item and item.is_valid() else {}
        if not addresses or any(address is None for address in addresses.values()):
            return False
        pointers = {name: f"{name}_{item.number}" for name in addresses}
        for name, address in addresses.items():
            gdb.set_convenience_variable(pointers[name], address)
        expression = VARIABLE.sub(
            lambda name: f"(*${pointers[name[0]]})" if name[0] in pointers else name[0],
            item.expression)
        condition = f" if {item.condition}" if item.condition else ""
        command = f"{COMMANDS[item.type]} {expression}{condition}"
        print(f"[Watchpoint {item.number} is replaced by one that outlasts a change of process]")
        item.delete()
        print(quietly(command), end="")
        if caller := gdb.selected_frame().older():
            EndOfScope(self._watches[-1], caller)
        return True

    def _update(self) -> bool:
        self._watches = [watch for watch in self._watches if watch.item.is_valid()]
        for watch in self._watches:
            if watch.owner != running() and watch.item.enabled:
                watch.item.enabled, watch.is_parked = False, True
            elif watch.owner == running() and watch.is_parked:
                self._symbols.follow()
                watch.item.enabled, watch.is_parked = True, False
        for hook in [] if self._watches else self._hooks:  # Each stop costs milliseconds.
            hook.enabled = False
        return False
