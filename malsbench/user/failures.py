"""How a run of a user's code ended, and what went wrong in it."""

import traceback
from pathlib import Path
from typing import NamedTuple

from malsbench.errors import InputError
from malsbench.user.imports import is_local

_LONGEST = 500  # characters of an exception's message
_MOST_FRAMES = 20  # of a traceback, counted from its end
_OUR_FOLDER = Path(__file__).parent.parent


class CannotRun(InputError):
    """The run could not even begin, so it says nothing of its algorithm. The study stops."""


class Failure(NamedTuple):
    """Why a run has failed."""

    reason: str  # on one line
    frames: str = ""  # the traceback, without our own frames


class SearchEnd(NamedTuple):
    """How a search ended, and how long it took by the wall clock."""

    seconds: float = 0.0
    failure: Failure | None = None
    caught: int = 0  # errors of ours that the algorithm caught before it went on
    last_caught: str = ""
    note: str = ""  # for the user, about a run that has not failed
    never_connected: bool = False  # it is a program, and we have waited for it in vain
    is_exiting: bool = False  # it is a library that has called `exit`, with a code yet unknown


def _foreign_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """The frames of a traceback that are in the user's code or in a library, and not in ours."""
    frames = traceback.extract_tb(error.__traceback__)
    in_files = (frame for frame in frames if frame.filename.endswith(".py"))
    return [frame for frame in in_files if not Path(frame.filename).is_relative_to(_OUR_FOLDER)]


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in the user's own code."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    theirs = [frame for frame in _foreign_frames(error) if is_local(frame.filename)]
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return " ".join(text.split())[:_LONGEST] + place


def failure_of(error: BaseException, opening: str = "") -> Failure:
    """The failure that an exception stands for. `opening` goes before its message."""
    frames = traceback.format_list(_foreign_frames(error)[-_MOST_FRAMES:])
    return Failure(opening + describe(error), "".join(frames).rstrip())
