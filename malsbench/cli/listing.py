"""malsbench list"""

from pathlib import Path

import click

from malsbench.algorithms.registry import LIBRARIES, is_borrowed
from malsbench.system.terminal import columns, say

_LONGEST_DEFAULT = 60  # characters


@click.command("list")
@click.argument("files", nargs=-1, metavar="[FILE.py|LIBRARY|LIBRARY.NAME]...")
@click.option("--suite", metavar="NAME", help="Show only this suite, which may be your own.")
@click.option("--dim", type=int, default=20, show_default=True, help="For your own suites.")
def list_command(files: tuple[str, ...], suite: str | None, dim: int) -> None:
    """Show the algorithms with their parameters, the functions and the configs.

    With a file of your own, show its algorithms and its suites. With a library, such as minion,
    show all its algorithms, and with one of those, its options.
    """
    from malsbench.suites.registry import SUITES

    for file in files:
        if file in LIBRARIES or is_borrowed(file):
            _show_library(file)
        else:
            _show_file(file, dim)
    if suite and ":" in suite:
        _show_own_suite(suite, dim)
    elif suite:
        _show_our_suite(suite)
    elif not files:
        _show_our_algorithms()
        _show_libraries()
        for name in SUITES:
            _show_our_suite(name)
        _show_configs()


def _show_file(file: str, dim: int) -> None:
    """Show the algorithms and the suites of a user's file."""
    from malsbench.store.labels import shown
    from malsbench.user.listing import listed_in
    from malsbench.user.parameters import Opaque

    for one in listed_in(file):
        if one.defaults is None:
            _show_own_suite(one.spec, dim)
            continue
        say(f"{one.spec}  {one.summary}".rstrip())
        rows = [
            [name, (default.text if isinstance(default, Opaque) else shown(default))]
            for name, default in one.defaults.items()
        ]
        rows = [[name, text[:_LONGEST_DEFAULT]] for name, text in rows]
        say(columns(rows or [["no parameters"]], left=2))


def _show_own_suite(spec: str, dim: int) -> None:
    from malsbench.user.code import code_named
    from malsbench.user.suite import user_suite

    rows: list[list[object]] = [["", "name", "variables", "bounds within", "minimum"]]
    for number, one in enumerate(user_suite(code_named(spec, Path()), [dim]).descriptions[dim], 1):
        bounds = f"[{one.lowest_bound:g}, {one.highest_bound:g}]"
        minimum = "unknown" if one.minimum is None else f"{one.minimum:g}"
        rows.append([number, one.name, one.variables, bounds, minimum])
    say(f"Functions (--func) of --suite {spec}, at D = {dim}\n{columns(rows, left=2)}")


def _show_our_algorithms() -> None:
    from malsbench.algorithms.registry import REGISTRY, default_algorithm

    say("Algorithms (--alg), and their parameters (--set NAME=VALUE)")
    for name in REGISTRY:
        algorithm = default_algorithm(name)
        say(f"\n{name}: {(algorithm.__doc__ or '').strip().splitlines()[0]}")
        rows = [
            [key, str(spec.default).lower()[:8], spec.metadata["meaning"]]
            for key, spec in algorithm.parameters().items()
        ]
        say(columns(rows or [["no parameters"]], left=3))


def _show_libraries() -> None:
    from malsbench.system.optional import installed_version

    rows = []
    for name, (distribution, examples, _) in LIBRARIES.items():
        state = installed_version(distribution) or f"needs: pip install {distribution}"
        rows.append([", ".join(f"{name}.{example}" for example in examples), state])
    say(
        "\nRivals from other libraries (--alg). `malsbench list minion` shows all of one library's."
    )
    say(columns(rows, left=2))


def _show_library(name: str) -> None:
    """Show all the algorithms of a library, or the options of one of them."""
    from malsbench.user.borrowed.algorithm import borrowed_named, names_in

    if name in LIBRARIES:
        say("\n".join(f"{name}.{method}" for method in names_in(name)))
    else:
        rival = borrowed_named(name)
        say(f"{rival.name}, version {rival.version}, with these options:")
        say(columns([[option] for option in rival.defaults] or [["none"]]))


def _show_our_suite(name: str) -> None:
    from malsbench.suites.registry import suite_named

    suite = suite_named(name)
    rows = [
        [f"f{n}", one.name, f"D = {one.dim}" if one.dim else f"±{one.half_width:g}"]
        for n, one in suite.functions.items()
        if n in suite.runnable
    ]
    say(f"\nFunctions (--func) of --suite {suite.name}, and their domains\n{columns(rows, left=3)}")


def _show_configs() -> None:
    from malsbench.files.text import read_toml
    from malsbench.study.config_file import SHIPPED

    rows = [[name, read_toml(path)["description"]] for name, path in SHIPPED.items()]
    say(f"\nConfigs (--config)\n{columns(rows, left=2)}")
