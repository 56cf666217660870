"""What the user should know of the data, beside the results."""

from dataclasses import dataclass
from enum import IntEnum


class Weight(IntEnum):
    """How much a note matters. The terminal shows the weightiest first."""

    LEFT_OUT = 0  # something that the user gave takes no part. It is always shown.
    CAUTION = 1
    ROUTINE = 2  # the tables show it too


@dataclass(frozen=True)
class Note:
    """One sentence about the data."""

    text: str
    weight: Weight = Weight.CAUTION

    def __str__(self) -> str:
        return self.text


def left_out(text: str) -> Note:
    return Note(text, Weight.LEFT_OUT)


@dataclass(frozen=True)
class Account:
    """How one source was read."""

    source: str
    how: str
    leaves_out: bool = False  # `how` names a part of it that was not used
    score_title: str = ""  # of the column or row that was chosen among several
    tables: tuple[str, ...] = ()  # if the user has named it: all the sources of tables in it

    def __str__(self) -> str:
        return f"{self.source}: {self.how}"
