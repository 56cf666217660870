"""Study configs in TOML, and the flags that narrow or override them."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from malsbench.errors import InputError, unknown_name
from malsbench.files.text import read_toml
from malsbench.lists import as_list, split_list
from malsbench.store.labels import Label
from malsbench.store.protocol import CHOICES, Protocol
from malsbench.study.catalogue import Catalogue, Spec, parse_dependencies, parse_programs
from malsbench.study.variants import Variant, check_settings, our_variant
from malsbench.suites.registry import DEFAULT, suite_named
from malsbench.suites.selection import parse_dims, parse_functions
from malsbench.user.suite import UserSuite
from malsbench.validation import TEXT, TRUTH, checked_table, described, whole_number

MAX_RUNS = 10_000
MAX_PLANNED_RUNS = 1_000_000
SHIPPED = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("configs/*.toml"))}
_CHOICE_KEYS = ("alg", "program", "dim", "func", "runs")  # as flags, these narrow a config
_BUDGETS = {"evals", "evals_per_dim"}  # either takes the place of the other
_LISTS = described(Any, "one item or a list")  # what the items mean is checked where they are used
_KEYS = {
    **dict.fromkeys(("suite", "alg", "program", "dim", "func", "depends_on"), _LISTS),
    **dict.fromkeys(("description", "shifts"), TEXT),
    **dict.fromkeys(("remember", "keep_points"), TRUTH),
    **CHOICES,
    "runs": whole_number(1, MAX_RUNS),
    "set": described(dict[str, Any], "a table, as in set = { ls_share = 0.8 }"),
    "grid": described(dict[str, Any], "a table, as in grid = { ls_share = [0.2, 0.8] }"),
    "folder": described(str, "a plain name, such as timing", pattern=r"^\w[\w-]*$"),
}


@dataclass(frozen=True)
class Part:
    """Every combination of some algorithms, dimensions, functions and runs."""

    protocol: Protocol
    dims: tuple[int, ...]
    functions: tuple[int, ...]
    own_suite: UserSuite | None = None
    variants: tuple[Variant, ...] = ()
    runs: int = 25
    runs_are_a_cap: bool = False  # a [[part]] that states its runs can only be narrowed
    settings: Mapping[str, object] = field(default_factory=dict)
    grid: Mapping[str, list[str]] = field(default_factory=dict)
    shifts: Path | None = None
    folder: str = ""  # inside the output folder
    remember: bool = True  # the functions redo only the parts of a point that changed
    keep_points: bool = False

    @property
    def size(self) -> int:
        """Its number of runs."""
        return len(self.variants) * max(1, len(self.dims)) * len(self.functions) * self.runs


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


def load_parts(config: str | None, flags: Mapping[str, Any]) -> list[Part]:
    """The parts of a study. `flags` has the keys of a config, for the flags that were given."""
    top, tables = _read_config(config) if config is not None else (_Table({}), [])
    given = _Table(flags)
    catalogue = _catalogue([top, *tables, given])
    parts = [_part(top, table, given, catalogue) for table in tables or [_Table({})]]
    chosen = _updated(_blank_like(parts[0]), given, catalogue)
    if config is not None or not chosen.variants:
        parts = [replace(p, variants=p.variants or (our_variant("ma-ssw"),)) for p in parts]
    every = [*chosen.variants, *(one for part in parts for one in part.variants)]
    check_settings([name for part in parts for name in (*part.settings, *part.grid)], every)
    if chosen.variants:
        parts = _choose_variants(parts, chosen.variants, keep_others="alg" not in flags)
    for key, name in (("dim", "dims"), ("func", "functions")):
        if key in flags:
            parts = _choose(parts, name, getattr(chosen, name))
    overrides = _Table({key: flags[key] for key in flags if key not in _CHOICE_KEYS})
    parts = [_updated(part, overrides, catalogue) for part in parts]
    if "runs" in flags:
        caps = [part.runs if part.runs_are_a_cap else MAX_RUNS for part in parts]
        parts = [replace(p, runs=min(chosen.runs, cap)) for p, cap in zip(parts, caps, strict=True)]
    check_settings(
        [*chosen.settings, *chosen.grid], [one for part in parts for one in part.variants]
    )
    catalogue.check_dependencies_were_used()
    return list(map(_with_variants, parts))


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
            checked_table(table.values, _KEYS)
            if set(table.values) >= _BUDGETS:
                raise InputError("evals and evals_per_dim both set the budget. Give one of them.")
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
    protocol = Protocol(suite, evals_per_dim=suite.evals_per_dim, solved=suite.solved)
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
            part = replace(part, variants=tuple(map(catalogue.variant, specs)))
    return part


def _algorithms_of(table: _Table) -> list[Spec]:
    """Those under `alg`, and then the table's programs that `alg` does not name."""
    given = as_list(table.values.get("alg", ()))
    items = [x for item in given for x in ([item] if callable(item) else split_list([item]))]
    if "alg" in table.values and not items:
        raise InputError("alg is empty. Give at least one, or leave it out.")
    named = {Label.read(item).name for item in items if isinstance(item, str)}
    programs = parse_programs(table.values.get("program", ()), table.folder)
    items += [name for name in programs if name not in named]
    return [Spec(item, table.folder) for item in items]


