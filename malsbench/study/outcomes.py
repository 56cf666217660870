"""How a run can end."""

import sys
import traceback
from pathlib import Path
from typing import NamedTuple, TypeAlias

from malsbench.errors import InputError
from malsbench.store.protocol import Row


class Finished(NamedTuple):
    row: Row
    environment: dict[str, str]


class Failed(NamedTuple):
    reason: str


Outcome: TypeAlias = Finished | Failed


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in code that is not ours or a library's."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    not_theirs = (str(Path(__file__).parent.parent), sys.prefix, sys.base_prefix, "<")
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(not_theirs)]
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return " ".join(text.split())[:500] + place
