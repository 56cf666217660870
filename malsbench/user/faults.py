"""What went wrong in a user's code, in one line."""

import traceback
from pathlib import Path

from malsbench.errors import InputError
from malsbench.user.imports import is_local

_LONGEST = 500  # characters of an exception's message


def describe(error: BaseException) -> str:
    """An exception on one line, with the last place in code that is not ours or a library's."""
    text = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [x for x in frames if x.filename.endswith(".py") and is_local(x.filename)]
    place = f" ({Path(theirs[-1].filename).name}, line {theirs[-1].lineno})" if theirs else ""
    return " ".join(text.split())[:_LONGEST] + place
