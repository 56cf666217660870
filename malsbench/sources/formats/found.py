"""What a reader of a named format returns."""

from typing import Any, NamedTuple

import pandas as pd

from malsbench.sources.observations import NO_DIM


class Found(NamedTuple):
    scores: pd.DataFrame
    how: str  # the format, and the rule by which it was read
    higher_is_better: bool = False
    variant: str = ""  # tells two entrants of one name apart, if that is needed


def scores(**columns: Any) -> pd.DataFrame:
    """A row for each score. The keys that are not given are absent."""
    absent = {"dim": NO_DIM, "milestone": "", "run": "", "text": "", "line": 1, "count": 1.0}
    return pd.DataFrame(absent | columns)


def run_numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
