"""How a run of a user's algorithm or program ended."""

from typing import NamedTuple


class Ending(NamedTuple):
    """How a run ended, and how long it took."""

    seconds: float = 0.0  # wall time, which also covers the algorithm's threads and processes
    failure: str = ""  # why the run does not count, if it does not
    caught: int = 0  # errors of ours that the algorithm caught before it went on
    last_caught: str = ""
    note: str = ""  # for the user, about a run that counts
