"""The one way to check given values: by msgspec, against a type that describes itself."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, get_args

import msgspec

from malsbench.errors import InputError, unknown_name

_WORDS = {"true": True, "false": False, "none": None}


def described(kind: Any, words: str, **limits: Any) -> Any:
    """A type with msgspec's limits, and the words that complete "It must be …"."""
    return Annotated[kind, msgspec.Meta(description=words, **limits)]


def whole_number(low: int, high: int) -> Any:
    return described(int, f"a whole number from {low} to {high}", ge=low, le=high)


def real_number(low: float, high: float) -> Any:
    return described(float, f"a number from {low:g} to {high:g}", ge=low, le=high)


TRUTH = described(bool, "true or false")
TEXT = described(str, "text in quotes")


def value_of(text: str) -> Any:
    """The number, truth value or None that a text looks like, or else the text."""
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            if not math.isnan(value := kind(text)):
                return value
    return _WORDS.get(text.lower(), text)


def checked(name: str, value: object, kind: Any, from_text: bool = False) -> Any:
    """The value as a `described` type. `from_text` also takes it as the command line gives it."""
    try:
        given = value_of(str(value).strip()) if from_text else value
        if from_text and isinstance(given, float) and given.is_integer():
            given = int(given) if abs(given) < 2**63 else given  # so 1e3 is a whole number
        return msgspec.convert(given, kind)
    except msgspec.ValidationError:
        words = get_args(kind)[1].description
        raise InputError(f"{name} must be {words}, not {value!r:.80}.") from None


def checked_table(values: Mapping[str, Any], kinds: Mapping[str, Any]) -> dict[str, Any]:
    """The values, each checked against the `described` type of its key."""
    for key in values:
        if key not in kinds:
            raise unknown_name("key", key, kinds)
    return {key: checked(key, value, kinds[key]) for key, value in values.items()}
