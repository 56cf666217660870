"""IOHprofiler's folders, and zip archives of them.

Each JSON file lists the runs on one function, and a .dat file for each dimension has their curves.
A run that never found a finite value is only in the .dat file, and counts as infeasible.
"""

import json
import math
import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd

from malsbench.errors import InputError, listed
from malsbench.files.grid import MAX_TABLE_BYTES
from malsbench.files.text import MEGABYTE, decode, read_text
from malsbench.notes import Note
from malsbench.sources.formats.found import Found, scores

INFEASIBLE = "infeasible"  # an attribute of runs in our own exports, whose value only stands in
_HOW = "IOHprofiler's files, read at each run's best value"
_CELL = ["algorithm", "variant", "function", "dim"]
_DATA_FILE = re.compile(r"IOHprofiler_f(\d+)_DIM(\d+)\.dat")
_TEXT_OR_BARE_WORD = re.compile(r'("(?:[^"\\]|\\.)*")|-?\b(?:nan|inf|None)\b')
_DATA_DECIMALS = 10  # of a value in a .dat file. The JSON has all the digits.


def is_iohprofiler_file(path: PurePath) -> bool:
    """Whether a file is the summary of the runs on one function."""
    return bool(re.fullmatch(r"IOHprofiler_f\d+.*\.json", path.name))


def is_data_file(path: PurePath) -> bool:
    return bool(_DATA_FILE.fullmatch(path.name))


def summary_of(data_folder: Path) -> Path:
    """The JSON file that belongs to a folder such as data_f1_Sphere."""
    return data_folder.with_name(f"IOHprofiler_{data_folder.name.removeprefix('data_')}.json")


def read_iohprofiler(path: Path) -> Found | None:
    """None if the file is neither one of its own nor a zip archive."""
    if path.suffix.lower() == ".zip":
        texts = _texts_in_archive(path)
        jobs = {place.parent for place in texts if is_iohprofiler_file(place)}
        wanted = [x for x in texts if not is_data_file(x) or summary_of(x.parent) not in texts]
    elif is_iohprofiler_file(path) or is_data_file(path):
        wanted = [path.absolute()]
        texts = _texts_for(wanted[0])
        jobs = set(_job_of(wanted[0]).parent.iterdir())
    else:
        return None
    runs = [run for place in wanted for run in _runs_in(place, texts, jobs)]
    if not runs:
        raise InputError(f"{path} has no runs. Close its logger, so that it is written to the end.")
    table = scores(**pd.DataFrame(runs))
    if table["maximises"].nunique() > 1:
        raise InputError(
            f"{path} has problems to maximise and to minimise. Unpack it, and name some."
        )
    why_higher = "by its own record" if table["maximises"].any() else ""
    return Found(table.drop(columns="maximises"), _HOW, why_higher)


def _job_of(path: Path) -> Path:
    """The folder that one logger has written."""
    return path.parent.parent if is_data_file(path) else path.parent


def _texts_for(path: Path) -> dict[Path, str]:
    """A summary with its .dat files, or a .dat file without one with another of its job."""
    if is_data_file(path):
        others = sorted(filter(is_iohprofiler_file, _job_of(path).iterdir()))[:1]
    else:
        folder = path.with_name(path.stem.replace("IOHprofiler_", "data_", 1))
        others = sorted(filter(is_data_file, folder.glob("*")))
    return {place: read_text(place, MAX_TABLE_BYTES) for place in (path, *others)}


def _texts_in_archive(path: Path) -> dict[Path, str]:
    """The text of each of IOHprofiler's files in an archive, by a path that leads into it."""
    try:
        with zipfile.ZipFile(path) as archive:
            named = [(item, PurePath(item.filename)) for item in archive.infolist()]
            items = [x for x, name in named if is_iohprofiler_file(name) or is_data_file(name)]
            if sum(item.file_size for item in items) > MAX_TABLE_BYTES:
                limit = MAX_TABLE_BYTES // MEGABYTE
                raise InputError(f"{path} unpacks to more than the limit of {limit} MB. Split it.")
            folder = path.absolute().with_suffix("")
            texts = {folder / x.filename: decode(archive.read(x), path)[0] for x in items}
    except (zipfile.BadZipFile, OSError, RuntimeError) as error:
        raise InputError(f"Cannot read the archive {path} ({error}). Unpack it.") from None
    if not any(map(is_iohprofiler_file, texts)):
        raise InputError(f"{path} has no IOHprofiler_f….json. Unpack it, and name what is inside.")
    return texts


def _runs_in(path: Path, texts: Mapping[Path, str], jobs: Collection[Path]) -> list[dict[str, Any]]:
    """The runs of a summary, or of a .dat file that has none. `jobs` are the folders beside its."""
    job = _job_of(path)
    try:
        if is_data_file(path):
            meta, data_files = _summary_for(path, texts), [path]
        else:
            meta = _parse_summary(texts[path])
            data_files = [x for x in texts if is_data_file(x) and summary_of(x.parent) == path]
        details = meta["algorithm"].get("info", ""), meta.get("experiment_attributes") or ""
        variant = (_first_job(job, jobs), *details)
        shared = {
            "algorithm": str(meta["algorithm"]["name"]),
            "function": f"f{int(meta['function_id'])}",
            "problem_name": str(meta.get("function_name", "")),
            "variant": " ".join(str(x) for x in variant if x and x != "algorithm_info"),
            "job": str(job),
            "maximises": bool(meta["maximization"]),
        }
        summaries = {int(scenario["dimension"]): scenario["runs"] for scenario in meta["scenarios"]}
        data = {int(x.stem.rpartition("DIM")[2]): texts[x] for x in data_files}
        return [
            shared | {"dim": dim, "run": str(number)} | run
            for dim in dict.fromkeys([*summaries, *data])
            for number, run in enumerate(
                _scenario(summaries.get(dim, []), data.get(dim), meta["maximization"]), 1
            )
        ]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{path} is not a whole file of IOHprofiler ({error!r}). Close its logger, so that it "
            "is written to the end."
        ) from None


