"""Interleaved timing, and the lines that report it."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from statistics import median
from time import perf_counter
from typing import NamedTuple, TypeVar

Key = TypeVar("Key", bound=Hashable)
Job = Callable[[], int]  # does some work, and returns how many units that was


class Line(NamedTuple):
    what: str
    ours: float
    beside: str
    theirs: float
    unit: str
    at_least: float | None = None  # times faster
    at_most: float | None = None  # times the cost

    def cells(self) -> list[str]:
        target = self.at_least or self.at_most
        if self.at_least is not None:
            ratio = self.theirs / self.ours
            result, met = f"{ratio:.3g}× as fast", ratio >= self.at_least
        else:
            ratio = self.ours / self.theirs
            result, met = f"{ratio:.3g}× the time", target is None or ratio <= target
        verdict = "" if target is None else f"{target:g}×, {'met' if met else 'missed'}"
        ours, theirs = f"{self.ours:.3g} {self.unit}", f"{self.theirs:.3g} {self.unit}"
        return [self.what, ours, self.beside, theirs, result, verdict]


def seconds_each(jobs: Mapping[Key, Job], repeats: int) -> dict[Key, float]:
    """The median time of a unit of each job. They take turns, so that a slow spell hits all."""
    times = defaultdict(list)
    for _ in range(repeats):
        for key, job in jobs.items():
            started = perf_counter()
            units = job()
            times[key].append((perf_counter() - started) / units)
    return {key: median(values) for key, values in times.items()}


def microseconds_each(jobs: Mapping[Key, Job], repeats: int) -> dict[Key, float]:
    return {key: 1e6 * seconds for key, seconds in seconds_each(jobs, repeats).items()}


def print_table(header: list[str], rows: list[list[str]]) -> None:
    """In Markdown, ready for the docs."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, ["-" * width for width in widths], *rows):
        print("|", " | ".join(map(str.ljust, row, widths)), "|")
    print(flush=True)
