import click


@click.command()
def paper() -> None: ...