def _parse_summary(text: str) -> Any:
    """ioh writes a number that is not finite as a bare word, which JSON does not allow."""
    return json.loads(_TEXT_OR_BARE_WORD.sub(lambda found: found[1] or "null", text))


def _summary_for(data_file: Path, texts: Mapping[Path, str]) -> dict[str, Any]:
    """What ioh would have written, if any run on this function had found a finite value."""
    job = _job_of(data_file)
    others = [place for place in texts if place.parent == job and is_iohprofiler_file(place)]
    meta = {"algorithm": {"name": job.name}, "maximization": False}
    if others:
        meta = _parse_summary(texts[others[0]])
    _, number, name = data_file.parent.name.split("_", 2)
    return meta | {"function_id": number.removeprefix("f"), "function_name": name, "scenarios": []}


def _first_job(job: Path, jobs: Collection[Path]) -> str:
    """The folder's name that was asked for. ioh gives the next jobs Heron-1, Heron-2 and so on.

    A folder that does not continue such a row has a name of its own, as DE-100 has.
    """
    if found := re.fullmatch(r"(.+)-([1-9]\d{0,3})", job.name):
        earlier = [found[1], *(f"{found[1]}-{number}" for number in range(1, int(found[2])))]
        if all(job.with_name(name) in jobs for name in earlier):
            return found[1]
    return job.name


def _scenario(summaries: list[Any], data: str | None, maximises: bool) -> Iterator[dict[str, Any]]:
    """The runs at one dimension, from their entries in the JSON and from their .dat file."""
    blocks = _blocks(data) if data else []
    feasible = [block for block in blocks if np.isfinite(block[:, 1]).any()]
    if len(feasible) > len(summaries):
        raise ValueError("its .dat file has runs that it does not list")
    has_curves = len(feasible) == len(summaries) and not maximises
    for i, summary in enumerate(summaries):
        best, spent = summary["best"]["y"], float(summary.get("evals", math.nan))
        error = math.inf if best is None else float(best)
        curve = _curve(feasible[i], summary, error) if has_curves else None
        if summary.get(INFEASIBLE):
            error, curve = math.inf, np.array([[spent, math.inf]])
        instance = summary.get("instance", math.nan)
        yield {"error": error, "evaluations": spent, "instance": instance, "curve": curve}
    for block in blocks:
        if not np.isfinite(block[:, 1]).any():
            curve = None if maximises else np.array([[block[-1, 0], math.inf]])
            yield {"error": math.inf, "evaluations": math.nan, "instance": math.nan, "curve": curve}


def _blocks(data: str) -> list[np.ndarray]:
    """For each run of a .dat file, its evaluations and values in two columns."""
    blocks: list[list[tuple[float, float]]] = []
    for words in filter(None, (line.split(maxsplit=2) for line in data.splitlines())):
        if not words[0][0].isdigit():
            blocks.append([])
        elif blocks:
            value = math.nan
            with suppress(ValueError, IndexError):  # inf is written as None
                value = float(words[1])
            blocks[-1].append((float(words[0]), value))
    return [np.array(block) for block in blocks if block]


def _curve(block: np.ndarray, summary: Mapping[str, Any], error: float) -> np.ndarray:
    """A run's best value so far. It ends with the run's last evaluation and its exact error."""
    block = block[np.isfinite(block[:, 1])]
    found_at, spent = summary["best"].get("evals", block[-1, 0]), summary.get("evals", block[-1, 0])
    before = block[block[:, 0] < found_at]
    least = max(error, 10.0**-_DATA_DECIMALS) if error >= 0 else error  # smaller ones show as 0
    before[:, 1] = np.minimum.accumulate(before[:, 1]).clip(min=least)
    return np.vstack([before, [found_at, error], [spent, error]])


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
    notes += _on_instances(runs)
    joined = pd.concat([runs, frame[frame["job"].isna()]])
    return joined.drop(columns=["job", "problem_name", "instance"]), notes


def _on_instances(runs: pd.DataFrame) -> list[Note]:
    """A note if the algorithms have met different instances of a function."""
    met = runs.dropna(subset="instance").groupby(_CELL)["instance"].agg(frozenset)
    for (function, dim), sets in met.groupby(["function", "dim"]):
        if sets.nunique() > 1:
            each = (f"{cell[0]} has {listed(map(int, sorted(x)), 5)}" for cell, x in sets.items())
            text = f"The algorithms ran on different instances. On {function} at D = {dim}, "
            return [Note(f"{text}{'; '.join(each)}.")]
    return []
