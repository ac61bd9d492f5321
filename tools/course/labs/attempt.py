"""Runs the steps of a lab, and puts a failure into words."""

from __future__ import annotations

import json
import re
from dataclasses import dataclass
from typing import Any, Iterator, Sequence

from tools.course.labs.boot import STUCK, Kernel, Run
from tools.course.labs.plan import Case, Step, signature

PANIC_GDB = "continue; backtrace; vm check"

Record = dict[str, Any]  # A line of `refs --json`.


@dataclass
class Failure:
    expected: str
    seen: str
    hint: str
    gdb: str  # Commands, between semicolons.
    command: str = ""  # What to run under gdb, if it is not the whole step.


NOT_TRIED = Failure("", "", "", "")


def _said(run: Run) -> list[tuple[str, str]]:
    return re.findall(r"^(\w+): (.*)", f"{run.result.stdout}\n{run.result.stderr}", re.MULTILINE)


def _judge_function(step: Step, run: Run) -> Failure | None:
    """It says what it expects before each action, and what it saw if that differs."""
    said = {"expected": "The step's program starts.", "hint": step.hint, "gdb": PANIC_GDB}
    for label, text in _said(run):
        if "seen" not in said:
            said[label] = text
    if said.get("passed") == step.name and not run.result.failure:
        return None
    crashed = "panicked" in said.get("seen", run.ending) and "check: " not in run.ending
    return Failure(said["expected"], said.get("seen", run.ending), said["hint"],
                   PANIC_GDB if crashed else said["gdb"])


def _records(run: Run) -> list[Record]:
    """As far as they are whole. A broken kernel can print anything."""
    records = []
    for line in run.result.stdout.split("\n")[:-1]:
        try:
            record = json.loads(line)
        except ValueError:
            break
        if not isinstance(record, dict) or not {"victims", "written", "write_backs"} <= set(record):
            break
        records.append(record)
    return records


def _own_state(kernel: Kernel, step: Step, case: Case, time: int) -> str:
    """The frames just before that reference, as the student's policy has them."""
    for record in _records(kernel.run([step], f"refs --json --explain {case.arguments}")):
        frames, described = record["steps"][time - 2]["frames"], []
        hands = [index for index, frame in enumerate(frames) if frame.get("hand")]
        for frame in frames[hands[0]:] + frames[:hands[0]] if hands else frames:
            words = [f"used={time - 1 - int(value)}" if name == "age" and value.isdecimal()
                     else f"{name}={value}" for name, value in frame["state"].items()]
            bits = f"R={frame['r']} D={frame['d']}"
            described.append(f"{frame['page']} ({' '.join([bits, *words])})")
        return f" Yours were: {', '.join(described)}."
    return ""


def _judge_case(kernel: Kernel, step: Step, case: Case, record: Record) -> Failure | None:
    command = f"refs {case.arguments}"
    for count, eviction in enumerate(case.evictions):
        victim = "".join(record["victims"][count:count + 1]) or "nothing"
        if victim != eviction.victim:
            return Failure(
                f"In `{command}`, reference {eviction.time} evicts {eviction.victim}. Just before "
                f"it, the frames should be: {eviction.before}.",
                f"It evicted {victim}.{_own_state(kernel, step, case, eviction.time)}", step.hint,
                f"break policy_choose_victim; {f'ignore $bpnum {count}; ' * bool(count)}continue; "
                "vm policy", command)
    written = sorted(f"{write['page']}@{write['time']}" for write in record["written"])
    if written != case.written:
        return Failure(f"In `{command}`, these go to the disk, as page@reference: "
                       f"{' '.join(case.written) or 'none'}.",
                       f"The victims were right, but these did: {' '.join(written) or 'none'}.",
                       step.hint, "break policy_choose_victim; continue; vm policy", command)
    return None


def _judge_cases(kernel: Kernel, step: Step, records: list[Record], ending: str) -> Failure | None:
    for case, record in zip([] if step.any_victim else step.cases, records):
        if failure := _judge_case(kernel, step, case, record):
            done = signature((each["victims"], each["write_backs"]) for each in records)
            failure.hint = step.slips.get(done, failure.hint)
            return failure
    if len(records) == len(step.cases):
        return None
    command = f"refs {step.cases[len(records)].arguments}"
    return Failure(f"`{command}` runs to its end.", ending, step.hint,
                   "break policy_choose_victim; continue; vm policy; next", command)


def _alone(kernel: Kernel, step: Step) -> Failure | None:
    run, failure = kernel.run([step]), None
    if step.cases:
        records = _records(run)[:len(step.cases) - run.was_stopped]
        failure = _judge_cases(kernel, step, records, run.ending)
    elif not step.command:
        failure = _judge_function(step, run)
    elif run.result.failure:
        failure = Failure(f"`{step.command}` succeeds in {step.frames} frames, with the kernel's "
                          "checker on.", run.ending, step.hint, PANIC_GDB)
    if failure and failure.seen.startswith(STUCK):
        failure.hint += " Under gdb, press Ctrl-C once it is stuck."
        failure.gdb = "continue; backtrace; vm why"
    return failure


def _together(kernel: Kernel, steps: Sequence[Step]) -> dict[str, Failure | None]:
    """One boot for them all, each in a new process or space. It settles those that it finishes."""
    run = kernel.run(steps)
    if run.was_stopped:
        return {}
    if not steps[0].cases:
        passed = [text for label, text in _said(run) if label == "passed"]
        return dict.fromkeys(passed if not run.result.failure else passed[:-1])
    records, settled = _records(run), {}
    for step in steps:
        own, records = records[:len(step.cases)], records[len(step.cases):]
        if len(own) == len(step.cases):
            settled[step.name] = _judge_cases(kernel, step, own, "")
    return settled


def attempts(kernel: Kernel, steps: Sequence[Step]) -> Iterator[Failure | None]:
    def kind(step: Step) -> tuple[object, ...]:
        return bool(step.cases), step.command, step.in_kernel, step.frames, step.checks

    settled: dict[str, Failure | None] = {}
    for step in steps:
        alike = [other for other in steps if kind(other) == kind(step)]
        if len(alike) > 1 and step is alike[0]:
            settled |= _together(kernel, alike)
        if settled.get(step.needs):
            settled[step.name] = NOT_TRIED
        elif step.name not in settled:
            settled[step.name] = _alone(kernel, step)
        yield settled[step.name]
