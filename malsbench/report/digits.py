"""Scores as text, with as many digits as it takes to show what their marks claim."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from malsbench.report.document import significant
from malsbench.report.user_style import MOST_DIGITS

_PLAIN_RANGE = 1e-3, 1e6  # scores of this size need no exponent
_PLAIN_DIGITS, _EXPONENT_DIGITS, _MOST_SPREAD_DIGITS = 6, 3, 3
_FEWEST_PLAIN_SPREAD_DIGITS = 2


class ScoreFormat(NamedTuple):
    """How the scores of one table, or of one of its rows, are written."""

    is_plain: bool
    digits: int  # significant ones
    are_whole: bool = False
    most_digits: int = MOST_DIGITS  # those that typed scores were given with

    @classmethod
    def of(cls, scores: pd.Series, are_errors: bool, digits: int | None) -> "ScoreFormat":
        """Errors have exponents. Other scores are plain, if they are all of a usual size."""
        sizes = scores.abs()[lambda size: (size > 0) & (size < math.inf)]
        is_plain = not are_errors and bool(sizes.between(*_PLAIN_RANGE, "left").all())
        if not is_plain:
            return cls(False, digits or _EXPONENT_DIGITS)
        needed = (Decimal(f"{size:.{_PLAIN_DIGITS}g}").normalize().as_tuple() for size in sizes)
        most = max((len(number.digits) for number in needed), default=1)
        return cls(True, digits or most, are_whole=bool((sizes % 1 == 0).all()))

    def at_most(self, digits: int | None) -> "ScoreFormat":
        """This format, but never with more digits than the scores have."""
        if digits is None:
            return self
        return self._replace(digits=min(self.digits, digits), most_digits=digits)

    def text(self, score: float) -> str:
        if math.isnan(score) or score == 0:
            return "0" if score == 0 else "-"
        if not self.is_plain:
            return f"{score:.{self.digits - 1}e}"
        return f"{score:.0f}" if self.are_whole else significant(score, self.digits)

    def spread(self, deviation: float) -> str:
        """A deviation needs fewer digits than its mean."""
        fewest = _FEWEST_PLAIN_SPREAD_DIGITS if self.is_plain else 1
        digits = max(fewest, min(self.digits - 1, _MOST_SPREAD_DIGITS))
        return ScoreFormat(self.is_plain, digits).text(deviation)

    def telling_apart(self, pairs: Iterable[tuple[float, float]]) -> "ScoreFormat":
        """This format, with enough digits for the two scores of each pair to look different."""
        different = [(a, b) for a, b in pairs if a < b or b < a]
        counts = range(self.digits, self.most_digits + 1)
        formats = (self._replace(digits=count) for count in counts)
        return next((x for x in formats if all(x.text(a) != x.text(b) for a, b in different)), self)
