"""What a user's style.toml sets: the digits in tables, and each algorithm's LaTeX and colour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.files.text import read_toml
from malsbench.sources.choosing import match_label
from malsbench.validation import TEXT, checked_table, described, whole_number

MOST_DIGITS = 17  # which tell any two floats apart
_KEYS = {
    "digits": whole_number(1, MOST_DIGITS),
    "algorithms": described(dict[str, dict[str, Any]], "tables such as [algorithms.de]"),
}
_KEYS_OF_AN_ALGORITHM = {"tex": TEXT, "color": TEXT}


@dataclass(frozen=True)
class UserStyle:
    """The default changes nothing."""

    digits: int | None = None  # significant ones
    tex: Mapping[str, str] = field(default_factory=dict)  # by the name that the report shows
    colours: Mapping[str, str] = field(default_factory=dict)


def read_style(path: Path, labels: Sequence[str], new_names: Mapping[str, str]) -> UserStyle:
    """Read a style for these algorithms. It may name one as it is stored, or as it is renamed."""
    from matplotlib.colors import is_color_like, to_hex

    values, tex, colours = read_toml(path), dict[str, str](), dict[str, str]()
    try:
        values = checked_table(values, _KEYS)
        for name, table in values.get("algorithms", {}).items():
            own = checked_table(table, _KEYS_OF_AN_ALGORITHM)
            if "color" in own and not is_color_like(own["color"]):
                raise InputError(
                    f'The color of {name} must be like "#123456", not {own["color"]!r}.'
                )
            found = [name] if name in new_names.values() else match_label(name, labels)[:1]
            for shown in (new_names.get(label, label) for label in found):
                tex |= {shown: own["tex"]} if "tex" in own else {}
                colours |= {shown: to_hex(own["color"])} if "color" in own else {}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return UserStyle(values.get("digits"), tex, colours)
