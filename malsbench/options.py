"""How a message names an option: as a flag under the command, and as a keyword in Python."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_UNDER_THE_COMMAND = ContextVar("under_the_command", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    """Inside `with`, messages name flags."""
    token = _UNDER_THE_COMMAND.set(True)
    try:
        yield
    finally:
        _UNDER_THE_COMMAND.reset(token)


def option(name: str, value: object = None) -> str:
    """An option as the user would type it, with any value. True is the value of a switch.

    >>> print(option("keep-points", True), option("dim"))
    `keep_points=True` `dim`
    >>> with naming_flags():
    ...     print(option("keep-points", True), option("dim", 20))
    --keep-points --dim 20
    """
    if _UNDER_THE_COMMAND.get():
        has_value = value is not None and value is not True
        return f"--{name} {shlex.quote(str(value))}" if has_value else f"--{name}"
    keyword = name.replace("-", "_")
    return f"`{keyword}`" if value is None else f"`{keyword}={value!r}`"
