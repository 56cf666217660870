"""From a study's config and flags to its parts.

All the settings are read and checked first. Then those of each part are merged, and the code that
they name is inspected, since a label depends on its parameters. Last, --alg, --dim and --func
narrow the parts.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from malsbench.errors import InputError
from malsbench.lists import as_list, split_list
from malsbench.options import option
from malsbench.store.labels import Label
from malsbench.store.protocol import CHOICES, Protocol
from malsbench.study.built_in import built_in
from malsbench.study.catalogue import Catalogue, Spec, parse_dependencies, parse_programs
from malsbench.study.config_file import BUDGETS, MAX_RUNS, Layer, read_layers
from malsbench.study.part import Part, expand_variants
from malsbench.study.variants import Variant, check_settings, variant_of
from malsbench.suites.registry import DEFAULT, suite_named
from malsbench.suites.selection import parse_dims, parse_functions
from malsbench.suites.suite import Suite
from malsbench.user.suite import UserSuite

_DEFAULT_ALGORITHM = "ma-ssw"
_NARROWING_FLAGS = ("alg", "program", "dim", "func", "runs")  # all others override a config
_PLAIN_KEYS = ("folder", "remember", "keep_points", "timeout")  # a Part takes these as they are


def load_parts(config: str | None, flags: Mapping[str, Any]) -> list[Part]:
    """The parts of a study. `flags` has the keys of a config, for the flags that were given."""
    top, tables, given = read_layers(config, flags)
    catalogue = _catalogue([top, *tables, given])
    chosen = _variants(given, catalogue)
    defaults = () if chosen and config is None else (variant_of(built_in(_DEFAULT_ALGORITHM)),)
    parts = [_resolve(top, table, given, catalogue, defaults) for table in tables or [Layer({})]]
    every = [*chosen, *(variant for part in parts for variant in part.variants)]
    check_settings([name for part in parts for name in (*part.settings, *part.grid)], every)
    parts = _narrow(parts, given, chosen)
    left = [variant for part in parts for variant in part.variants]
    check_settings([*flags.get("set", ()), *flags.get("grid", ())], left)
    catalogue.check_dependencies_were_used()
    return [expand_variants(part) for part in parts]


def _catalogue(tables: list[Layer]) -> Catalogue:
    """Programs, dependencies and dimensions must be known before any user's code is loaded."""
    programs, dependencies, dims = dict[str, Spec](), list[tuple[str, Path]](), set[int]()
    for table in tables:
        with table.blamed():
            programs |= parse_programs(table.values.get("program", ()), table.folder)
            dependencies += parse_dependencies(table.values.get("depends_on", ()), table.folder)
            if "dim" in table.values:
                dims.update(parse_dims(_items("dim", table.values["dim"])))
    return Catalogue(programs, dependencies, sorted(dims))


def _merge(tables: list[Layer]) -> dict[str, Layer]:
    """For each key, the last of the tables that has it."""
    merged: dict[str, Layer] = {}
    for table in tables:
        if not BUDGETS.isdisjoint(table.values):
            merged = {key: origin for key, origin in merged.items() if key not in BUDGETS}
        merged |= dict.fromkeys(table.values, table)
    return merged


def _resolve(
    top: Layer, table: Layer, flags: Layer, catalogue: Catalogue, defaults: tuple[Variant, ...]
) -> Part:
    """One [[part]], which starts from the top of its config, with the flags that override it."""
    overrides = Layer({key: x for key, x in flags.values.items() if key not in _NARROWING_FLAGS})
    layers = [top, table, overrides]
    origins, nowhere = _merge(layers), Layer({})
    values = {key: origin.values[key] for key, origin in origins.items()}
    suite, own = _suite(origins.get("suite", nowhere), catalogue)
    runs = flags.values.get("runs", values.get("runs", suite.runs))
    shifts, grid = None, dict[str, list[str]]()
    if "shifts" in values:
        shifts = origins["shifts"].folder / Path(values["shifts"]).expanduser()
    for layer in layers:
        with layer.blamed():
            lists = layer.values.get("grid", {})
            grid |= {name: _items(f"The grid of {name}", lists[name]) for name in lists}
    return Part(
        protocol=_protocol(suite, values),
        dims=_dims(origins.get("dim", nowhere), suite),
        functions=_functions(origins.get("func", nowhere), suite, own),
        variants=_variants(table, catalogue) or _variants(top, catalogue) or defaults,
        runs=min(runs, table.values.get("runs", MAX_RUNS)),  # a flag never raises a part's own
        own_suite=own,
        settings={name: x for layer in layers for name, x in layer.values.get("set", {}).items()},
        grid=grid,
        shifts=shifts,
        **{key: values[key] for key in _PLAIN_KEYS if key in values},
    )


