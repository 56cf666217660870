"""Study configs in TOML, and the flags that narrow or override them."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from malsbench.errors import InputError, unknown_name
from malsbench.files.text import MEGABYTE, read_text
from malsbench.store.protocol import Protocol, check_whole
from malsbench.study.entrants import Entrant, check_settings, entrant
from malsbench.suites.registry import DEFAULT, suite_named
from malsbench.suites.selection import parse_dims, parse_functions, split_list

MAX_CONFIG_BYTES = 1 * MEGABYTE
MAX_RUNS = 10_000
SHIPPED = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("configs/*.toml"))}
_PROTOCOL_KEYS = ("seed", "evals_per_dim", "early_stop")
_CHOICE_KEYS = ("alg", "dim", "func", "runs")
_KEYS = (
    *("description", "suite", *_CHOICE_KEYS, "set", "shifts", "folder", "remember"),
    *_PROTOCOL_KEYS,
)


@dataclass(frozen=True)
class Part:
    """Every combination of some algorithms, dimensions, functions and runs."""

    entrants: tuple[Entrant, ...] = ()
    dims: tuple[int, ...] = DEFAULT.dims
    functions: tuple[int, ...] = tuple(DEFAULT.functions)
    runs: int = 25
    runs_are_a_cap: bool = False  # a [[part]] that states its runs can only be narrowed
    settings: Mapping[str, object] = field(default_factory=dict)
    protocol: Protocol = field(default_factory=Protocol)
    shifts: Path | None = None
    folder: str = ""  # inside the output folder
    remember: bool = True  # the functions redo only the parts of a point that changed


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path, MAX_CONFIG_BYTES).replace("\xa0", " "))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs straight quotes, as in "
            """alg = ["ma-ssw"], and a Windows path single ones."""
        ) from None


def load_parts(config: str | None, flags: Mapping[str, Any]) -> list[Part]:
    """The parts of a study. `flags` has the keys of a config, for the flags that were given."""
    parts = [Part()] if config is None else _read_config(config)
    parts = [_of_suite(part, flags.get("suite")) for part in parts]
    chosen = _updated(_of_suite(Part(), parts[0].protocol.suite.name), flags, Path())
    parts = [replace(part, entrants=part.entrants or (entrant("ma-ssw"),)) for part in parts]
    every = [*chosen.entrants, *(one for part in parts for one in part.entrants)]
    check_settings([name for part in parts for name in part.settings], every)
    if "alg" in flags:
        parts = _choose_entrants(parts, chosen.entrants)
    for key, name in (("dim", "dims"), ("func", "functions")):
        if key in flags:
            parts = _choose(parts, name, getattr(chosen, name))
    overrides = {key: flags[key] for key in flags if key not in _CHOICE_KEYS}
    parts = [_updated(part, overrides, Path()) for part in parts]
    if "runs" in flags:
        caps = [part.runs if part.runs_are_a_cap else MAX_RUNS for part in parts]
        parts = [replace(p, runs=min(chosen.runs, cap)) for p, cap in zip(parts, caps, strict=True)]
    check_settings(chosen.settings, [one for part in parts for one in part.entrants])
    return [
        replace(part, entrants=tuple(one.with_settings(part.settings) for one in part.entrants))
        for part in parts
    ]


def _read_config(config: str) -> list[Part]:
    path = Path(config) if Path(config).is_file() else SHIPPED.get(config.lower(), Path(config))
    if not path.exists() and not path.suffix and len(path.parts) <= 1:
        raise unknown_name("config", config, SHIPPED)
    table = read_toml(path)
    try:
        if not table:
            raise InputError("""It is empty. Start with alg = ["ma-ssw"] and dim = [50].""")
        tables = table.pop("part", [])
        if not isinstance(tables, list) or not all(isinstance(item, dict) for item in tables):
            raise InputError("Start each part with the line [[part]].")
        top = _updated(Part(), table, path.parent)
        parts = [replace(_updated(top, t, path.parent), runs_are_a_cap="runs" in t) for t in tables]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return parts or [top]


def _updated(part: Part, table: Mapping[str, Any], folder: Path) -> Part:
    """The part with a table's values in place of its own. Paths start from `folder`."""
    part = _of_suite(part, table.get("suite"))
    for key, value in table.items():
        if key not in _KEYS:
            raise unknown_name("key", key, (*_KEYS, "part"))
        if key == "alg":
            part = replace(part, entrants=tuple(entrant(s, folder) for s in _items(key, value)))
        elif key == "dim":
            part = replace(part, dims=tuple(parse_dims(_items(key, value))))
        elif key == "func":
            numbers = parse_functions(_items(key, value), part.protocol.suite)
            part = replace(part, functions=tuple(numbers))
        elif key == "runs":
            part = replace(part, runs=check_whole(key, value, 1, MAX_RUNS))
        elif key == "set":
            if not isinstance(value, dict):
                raise InputError("set must be a table, as in set = { ls_share = 0.8 }.")
            part = replace(part, settings={**part.settings, **value})
        elif key in _PROTOCOL_KEYS:
            part = replace(part, protocol=replace(part.protocol, **{key: value}))
        elif key == "remember":
            if not isinstance(value, bool):
                raise InputError(f"remember must be true or false, not {value!r}.")
            part = replace(part, remember=value)
        elif not isinstance(value, str):
            raise InputError(f"{key} must be text in quotes, not {value!r}.")
        elif key == "shifts":
            part = replace(part, shifts=folder / Path(value).expanduser())
        elif key == "folder":
            if not value.replace("-", "_").isidentifier():
                raise InputError(f"folder must be a plain name, such as timing, not {value!r}.")
            part = replace(part, folder=value)
    return part


def _of_suite(part: Part, name: object) -> Part:
    """Whatever was left at the old suite's default takes the new one's."""
    if name is None:
        return part
    old, new = part.protocol.suite, suite_named(name)
    protocol = replace(part.protocol, suite=new)
    if protocol.evals_per_dim == old.evals_per_dim:
        protocol = replace(protocol, evals_per_dim=new.evals_per_dim)
    functions = new.functions if part.functions == tuple(old.functions) else part.functions
    dims = new.dims if part.dims == old.dims else part.dims
    return replace(
        part, protocol=protocol, dims=dims, functions=tuple(map(new.number_of, functions))
    )


def _items(key: str, value: object) -> list[str]:
    items = split_list(value if isinstance(value, list | tuple) else [value])
    if not items:
        raise InputError(f"{key} is empty. Give at least one, or leave it out.")
    return items


def _choose(parts: list[Part], name: str, wanted: tuple[int, ...]) -> list[Part]:
    """Narrow each part to what is wanted. What no part has is added to all."""
    new = set(wanted).difference(*(getattr(part, name) for part in parts))
    narrowed = []
    for part in parts:
        change: dict[str, Any] = {
            name: tuple(item for item in wanted if item in new or item in getattr(part, name))
        }
        if change[name]:
            narrowed.append(replace(part, **change))
    return narrowed


def _choose_entrants(parts: list[Part], wanted: tuple[Entrant, ...]) -> list[Part]:
    """A plain name keeps its variants too. An algorithm that no part has joins the first."""
    labels = {one.label for one in wanted}
    present = {text for part in parts for one in part.entrants for text in (one.label, one.name)}
    new = tuple(one for one in wanted if one.label not in present)
    narrowed = []
    for index, part in enumerate(parts):
        kept = tuple(one for one in part.entrants if {one.label, one.name} & labels)
        if entrants := kept + (() if index else new):
            narrowed.append(replace(part, entrants=entrants))
    return narrowed
