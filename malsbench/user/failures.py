"""How a run of a user's code ended, and what went wrong in it."""

import traceback
from pathlib import Path
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.user.imports import is_local

_LONGEST = 500  # characters of an exception's message
_MOST_FRAMES = 20  # of a traceback, counted from its end


class CannotRun(InputError):
    """The run could not even begin, so it says nothing of its algorithm. The study stops."""


class Failure(NamedTuple):
    """Why a run has failed."""

    reason: str  # on one line
    frames: str = ""  # the user's part of the traceback


class Ending(NamedTuple):
    """How a search ended, and how long it took by the wall clock."""

    seconds: float = 0.0
    failure: Failure | None = None
    caught: int = 0  # errors of ours that the algorithm caught before it went on
    last_caught: str = ""
    note: str = ""  # for the user, about a run that has not failed


def _users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    frames = traceback.extract_tb(error.__traceback__)
    return [x for x in frames if x.filename.endswith(".py") and is_local(x.filename)]


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in code that is not ours or a library's."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    theirs = _users_frames(error)
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return " ".join(text.split())[:_LONGEST] + place


def failure_of(error: BaseException, opening: str = "") -> Failure:
    frames = traceback.format_list(_users_frames(error)[-_MOST_FRAMES:])
    return Failure(opening + describe(error), "".join(frames).rstrip())
