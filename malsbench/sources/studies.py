"""A stored study as observations."""

import json
from pathlib import Path

import msgspec
import pandas as pd
from msgspec.structs import replace

from malsbench.algorithms.registry import REGISTRY
from malsbench.errors import listed
from malsbench.notes import Account, Note, left_out
from malsbench.sources.observations import SourceKind
from malsbench.sources.reading import Reading
from malsbench.store.labels import Label
from malsbench.store.manifest import MACHINE_KIND, superseded_labels
from malsbench.store.migration import SPARSE_CURVES
from malsbench.store.stored import RUNS, StoredStudy, read_study
from malsbench.suites.own import notes_on_noise


def read_folder(folder: Path) -> Reading:
    """The runs of the study in a folder. Their labels lack the revision, which has a column."""
    study, source = read_study(folder), str(folder / RUNS)
    protocol = study.protocol
    budget = protocol.evals or "its competition's"
    if protocol.evals_per_dim:
        budget = f"{protocol.evals_per_dim}·D"
    has_shifts = protocol.suite.numbered and not protocol.suite.library
    data = f"{protocol.shifts} shifts, " if has_shifts else f"{protocol.suite.title}, "
    if protocol.contents:
        data = f"revision {protocol.contents.digest} of {protocol.suite.title}, "
    kind = "runs that end at their first groups" if protocol.until_groups else "runs"
    how = f"a study of {len(study.rows)} {kind}; {budget} evaluations, {data}seed {protocol.seed}"
    frame = _frame(study, source) if study.rows else pd.DataFrame()
    return Reading(frame, [Account(str(folder), how)], _notes(study), {source: study})


def _notes(study: StoredStudy) -> list[Note]:
    """What a study says of itself that bears on its errors."""
    notes, manifest = [], study.manifest
    if study.torn:
        notes.append(left_out(f"The last line of {study.folder / RUNS} is incomplete."))
    if manifest.redefined:
        notes.append(
            Note(
                f"{study.folder} has an earlier form of {listed(manifest.redefined)}, which was "
                "not the organisers'. Make those runs again, in another folder."
            )
        )
    notes += map(Note, notes_on_noise(manifest.problems))
    if erratic := [label for label, record in manifest.algorithms.items() if not record.repeats]:
        notes.append(
            Note(
                f"{listed(erratic, 4)} does not repeat itself, so only its files tell its revision."
            )
        )
    return notes


def _frame(study: StoredStudy, source: str) -> pd.DataFrame:
    """A row for each run, with the columns of runs.csv and all that study.json says of it."""
    protocol, keys = study.protocol, list(study.rows)
    frame = pd.DataFrame([row.cells() for row in study.rows.values()], columns=protocol.columns)
    frame = frame.join(_machines(study), on="environment")
    frame = frame.join(_functions(study), on=["function", "dim"])
    frame = frame.join(_algorithms(study), on="algorithm")
    is_ours = frame.pop("is_ours")
    return frame.assign(
        algorithm=frame.pop("label"),
        run=frame["run"].astype(str),
        clock=frame["clock"].where(is_ours, "wall"),
        suite=protocol.suite.name,
        seed=str(protocol.seed),
        evals_per_dim=protocol.evals_per_dim or 0,
        early_stop=protocol.early_stop,
        until_groups=protocol.until_groups,
        solved=protocol.solved or 0.0,
        shifts=protocol.shifts,
        suite_code=protocol.contents.digest if protocol.contents else "",
        suite_files=json.dumps(protocol.contents.read if protocol.contents else {}),
        origin=SourceKind.STUDY,
        shipped=study.manifest.shipped,
        source=source,
        line=[study.lines[key] for key in keys],
        milestone="",
        text="",
        count=1.0,
        spread=float("nan"),
        rounding=0.0,
        curve=None,
        position=range(len(keys)),
    )


def _machines(study: StoredStudy) -> pd.DataFrame:
    """What the observations need of each environment."""
    columns = {
        key: {
            "cpu": environment.get("cpu", ""),
            "clock": environment.get("clock", "wall"),
            "machine_kind": ", ".join(environment.get(part, "") for part in MACHINE_KIND),
            "sparse_curve": SPARSE_CURVES in environment,
        }
        for key, environment in study.manifest.environments.items()
    }
    return pd.DataFrame.from_dict(columns, orient="index")


def _algorithms(study: StoredStudy) -> pd.DataFrame:
    """What the observations need of each stored label."""
    columns, superseded = {}, superseded_labels(study.manifest)
    for text, record in study.manifest.algorithms.items():
        label = Label.read(text)
        columns[text] = {
            "label": str(label.at("")),
            "is_ours": label.name in REGISTRY,
            "revision": record.revision,
            "last_used": record.last_used,
            "superseded": text in superseded,
            "files_read": json.dumps(record.contents.read),
            "repeats": record.repeats,
            "given_true_groups": record.given_true_groups,
        }
    return pd.DataFrame.from_dict(columns, orient="index")


def _functions(study: StoredStudy) -> pd.DataFrame:
    """What the observations need of each function at each dimension."""
    columns = {}
    for place, key in {(key.function, key.dim): key for key in study.rows}.items():
        own, problem = study.description_of(key), ""
        if own:
            problem = msgspec.json.encode(replace(own, best=None, failed_samples=0)).decode()
        columns[place] = {
            "budget": study.protocol.budget(key.dim),
            "has_minimum": study.has_minimum(key),
            "noisy": bool(own and own.noisy),
            "problem": problem,
            "redefined": key.function in study.manifest.redefined,
        }
    return pd.DataFrame.from_dict(columns, orient="index")