def _with_value(part: Part, key: str, value: Any, folder: Path) -> Part:
    """The part with the value of one key, whose paths start from `folder`."""
    suite, changes = part.protocol.suite, dict[str, Any]()
    if key == "dim":
        if suite.has_fixed_dims:
            raise InputError(
                f"Each problem of the suite {suite.name} has one dimension of its own, which "
                "`malsbench list` shows. Leave out --dim, and choose problems with --func."
            )
        changes["dims"] = tuple(parse_dims(_items(key, value)))
    elif key == "func":
        _items(key, value)
        orders = part.own_suite.orders() if part.own_suite else ()
        changes["functions"] = tuple(parse_functions(as_list(value), suite, orders))
    elif key == "set":
        changes["settings"] = {**part.settings, **value}
    elif key == "grid":
        changes["grid"] = {**part.grid, **{x: _items(f"The grid of {x}", value[x]) for x in value}}
    elif key in CHOICES:
        cleared: dict[str, Any] = dict.fromkeys(_BUDGETS if key in _BUDGETS else ())
        changes["protocol"] = replace(part.protocol, **cleared | {key: value})
    elif key == "shifts":
        changes[key] = folder / Path(value).expanduser()
    elif key != "description":
        changes[key] = value
    return replace(part, **changes)


def _with_variants(part: Part) -> Part:
    """The part with its settings applied, and with a variant for each point of its grid."""
    for name in {name.lower() for name in part.grid}.intersection(map(str.lower, part.settings)):
        raise InputError(f"{name} is given twice, to set and in the grid. Give it once.")
    for one in part.variants:
        points = math.prod(len(x) for name, x in part.grid.items() if one.parameter_named(name))
        if (size := points * replace(part, variants=(one,)).size) > MAX_PLANNED_RUNS:
            raise too_many_runs(size)
    found = (
        x for one in part.variants for x in one.with_settings(part.settings).on_grid(part.grid)
    )
    return replace(part, variants=tuple({one.label: one for one in found}.values()))


def too_many_runs(size: int) -> InputError:
    return InputError(
        f"That is {size:,} runs, and the limit is {MAX_PLANNED_RUNS:,}. Split the study."
    )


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


def _choose_variants(
    parts: list[Part], wanted: tuple[Variant, ...], keep_others: bool
) -> list[Part]:
    """Narrow the parts to the wanted algorithms and their variants. A new one joins the first."""
    labels = {one.label for one in wanted}
    present = {
        text for part in parts for one in part.variants for text in (one.label, one.label.family)
    }
    new = tuple(one for one in wanted if one.label not in present)
    narrowed = []
    for index, part in enumerate(parts):
        kept = tuple(
            one for one in part.variants if keep_others or {one.label, one.label.family} & labels
        )
        if variants := kept + (() if index else new):
            narrowed.append(replace(part, variants=variants))
    return narrowed
