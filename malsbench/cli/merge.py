"""malsbench merge"""

from pathlib import Path

import click

from malsbench.errors import InputError, listed
from malsbench.system.shell import command_text
from malsbench.system.terminal import say


@click.command()
@click.argument("folders", nargs=-1, required=True, type=Path, metavar="STUDY...")
@click.option("--out", type=Path, metavar="DIR", required=True, help="A new folder.")
@click.option("--alg", multiple=True, help="Only these labels.  [default: all]")
@click.option("--rename", multiple=True, metavar="OLD=NEW", help="Give an algorithm another name.")
@click.option("--harmless", is_flag=True, help="The suites differ in code, but not in values.")
def merge(
    folders: tuple[Path, ...],
    out: Path,
    alg: tuple[str, ...],
    rename: tuple[str, ...],
    harmless: bool,
) -> None:
    """Copy the runs of some studies into a new one, with their curves, logs, points and groups.

    The studies stay as they are. The new one can be resumed and exported.
    """
    from malsbench.export.merging import merge_studies
    from malsbench.store.stored import check_is_study

    for folder in folders:
        check_is_study(folder)
    if out.is_file() or (out.exists() and any(out.iterdir())):
        raise InputError(f"{out} exists already. Choose a new folder with --out.")
    distinct = list({folder.resolve(): folder for folder in folders}.values())
    study, repeated = merge_studies(distinct, out, alg, rename, harmless)
    say(f"Wrote {len(study.rows)} runs of {listed(study.manifest.algorithms, 12)} to {out}.")
    if repeated:
        say(f"Note: {repeated} runs came twice. Each is from the first study that finished it.")
    say(f"Next: {command_text(['malsbench', 'status', out])}")
