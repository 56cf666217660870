"""IOHprofiler's folders, and zip archives of them. Each JSON file has the runs on one function."""

import json
import re
import zipfile
from pathlib import Path, PurePath

import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.files.grid import MAX_TABLE_BYTES
from malsbench.files.text import MEGABYTE, decode, read_text
from malsbench.notes import Note
from malsbench.sources.formats.found import Found, run_numbers, scores

_HOW = "IOHprofiler's summary, read at each run's best value"
_CELL = ["algorithm", "variant", "function", "dim"]


def is_iohprofiler_file(path: PurePath) -> bool:
    return bool(re.fullmatch(r"IOHprofiler_f\d+.*\.json", path.name))


def read_iohprofiler(path: Path) -> Found | None:
    """None if the file is neither one of its JSON files nor a zip archive."""
    if path.suffix.lower() == ".zip":
        texts = _texts_in_archive(path)
    elif is_iohprofiler_file(path):
        texts = {path.absolute(): read_text(path, MAX_TABLE_BYTES)}
    else:
        return None
    table = pd.concat(_runs_in(text, place) for place, text in texts.items())
    if table["maximises"].nunique() > 1:
        raise InputError(
            f"{path} has problems to maximise and to minimise. Unpack it, and name some."
        )
    return Found(table.drop(columns="maximises"), _HOW, bool(table["maximises"].any()))


def _texts_in_archive(path: Path) -> dict[Path, str]:
    """The text of each summary in an archive, by a path that leads into it."""
    try:
        with zipfile.ZipFile(path) as archive:
            items = [x for x in archive.infolist() if is_iohprofiler_file(PurePath(x.filename))]
            if sum(item.file_size for item in items) > MAX_TABLE_BYTES:
                limit = MAX_TABLE_BYTES // MEGABYTE
                raise InputError(f"{path} unpacks to more than the limit of {limit} MB. Split it.")
            folder = path.absolute().with_suffix("")
            texts = {folder / x.filename: decode(archive.read(x), path)[0] for x in items}
    except (zipfile.BadZipFile, OSError, RuntimeError) as error:
        raise InputError(f"Cannot read the archive {path} ({error}). Unpack it.") from None
    if not texts:
        raise InputError(f"{path} has no IOHprofiler_f….json. Unpack it, and name what is inside.")
    return texts


def _runs_in(text: str, path: Path) -> pd.DataFrame:
    """The runs of one summary. The logger's next job gets a folder such as Heron-1."""
    try:
        meta = json.loads(text)
        details = meta["algorithm"].get("info", ""), meta.get("experiment_attributes") or ""
        folder = re.sub(r"-\d+$", "", path.parent.name)
        return pd.concat(
            scores(
                algorithm=str(meta["algorithm"]["name"]),
                function=f"f{int(meta['function_id'])}",
                dim=int(scenario["dimension"]),
                run=run_numbers(len(scenario["runs"])),
                error=[float(run["best"]["y"]) for run in scenario["runs"]],
                problem_name=str(meta.get("function_name", "")),
                variant=" ".join(str(x) for x in (folder, *details) if x and x != "algorithm_info"),
                job=str(path.parent),
                maximises=bool(meta["maximization"]),
            )
            for scenario in meta["scenarios"]
        )
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a whole file of IOHprofiler ({error!r}). Close its logger, so that it "
            "is written to the end."
        ) from None


def joined_jobs(frame: pd.DataFrame) -> tuple[pd.DataFrame, list[Note]]:
    """The scores, with each algorithm's job folders as one, and each problem under one name."""
    if "job" not in frame:
        return frame, []
    runs, notes = frame[frame["job"].notna()].copy(), []
    ids_clash = runs.groupby("function")["problem_name"].transform("nunique") > 1
    names = runs["problem_name"].where(ids_clash).dropna().unique()
    runs["function"] = runs["function"].mask(runs["problem_name"].isin(names), runs["problem_name"])
    if len(names):
        notes.append(Note(f"{listed(names, 6)} share their ids, so they go by their names."))
    # A copy of a job, such as an archive beside its folder, has the same name and the same runs.
    is_copy = runs.assign(job=runs["job"].map(lambda job: PurePath(job).name))
    runs = runs[~is_copy.duplicated([*_CELL, "job", "run", "error"])]
    runs["run"] = (runs.groupby(_CELL).cumcount() + 1).astype(str)
    for (algorithm, _), jobs in runs.groupby(["algorithm", "variant"])["job"]:
        if len(folders := dict.fromkeys(PurePath(job).name for job in jobs)) > 1:
            notes.append(Note(f"The runs of {algorithm} in {listed(folders, 4)} are pooled."))
    return pd.concat([runs, frame[frame["job"].isna()]]).drop(
        columns=["job", "problem_name"]
    ), notes
