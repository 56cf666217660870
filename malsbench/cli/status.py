"""malsbench status"""

from pathlib import Path

import click

from malsbench.errors import InputError
from malsbench.system.collector import without_garbage_collection
from malsbench.system.terminal import columns, duration, say


@click.command()
@click.argument("folder", type=Path, metavar="STUDY")
def status(folder: Path) -> None:
    """Show the runs that are done, failed and left. It runs no code, and changes nothing.

    STUDY may also be a folder of studies.
    """
    from malsbench.store.stored import studies_in

    if not (studies := studies_in(folder)):
        raise InputError(f"{folder} has no study. Name the folder that `malsbench run` writes to.")
    with without_garbage_collection():
        say("\n\n".join(map(_status_of, studies)))


def _status_of(folder: Path) -> str:
    """A study's table, and a few sentences on it."""
    from malsbench.store.manifest import MANIFEST, read_manifest
    from malsbench.store.outlook import read_at_work
    from malsbench.store.status import standings

    manifest, sign = read_manifest(folder / MANIFEST)[0], read_at_work(folder)
    found = standings(folder, manifest)
    rows = [
        [
            x.algorithm,
            x.revision,
            x.dim or "own",
            x.done,
            x.failed,
            "-" if x.left is None else x.left,
        ]
        for x in found
    ]
    done, failed = sum(x.done for x in found), sum(x.failed for x in found)
    left = sum(x.left or 0 for x in found)
    lines = [
        f"{folder}: {manifest.protocol.suite.title}, seed {manifest.protocol.seed}",
        columns([["algorithm", "revision", "D", "done", "failed", "left"], *rows], left=2),
        f"In all: {done} done, {failed} failed, {left} left.",
    ]
    if any(x.left is None for x in found):
        lines.append("A dash marks runs of which the study does not say how many were asked for.")
    if sign is None:
        advice = " Repeat its command to make the runs that are left or have failed."
        lines.append("No `malsbench run` is at work here." + advice * bool(left or failed))
    elif sign.seconds_left is None:
        lines.append("A `malsbench run` is at work. It cannot tell the time left yet.")
    else:
        lines.append(
            f"A `malsbench run` is at work, with about {duration(sign.seconds_left)} left."
        )
    return "\n".join(lines)
