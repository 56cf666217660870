"""malsbench list"""

import click

from malsbench.cli.terminal import columns


@click.command("list")
def list_command() -> None:
    """Show the algorithms with their parameters, the functions and the configs."""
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
        click.echo(f"\nFunctions (--func) of {suite.title}, and their domains")
        rows = [[f"f{n}", one.name, f"±{one.half_width:g}"] for n, one in suite.functions.items()]
        click.echo(columns(rows, left=3))
    click.echo("\nConfigs (--config)")
    rows = [[name, read_toml(path)["description"]] for name, path in SHIPPED.items()]
    click.echo(columns(rows, left=2))
