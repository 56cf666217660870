"""Study configs in TOML, and the flags that narrow or override them."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.errors import InputError, unknown_name
from malsbench.files.text import MEGABYTE, read_text
from malsbench.lists import split_list
from malsbench.store.labels import split_label
from malsbench.store.protocol import Protocol, check_whole
from malsbench.study.catalogue import Catalogue, Spec, as_list, parse_dependencies, parse_programs
from malsbench.study.entrants import Entrant, check_settings, our_entrant
from malsbench.suites.registry import DEFAULT, suite_named
from malsbench.suites.selection import parse_dims, parse_functions
from malsbench.user.suite import UserSuite

MAX_CONFIG_BYTES = 1 * MEGABYTE
MAX_RUNS = 10_000
SHIPPED = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("configs/*.toml"))}
_PROTOCOL_KEYS = ("seed", "evals_per_dim", "early_stop")
_CHOICE_KEYS = ("alg", "program", "dim", "func", "runs")  # as flags, these narrow a config
_SWITCHES = ("remember", "keep_points")
_KEYS = (
    *("description", "suite", *_CHOICE_KEYS, "set", "shifts", "depends_on", "folder"),
    *_SWITCHES,
    *_PROTOCOL_KEYS,
)


@dataclass(frozen=True)
class Part:
    """Every combination of some algorithms, dimensions, functions and runs."""

    protocol: Protocol
    dims: tuple[int, ...]
    functions: tuple[int, ...]
    own_suite: UserSuite | None = None
    entrants: tuple[Entrant, ...] = ()
    runs: int = 25
    runs_are_a_cap: bool = False  # a [[part]] that states its runs can only be narrowed
    settings: Mapping[str, object] = field(default_factory=dict)
    shifts: Path | None = None
    folder: str = ""  # inside the output folder
    remember: bool = True  # the functions redo only the parts of a point that changed
    keep_points: bool = False


class _Table(NamedTuple):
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
    top, tables = _read_config(config) if config is not None else (_Table({}), [])
    given = _Table(flags)
    catalogue = _catalogue([top, *tables, given])
    parts = [_part(top, table, given, catalogue) for table in tables or [_Table({})]]
    chosen = _updated(_blank_like(parts[0]), given, catalogue)
    if config is not None or not chosen.entrants:
        parts = [replace(p, entrants=p.entrants or (our_entrant("ma-ssw"),)) for p in parts]
    every = [*chosen.entrants, *(one for part in parts for one in part.entrants)]
    check_settings([name for part in parts for name in part.settings], every)
    if chosen.entrants:
        parts = _choose_entrants(parts, chosen.entrants, keep_others="alg" not in flags)
    for key, name in (("dim", "dims"), ("func", "functions")):
        if key in flags:
            parts = _choose(parts, name, getattr(chosen, name))
    overrides = _Table({key: flags[key] for key in flags if key not in _CHOICE_KEYS})
    parts = [_updated(part, overrides, catalogue) for part in parts]
    if "runs" in flags:
        caps = [part.runs if part.runs_are_a_cap else MAX_RUNS for part in parts]
        parts = [replace(p, runs=min(chosen.runs, cap)) for p, cap in zip(parts, caps, strict=True)]
    check_settings(chosen.settings, [one for part in parts for one in part.entrants])
    catalogue.check_dependencies_were_used()
    return [
        replace(part, entrants=tuple(one.with_settings(part.settings) for one in part.entrants))
        for part in parts
    ]


def _read_config(config: str) -> tuple[_Table, list[_Table]]:
    """The top of a config, and its [[part]]s."""
    path = Path(config) if Path(config).is_file() else SHIPPED.get(config.lower(), Path(config))
    if not path.exists() and not path.suffix and len(path.parts) <= 1:
        raise unknown_name("config", config, SHIPPED)
    values = read_toml(path)
    with _Table(values, path).blamed():
        if not values:
            raise InputError("""It is empty. Start with alg = ["ma-ssw"] and dim = [50].""")
        tables = values.pop("part", [])
        if not isinstance(tables, list) or not all(isinstance(item, dict) for item in tables):
            raise InputError("Start each part with the line [[part]].")
    return _Table(values, path), [_Table(table, path) for table in tables]


def _catalogue(tables: list[_Table]) -> Catalogue:
    """Programs, dependencies and dimensions must be known before any user's code is loaded."""
    programs, dependencies, dims = dict[str, Spec](), list[tuple[str, Path]](), set[int]()
    for table in tables:
        with table.blamed():
            for key in set(table.values).difference(_KEYS):
                raise unknown_name("key", key, (*_KEYS, "part"))
            programs |= parse_programs(table.values.get("program", ()), table.folder)
            dependencies += parse_dependencies(table.values.get("depends_on", ()), table.folder)
            if "dim" in table.values:
                dims.update(parse_dims(_items("dim", table.values["dim"])))
    return Catalogue(programs, dependencies, sorted(dims))


