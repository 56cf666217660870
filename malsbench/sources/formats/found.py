"""What the reader of a format or of a layout returns."""

from typing import Any, NamedTuple

import pandas as pd


class Found(NamedTuple):
    """The scores of one table or file."""

    scores: pd.DataFrame  # error, text and line, with the keys that are known
    how: str  # the format, and the rule by which it was read
    why_higher: str = ""  # what shows that higher scores are better, if anything does
    variant: str = ""  # tells two entrants of one name apart, if that is needed
    omissions: tuple[str, ...] = ()  # the columns and lines that were not used
    score_title: str = ""  # if the score was chosen among several statistics
    is_named_by_file: bool = False  # only the file's name says which algorithm it is of


def scores(**columns: Any) -> pd.DataFrame:
    """A row for each score."""
    return pd.DataFrame({"text": "", "line": 1} | columns)


def run_numbers(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]
