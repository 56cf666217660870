"""The error for bad input, which the command line prints without a traceback, and its words."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple, TypeAlias


class InputError(ValueError):
    """Something that the user gave is wrong. The message names the cause and the remedy."""


class Flag(NamedTuple):
    """An option of `stats`, without its dashes. One that takes no value has none."""

    name: str
    value: str | None = None


Answer: TypeAlias = list[Flag]


class Question(InputError):
    """A doubt about the input, with the answers that might settle it, the likeliest first."""

    def __init__(self, doubt: str, answers: list[Answer]) -> None:
        super().__init__(doubt)
        self.answers = answers
        self.advice = ""  # a way out beside the answers
        self.size = 0  # the bytes that must be read again to try an answer


DATA = "data"  # flags of this name take the place of the paths that were given


class Way(NamedTuple):
    """One way to make a comparison fair."""

    answer: Answer
    effect: str


class Unfair(InputError):
    """A comparison that we refuse, with the ways to settle that."""

    def __init__(self, cause: str, ways: list[Way]) -> None:
        super().__init__(cause)
        self.ways = ways


class NoTable(InputError):
    """A sheet or a file holds no table of results at all."""


class Stopped(Exception):
    """A signal stopped the study. Its finished runs are saved."""

    def __init__(self, signal: int, left: int | None = None) -> None:
        runs = "" if left is None else f" with {left} runs left"
        super().__init__(f"Stopped{runs}. Repeat the same command to go on.")
        self.signal = signal


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> InputError:
    """An error that offers the nearest valid names, or all of them if none is near."""
    spelled = {choice.lower(): choice for choice in valid}
    near = [spelled[match] for match in get_close_matches(name.lower(), spelled, cutoff=0.6)]
    if near:
        return InputError(f"Unknown {kind} {name!r}. Did you mean {' or '.join(near)}?")
    return InputError(f"Unknown {kind} {name!r}. Choose from: {', '.join(spelled.values())}.")


def listed(items: Iterable[object], most: int = 20, last: str = "and") -> str:
    """As in "a, b and c"."""
    texts = [str(item) for item in items]
    if len(texts) > most:
        texts[most:] = [f"{len(texts) - most} more"]
    return f" {last} ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))
