"""A stored study as observations."""

from pathlib import Path

import msgspec
import pandas as pd

from malsbench.algorithms.registry import REGISTRY
from malsbench.errors import listed
from malsbench.notes import Account, Note, left_out
from malsbench.sources.observations import Origin
from malsbench.sources.reading import Reading
from malsbench.store.labels import Label
from malsbench.store.stored import RUNS, StoredStudy, read_study
from malsbench.suites.own import NOISY_SAMPLES


def read_folder(folder: Path) -> Reading:
    """The runs of the study in a folder. Their labels lack the revision, which has a column."""
    study, source = read_study(folder), str(folder / RUNS)
    protocol = study.protocol
    budget = protocol.evals or f"{protocol.evals_per_dim}·D"
    data = f"{protocol.shifts} shifts, " if protocol.suite.numbered else ""
    if protocol.suite.own:
        data = f"revision {protocol.shifts} of {protocol.suite.title}, "
    how = f"a study of {len(study.rows)} runs; {budget} evaluations, {data}seed {protocol.seed}"
    frame = _frame(study, source) if study.rows else pd.DataFrame()
    return Reading(frame, [Account(str(folder), how)], _notes(study), {source: study})


def _notes(study: StoredStudy) -> list[Note]:
    """What a study says of itself that bears on its errors."""
    notes, manifest = [], study.manifest
    if study.torn:
        notes.append(left_out(f"The last line of {study.folder / RUNS} is incomplete."))
    if noisy := dict.fromkeys(
        x.name for each in manifest.problems.values() for x in each if x.noisy
    ):
        notes.append(
            Note(
                f"{listed(noisy)} is noisy, so a run's error there is the mean of {NOISY_SAMPLES} "
                "fresh evaluations of its best point. Its curve is the best draw so far, but never "
                "below that mean."
            )
        )
    if erratic := [label for label, record in manifest.algorithms.items() if not record.repeats]:
        notes.append(
            Note(
                f"{listed(erratic, 4)} does not repeat itself, so only its files tell its revision."
            )
        )
    return notes


def _frame(study: StoredStudy, source: str) -> pd.DataFrame:
    """A row for each run, with the columns of runs.csv and all that study.json says of it."""
    protocol, manifest, keys = study.protocol, study.manifest, list(study.rows)
    frame = pd.DataFrame([row.cells() for row in study.rows.values()], columns=protocol.columns)
    records, labels = manifest.algorithms, {text: Label.read(text) for text in manifest.algorithms}
    machines, stored_label = manifest.environments, frame["algorithm"]
    is_ours = stored_label.map({text: label.name in REGISTRY for text, label in labels.items()})
    clock = frame["environment"].map({key: x.get("clock", "wall") for key, x in machines.items()})
    problems = {
        (one.name, dim): msgspec.json.encode(one).decode()
        for dim, described in manifest.problems.items()
        for one in described
    }
    examples = {(key.function, key.dim): key for key in keys}
    has_minimum = {place: study.has_minimum(key) for place, key in examples.items()}
    return (
        frame.assign(
            **protocol.described() | {"seed": str(protocol.seed), "solved": protocol.solved or 0.0},
            origin=Origin.STUDY,
            shipped=any(name.startswith("reference") for name in study.folder.resolve().parts[-2:]),
            run=frame["run"].astype(str),
            algorithm=stored_label.map({text: str(label.at("")) for text, label in labels.items()}),
            revision=stored_label.map({text: record.revision for text, record in records.items()}),
            last_used=stored_label.map(
                {text: record.last_used for text, record in records.items()}
            ),
            superseded=stored_label.map(
                {text: bool(label.revision) for text, label in labels.items()}
            ),
            cpu=frame["environment"].map({key: x.get("cpu", "") for key, x in machines.items()}),
            clock=clock.where(is_ours, "wall"),
            source=source,
            line=[study.lines[key] for key in keys],
            milestone="",
            text="",
            count=1.0,
            spread=float("nan"),
            budget=frame["dim"].map({dim: protocol.budget(dim) for _, dim in examples}),
            has_minimum=[has_minimum[key.function, key.dim] for key in keys],
            problem=[problems.get((key.function, key.dim), "") for key in keys],
            position=range(len(keys)),
        )
        .drop(columns="evals")
        .assign(evals_per_dim=protocol.evals_per_dim or 0)
    )
