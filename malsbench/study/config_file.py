"""Reads a study's config and flags, and checks their keys. No code of the user's is loaded here."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.errors import InputError, unknown_name
from malsbench.files.text import read_toml
from malsbench.store.protocol import CHOICES
from malsbench.validation import TEXT, TRUTH, checked_table, described, whole_number

MAX_RUNS = 10_000
SHIPPED = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("configs/*.toml"))}
BUDGETS = {"evals", "evals_per_dim"}  # either takes the place of the other
_LISTS = described(Any, "one item or a list")  # what the items mean is checked where they are used
_KEYS = {
    **dict.fromkeys(("suite", "alg", "program", "dim", "func", "depends_on"), _LISTS),
    **dict.fromkeys(("description", "shifts"), TEXT),
    **dict.fromkeys(("remember", "keep_points"), TRUTH),
    **CHOICES,
    "runs": whole_number(1, MAX_RUNS),
    "timeout": described(float, "a number of seconds above 0", gt=0),
    "set": described(dict[str, Any], "a table, as in set = { ls_share = 0.8 }"),
    "grid": described(dict[str, Any], "a table, as in grid = { ls_share = [0.2, 0.8] }"),
    "folder": described(str, "a plain name, such as timing", pattern=r"^\w[\w-]*$"),
}


class Layer(NamedTuple):
    """The flags, the top of a config, or one of its [[part]]s."""

    values: Mapping[str, Any]
    file: Path | None = None

    @property
    def folder(self) -> Path:
        """Where its paths start."""
        return self.file.parent if self.file else Path()

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name the file in any complaint about its values."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.file}: {error}" if self.file else str(error)) from None


def read_layers(config: str | None, flags: Mapping[str, Any]) -> tuple[Layer, list[Layer], Layer]:
    """The top of a config, its [[part]]s and the flags."""
    top, parts = _read_config(config) if config is not None else (Layer({}), [])
    for table in (top, *parts, Layer(flags)):
        with table.blamed():
            checked_table(table.values, _KEYS)
            if set(table.values) >= BUDGETS:
                raise InputError("evals and evals_per_dim both set the budget. Give one of them.")
    return top, parts, Layer(flags)


def _read_config(config: str) -> tuple[Layer, list[Layer]]:
    """The top of a config, and its [[part]]s."""
    path = Path(config) if Path(config).is_file() else SHIPPED.get(config.lower(), Path(config))
    if not path.exists() and not path.suffix and len(path.parts) <= 1:
        raise unknown_name("config", config, SHIPPED)
    values = read_toml(path)
    with Layer(values, path).blamed():
        if not values:
            raise InputError("""It is empty. Start with alg = ["ma-ssw"] and dim = [50].""")
        tables = values.pop("part", [])
        if not isinstance(tables, list) or not all(isinstance(item, dict) for item in tables):
            raise InputError("Start each part with the line [[part]].")
    return Layer(values, path), [Layer(table, path) for table in tables]
