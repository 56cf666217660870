"""malsbench list"""

import click

from malsbench.cli.terminal import columns, say


@click.command("list")
@click.argument("files", nargs=-1, metavar="[FILE.py]...")
def list_command(files: tuple[str, ...]) -> None:
    """Show the algorithms with their parameters, the functions and the configs.

    With a file of your own, show its algorithms and their parameters.
    """
    for file in files:
        _show_users(file)
    if not files:
        _show_ours()


def _show_users(file: str) -> None:
    from inspect import Parameter, getdoc

    from malsbench.store.labels import shown
    from malsbench.study.user.algorithm import algorithms_in

    for algorithm in algorithms_in(file):
        first_line = (getdoc(algorithm.function()) or "").partition("\n")[0]
        say(f"{algorithm.code.location}:{algorithm.function_name}  {first_line}".rstrip())
        rows = [
            [name, "(required)" if default is Parameter.empty else shown(default)[:60]]
            for name, default in algorithm.parameters().items()
        ]
        say(columns(rows or [["no parameters"]], left=2))


def _show_ours() -> None:
    from malsbench.algorithms.registry import REGISTRY, default_algorithm
    from malsbench.study.config import SHIPPED, read_toml
    from malsbench.suites.registry import SUITES

    click.echo("Algorithms (--alg), and their parameters (--set NAME=VALUE)")
    for name in REGISTRY:
        algorithm = default_algorithm(name)
        click.echo(f"\n{name}: {(algorithm.__doc__ or '').strip().splitlines()[0]}")
        rows = [
            [key, str(spec.default).lower()[:8], spec.metadata["meaning"]]
            for key, spec in algorithm.parameters().items()
        ]
        click.echo(columns(rows, left=3))
    for suite in SUITES.values():
        click.echo(f"\nFunctions (--func) of --suite {suite.name}, and their domains")
        rows = [[f"f{n}", one.name, f"±{one.half_width:g}"] for n, one in suite.functions.items()]
        click.echo(columns(rows, left=3))
    click.echo("\nConfigs (--config)")
    rows = [[name, read_toml(path)["description"]] for name, path in SHIPPED.items()]
    click.echo(columns(rows, left=2))
