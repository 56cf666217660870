"""malsbench export"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from malsbench.errors import InputError, listed
from malsbench.system.terminal import columns, say

if TYPE_CHECKING:
    from malsbench.store.stored import StoredStudy


@click.command()
@click.argument("folder", type=Path, metavar="STUDY")
@click.option(
    "--format",
    "form",
    type=click.Choice(["ioh", "coco", "archive"], case_sensitive=False),
    required=True,
    help="For IOHanalyzer, for COCO, or a zip file for a reviewer.",
)
@click.option("--out", type=Path, metavar="PATH", required=True, help="A new folder or zip file.")
@click.option("--alg", multiple=True, help="Only these.  [default: all but superseded revisions]")
def export(folder: Path, form: str, out: Path, alg: tuple[str, ...]) -> None:
    """Write a study in another tool's format, or pack it with your code for a reviewer."""
    from malsbench.export.choosing import chosen_runs
    from malsbench.store.stored import check_is_study, read_study

    check_is_study(folder)
    if out.is_file() or (out.exists() and (form == "archive" or any(out.iterdir()))):
        raise InputError(f"{out} exists already. Choose another --out, or delete it.")
    study = read_study(folder)
    if not study.rows:
        raise InputError(f"{folder} has no runs yet. Make some with `malsbench run`.")
    study, superseded = chosen_runs(study, alg)
    if superseded:
        say(f"Note: {listed(superseded)}: superseded, so left out. --alg can name that.")
    if form == "archive":
        _write_archive(study, out)
    else:
        _write_logs(study, form, out)


def _write_archive(study: "StoredStudy", out: Path) -> None:
    from malsbench.export.archive import Archive
    from malsbench.files.writing import write_file

    archive = Archive(study)
    rows = [[name, f"{len(contents):,} bytes"] for name, contents in archive.files.items()]
    say(f"Packing these files:\n{columns(rows)}")
    for note in archive.all_notes:
        say(f"Note: {note}")
    write_file(out, archive.as_zip())
    say(f"Wrote {out}.")
    say("A reviewer unpacks it, and types: malsbench run --config study.toml --out again")


def _write_logs(study: "StoredStudy", form: str, out: Path) -> None:
    from malsbench.export.coco import coco_files
    from malsbench.export.ioh import ioh_files
    from malsbench.export.runs import notes_on_curves, runs_by_function
    from malsbench.files.writing import write_file

    runs = runs_by_function(study)
    files = coco_files(study, runs) if form == "coco" else ioh_files(study, runs)
    for name, text in files.items():
        write_file(out / name, text)
    say(f"Wrote {len(study.rows)} runs to {out}, with a folder for each algorithm.")
    for note in notes_on_curves(study, runs):
        say(f"Note: {note}")