def _suite(table: Layer, catalogue: Catalogue) -> tuple[Suite, UserSuite | None]:
    with table.blamed():
        name = table.values.get("suite", DEFAULT.name)
        own = catalogue.own_suite(Spec(name, table.folder))
        return (own.suite if own else suite_named(name)), own


def _protocol(suite: Suite, values: Mapping[str, Any]) -> Protocol:
    evals_per_dim = None if "evals" in values else suite.evals_per_dim
    usual = Protocol(suite, evals_per_dim=evals_per_dim, solved=suite.solved)
    return replace(usual, **{key: values[key] for key in CHOICES if key in values})


def _dims(table: Layer, suite: Suite) -> tuple[int, ...]:
    """The table's dimensions, or else the suite's."""
    if "dim" not in table.values:
        return suite.dims
    with table.blamed():
        if suite.has_fixed_dims:
            raise InputError(
                f"Each problem of the suite {suite.name} has one dimension of its own, which "
                f"`malsbench list` shows. Leave out {option('dim')}, and choose problems with "
                f"{option('func')}."
            )
        return tuple(parse_dims(_items("dim", table.values["dim"])))


def _functions(table: Layer, suite: Suite, own: UserSuite | None) -> tuple[int, ...]:
    """The numbers of the table's functions, or else of all."""
    if "func" not in table.values:
        return tuple(suite.runnable)
    with table.blamed():
        given = as_list(table.values["func"])
        _items("func", given)
        return tuple(parse_functions(given, suite, own.orders() if own else ()))


def _variants(table: Layer, catalogue: Catalogue) -> tuple[Variant, ...]:
    """The algorithms under `alg`, and then the table's programs that `alg` does not name."""
    with table.blamed():
        given = as_list(table.values.get("alg", ()))
        specs = [spec for item in given for spec in _specs(item, table.folder)]
        if "alg" in table.values and not specs:
            raise InputError("alg is empty. Give at least one, or leave it out.")
        named = {Label.read(spec.given).name for spec in specs if isinstance(spec.given, str)}
        programs = parse_programs(table.values.get("program", ()), table.folder)
        specs += [Spec(name, table.folder) for name in programs if name not in named]
        return tuple(map(catalogue.variant, specs))


def _specs(item: object, folder: Path) -> list[Spec]:
    """The algorithms in one item of `alg`: a function, a dict of functions, or names."""
    if callable(item):
        return [Spec(item, folder)]
    if not isinstance(item, Mapping):
        return [Spec(name, folder) for name in split_list([item])]
    for name, function in item.items():
        if not (callable(function) or isinstance(function, str)):
            raise InputError(f"A dict in alg names functions, but {name} is {function!r:.60}.")
    return [Spec(function, folder, str(name)) for name, function in item.items()]


def _items(key: str, value: object) -> list[str]:
    items = split_list(as_list(value))
    if not items:
        raise InputError(f"{key} is empty. Give at least one, or leave it out.")
    return items


def _narrow(parts: list[Part], flags: Layer, variants: tuple[Variant, ...]) -> list[Part]:
    """The parts with only the algorithms, dimensions and functions that the flags ask for."""
    suite, own = parts[0].protocol.suite, parts[0].own_suite
    if variants:
        parts = _choose_variants(parts, variants, keep_others="alg" not in flags.values)
    if "dim" in flags.values:
        parts = _choose(parts, "dims", _dims(flags, suite))
    if "func" in flags.values:
        parts = _choose(parts, "functions", _functions(flags, suite, own))
    return parts


def _choose(parts: list[Part], name: str, wanted: tuple[int, ...]) -> list[Part]:
    """Narrow one field of each part to what is wanted. What no part has is added to all."""
    new = set(wanted).difference(*(getattr(part, name) for part in parts))
    narrowed = []
    for part in parts:
        kept: Any = tuple(item for item in wanted if item in new or item in getattr(part, name))
        if kept:
            narrowed.append(replace(part, **{name: kept}))
    return narrowed


def _choose_variants(
    parts: list[Part], wanted: tuple[Variant, ...], keep_others: bool
) -> list[Part]:
    """Narrow the parts to the wanted algorithms and their variants. A new one joins the first."""
    labels = {one.label for one in wanted}
    planned = [one.label for part in parts for one in part.variants]
    present = {*planned, *(label.family for label in planned)}
    narrowed = []
    for part in parts:
        kept = [x for x in part.variants if keep_others or {x.label, x.label.family} & labels]
        if part is parts[0]:
            kept += [one for one in wanted if one.label not in present]
        if kept:
            narrowed.append(replace(part, variants=tuple(kept)))
    return narrowed