def _part(top: _Table, table: _Table, flags: _Table, catalogue: Catalogue) -> Part:
    """One [[part]], which starts from the top of its config. Only the suite is the flags'."""
    naming = next((one for one in (flags, table, top) if "suite" in one.values), _Table({}))
    with naming.blamed():
        name = naming.values.get("suite", DEFAULT.name)
        own = catalogue.own_suite(Spec(name, naming.folder))
        suite = own.suite if own else suite_named(name)
    protocol = Protocol(evals_per_dim=suite.evals_per_dim, suite=suite)
    part = Part(protocol, suite.dims, tuple(suite.functions), own)
    part = _updated(_updated(part, top, catalogue), table, catalogue)
    return replace(part, runs_are_a_cap="runs" in table.values)


def _blank_like(part: Part) -> Part:
    return Part(part.protocol, (), (), part.own_suite)


def _updated(part: Part, table: _Table, catalogue: Catalogue) -> Part:
    """The part with a table's values in place of its own."""
    with table.blamed():
        for key, value in table.values.items():
            if key not in ("alg", "program", "suite", "depends_on"):
                part = _with_value(part, key, value, table.folder)
        if specs := _algorithms_of(table):
            part = replace(part, entrants=tuple(map(catalogue.entrant, specs)))
    return part


def _algorithms_of(table: _Table) -> list[Spec]:
    """Those under `alg`, and then the table's programs that `alg` does not name."""
    given = as_list(table.values.get("alg", ()))
    items = [x for item in given for x in ([item] if callable(item) else split_list([item]))]
    if "alg" in table.values and not items:
        raise InputError("alg is empty. Give at least one, or leave it out.")
    named = {split_label(item)[0] for item in items if isinstance(item, str)}
    programs = parse_programs(table.values.get("program", ()), table.folder)
    items += [name for name in programs if name not in named]
    return [Spec(item, table.folder) for item in items]


def _with_value(part: Part, key: str, value: Any, folder: Path) -> Part:
    changes: dict[str, Any] = {key: value}
    if key == "dim":
        return replace(part, dims=tuple(parse_dims(_items(key, value))))
    if key == "func":
        _items(key, value)
        orders = part.own_suite.orders() if part.own_suite else ()
        numbers = parse_functions(as_list(value), part.protocol.suite, orders)
        return replace(part, functions=tuple(numbers))
    if key == "runs":
        return replace(part, runs=check_whole(key, value, 1, MAX_RUNS))
    if key == "set":
        if not isinstance(value, dict):
            raise InputError("set must be a table, as in set = { ls_share = 0.8 }.")
        return replace(part, settings={**part.settings, **value})
    if key in _PROTOCOL_KEYS:
        return replace(part, protocol=replace(part.protocol, **changes))
    if key in _SWITCHES:
        if not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {value!r}.")
        return replace(part, **changes)
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes, not {value!r}.")
    if key == "shifts":
        return replace(part, shifts=folder / Path(value).expanduser())
    if key == "folder":
        if not value.replace("-", "_").isidentifier():
            raise InputError(f"folder must be a plain name, such as timing, not {value!r}.")
        return replace(part, folder=value)
    return part  # a description


def _items(key: str, value: object) -> list[str]:
    items = split_list(as_list(value))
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


def _choose_entrants(
    parts: list[Part], wanted: tuple[Entrant, ...], keep_others: bool
) -> list[Part]:
    """Narrow the parts to the wanted algorithms and their variants. A new one joins the first."""
    labels = {one.label for one in wanted}
    present = {text for part in parts for one in part.entrants for text in (one.label, one.name)}
    new = tuple(one for one in wanted if one.label not in present)
    narrowed = []
    for index, part in enumerate(parts):
        kept = tuple(one for one in part.entrants if keep_others or {one.label, one.name} & labels)
        if entrants := kept + (() if index else new):
            narrowed.append(replace(part, entrants=entrants))
    return narrowed
