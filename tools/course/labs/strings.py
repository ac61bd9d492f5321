"""Choosing the reference strings of a policy lab's steps, so that each known mistake shows."""

from __future__ import annotations

import itertools
import random
from dataclasses import dataclass, field
from functools import cache
from typing import Iterable, Sequence

from tools.course.labs.models import TICK, Memory, Policy, String
from tools.course.labs.plan import Case, Step, signature

SHORT_STRINGS, SHORTEST, STRINGS_OF_A_LENGTH = 900, 4, 20
LONG_STRINGS, LONG, FEWEST_LONG = 200, 60, 8
HOT_STRINGS = 30
CHOICES = 25  # Of the strings that show a mistake, so many are weighed.
TICK_RUNS = [0] * 8 + [1] * 6 + [2, 3, 6, 7]  # Long ones reach the end of Aging's counter.
PAGES = "abcdefghijklmnopqrstuvwxyz"

Slips = dict[Policy, str]  # Wrong rules, each with a hint.


@dataclass
class Part:
    """One clause of a contract, which becomes a step."""

    name: str
    points: int
    title: str
    hint: str
    slips: Slips
    writes: bool = False
    so_far: Policy | None = None  # It must pass: the rule with the later parts left out.
    rare: Slips = field(default_factory=dict)  # Slips too. Later steps avoid what shows these.


@dataclass
class Search:
    right: Policy
    rivals: list[Policy]  # Other policies, which must earn nothing.
    data: str  # Other data give other strings.
    has_ticks: bool = False
    has_tau: bool = False

    def __post_init__(self) -> None:
        self.outcome = cache(outcome)

    def shows(self, wrong: Policy, string: String) -> bool:
        return self.outcome(wrong, string) != self.outcome(self.right, string)

    def strings(self, lengths: Iterable[int], writes: bool) -> list[String]:
        draw, strings = random.Random(f"{self.right} {self.data} {writes}"), []
        for length in lengths:
            frames = draw.randint(2, min(3 + length // 12, 6))
            pages = PAGES[:frames + draw.randint(1, frames + 1)]
            pages += pages[0] * draw.choice([0, 0, frames])  # Some strings have a hot page.
            words = []
            for _ in range(length):
                words.append(draw.choice(pages) + ":w" * (writes and draw.random() < 0.3))
                words += [TICK] * draw.choice(TICK_RUNS) * self.has_ticks
            strings.append(String(tuple(words), frames, draw.randint(0, 1),
                                  draw.randint(2, 7) * self.has_tau))
        return strings

    def hot_strings(self) -> list[String]:
        """Every other reference is to one page, until it rests. Few others wear its count down."""
        draw, strings = random.Random(f"{self.right} {self.data}"), []
        for _ in range(HOT_STRINGS):
            frames = draw.randint(10, 18)
            pages = PAGES[1:draw.randint(frames + 2, len(PAGES))]
            words = [word for _ in range(LONG) for word in (draw.choice(pages), PAGES[0])]
            words += [draw.choice(pages) for _ in range(LONG)]
            strings.append(String(tuple(words), frames, draw.randint(0, 1), frames * self.has_tau))
        return strings

    def telling(self, wrongs: Iterable[Policy], strings: Sequence[String], found: list[String],
                so_far: Policy | None = None,
                avoided: Sequence[Sequence[Policy]] = ()) -> list[String]:
        """Adds an early string for each wrong rule, that shows few of each group to be `avoided`.

        The first group counts most.
        """
        for wrong in wrongs:
            if wrong == self.right or any(self.shows(wrong, string) for string in found):
                continue
            best, least = None, [0]
            for string in itertools.islice(
                    (string for string in strings if self.shows(wrong, string)
                     and not (so_far and self.shows(so_far, string))), CHOICES):
                counts = [sum(self.shows(other, string) for other in group) for group in avoided]
                if not best or counts < least:
                    best, least = string, counts
                if not any(least):
                    break
            found += [best] if best else []
        return found

    def cases(self, strings: Iterable[String]) -> list[Case]:
        return [Memory(self.right, string, describes=True).case for string in strings]

    def _hints(self, parts: Sequence[Part], strings: Sequence[String]) -> dict[str, str]:
        """Only for results that just one of the hints would explain."""
        hints: dict[str, set[str]] = {}
        for part in parts:
            for wrong, hint in (part.slips | part.rare).items():
                if any(self.shows(wrong, string) for string in strings):
                    runs = [self.outcome(wrong, string) for string in strings]
                    key = signature((victims, len(written)) for victims, written in runs)
                    hints.setdefault(key, set()).add(hint)
        return {key: min(found) for key, found in hints.items() if len(found) == 1}

    def steps(self, parts: Sequence[Part], last_points: int) -> list[Step]:
        lengths = [SHORTEST + index // STRINGS_OF_A_LENGTH for index in range(SHORT_STRINGS)]
        short = {writes: self.strings(lengths, writes) for writes in (False, True)}
        steps = []
        for index, part in enumerate(parts):
            avoided = [*(wrong for later in parts[index + 1:] for wrong in later.slips),
                       *(wrong for earlier in parts[:index] for wrong in earlier.rare)]
            # A mistake that has cost an earlier step should not cost this one too, by chance.
            paid_for = [wrong for earlier in parts[:index] for wrong in earlier.slips]
            strings = self.telling([*part.slips, *part.rare, *self.rivals], short[part.writes], [],
                                   part.so_far, [avoided, paid_for])
            steps.append(Step(part.name, part.points, part.title, cases=self.cases(strings),
                              hint=part.hint, slips=self._hints(parts, strings)))
        long = self.strings([LONG] * LONG_STRINGS, writes=True) + self.hot_strings()
        wrongs = [wrong for part in parts for wrong in part.slips | part.rare]
        strings = self.telling([*wrongs, *self.rivals], long, long[:FEWEST_LONG])
        return [*steps, Step("long", last_points, "long strings, with all of it together",
                             cases=self.cases(strings), hint="Work out this eviction on paper.")]


def outcome(policy: Policy, string: String) -> tuple[list[str], list[str]]:
    case = Memory(policy, string).case
    return [item.victim for item in case.evictions], case.written
