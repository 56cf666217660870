"""The numbers that a user's algorithm logs. They are thinned as curves are."""

from dataclasses import dataclass

from malsbench.errors import InputError
from malsbench.problem.direct import MAX_LOG_NAMES

_GROWTH = 1.05  # of the evaluations, from one value that is kept to the next


@dataclass(slots=True)
class Series:
    """The latest value of one name."""

    evaluations: int = 0
    value: float = 0.0
    due: float = 0.0  # the evaluations from which the next value is kept
    is_kept: bool = True


class Logbook:
    """Keeps each name's first and last value, and one whenever the evaluations grew by 5%."""

    def __init__(self) -> None:
        self.series: dict[str, Series] = {}
        self._kept: list[tuple[int, str, float]] = []

    def new_series(self, name: str) -> Series:
        if len(self.series) >= MAX_LOG_NAMES or not name.isprintable():
            raise InputError(
                f"problem.log takes up to {MAX_LOG_NAMES} names, each of one line, "
                f"and got {name!r}. Use the same names in every call."
            )
        return self.series.setdefault(name, Series())

    def note(self, name: str, evaluations: int, value: float) -> float:
        """Take in a value. Returns the evaluations from which the next is kept."""
        series = self.series.get(name) or self.new_series(name)
        series.evaluations, series.value, series.is_kept = evaluations, value, False
        if evaluations >= series.due:
            self.keep(name, series)
        return series.due

    def keep(self, name: str, series: Series) -> None:
        self._kept.append((series.evaluations, name, series.value))
        series.due = max(series.evaluations * _GROWTH, series.evaluations + 1)
        series.is_kept = True

    def entries(self) -> list[tuple[int, str, float]]:
        """The evaluations, the name and the value of all that is to be stored."""
        last = [(x.evaluations, name, x.value) for name, x in self.series.items() if not x.is_kept]
        return [*self._kept, *last]
